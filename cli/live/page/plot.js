// The waveform with its heart sounds, above the spectrogram. New sound enters on the right.
const SHOWN_S = 8;
const S1 = 1, S2 = 3;
const FULL_SCALE = 32768;

// The spectrogram has windows of 64 ms, 20 ms apart, and shows up to 1 kHz.
const WINDOW = 256, HOP = 80, BINS = 64, RANGE_DB = 60;
const SHADES = [[8, 12, 32], [60, 22, 110], [170, 50, 110], [245, 125, 50], [252, 245, 170]];
const MARGIN = { left: 62, top: 18, between: 10, bottom: 24 };

// For each bin, a Hann window times a cosine and times a sine.
const WAVES = Array.from({ length: BINS }, (_, bin) => [Math.cos, Math.sin].map(wave =>
  Float32Array.from({ length: WINDOW }, (_, n) =>
    Math.sin(Math.PI * n / WINDOW) ** 2 * wave(2 * Math.PI * (bin + 1) * n / WINDOW))));

function shade(share) {
  const place = Math.min(Math.max(share, 0), 0.999) * (SHADES.length - 1), below = Math.floor(place);
  return SHADES[below].map((value, n) => value + (SHADES[below + 1][n] - value) * (place - below));
}

export class Plot {
  // `mark` is the pattern in the two lowest bits of the samples with which the front end fills a gap.
  constructor(canvas, rate, mark) {
    Object.assign(this, { canvas, rate, mark, pen: canvas.getContext("2d") });
    const style = getComputedStyle(canvas);
    this.colour = name => style.getPropertyValue(`--${name}`);
    this.samples = new Float32Array(SHOWN_S * rate); // The latest, which end at the sample `end`.
    this.spectra = new OffscreenCanvas(this.samples.length / HOP, BINS); // A ring of columns.
    this.clear(0);
    new ResizeObserver(() => this.drawSoon()).observe(canvas);
  }

  clear(start) {
    Object.assign(this, { start, end: start, states: [], peak: 0, loudestDb: 0 });
    this.column = Math.floor(start / HOP);
  }

  add({ start, samples, states }) {
    if (start !== this.end) this.clear(start); // A new site, or this page fell behind.
    const latest = samples.slice(-this.samples.length);
    this.samples.copyWithin(0, latest.length);
    this.samples.set(latest, this.samples.length - latest.length);
    this.end += samples.length;
    const oldestS = this.end / this.rate - SHOWN_S;
    this.states = [...this.states, ...states].filter(([, endS]) => endS > oldestS);
    this.drawSoon();
  }

  drawSoon() {
    this.request ||= requestAnimationFrame(() => {
      this.request = 0;
      this.draw();
    });
  }

  draw() {
    const { canvas, pen } = this, { clientWidth, clientHeight } = canvas;
    const size = [clientWidth, clientHeight].map(length => Math.round(length * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, clientWidth, clientHeight);
    pen.font = "12px system-ui, sans-serif";
    pen.textBaseline = "middle";

    this.width = clientWidth - MARGIN.left;
    const height = clientHeight - MARGIN.top - MARGIN.between - MARGIN.bottom;
    const upper = Math.round(0.56 * height), lowerTop = MARGIN.top + upper + MARGIN.between;
    this.drawStates(MARGIN.top, upper);
    this.drawWaveform(MARGIN.top, upper);
    this.drawGaps(MARGIN.top, upper);
    this.drawSpectrogram(lowerTop, height - upper);
    const oldestS = Math.max(this.end / this.rate - SHOWN_S, 0), stepS = this.width > 500 ? 1 : 2;
    for (let s = Math.ceil(oldestS / stepS) * stepS; this.x(s) < clientWidth - 14; s += stepS) {
      this.label(`${s} s`, this.x(s), clientHeight - 11, "center");
    }
    canvas.dataset.drawn = this.end;
  }

  x(seconds) {
    return MARGIN.left + this.width * Math.max(1 - (this.end / this.rate - seconds) / SHOWN_S, 0);
  }

  label(text, x, y, align = "right", colour = "grey") {
    Object.assign(this.pen, { fillStyle: this.colour(colour), textAlign: align });
    this.pen.fillText(text, x, y);
  }

  band(startS, endS, top, height, colour, opacity = 1) {
    Object.assign(this.pen, { fillStyle: this.colour(colour), globalAlpha: opacity });
    this.pen.fillRect(this.x(startS), top, Math.max(this.x(endS) - this.x(startS), 1), height);
    this.pen.globalAlpha = 1;
  }

  drawStates(top, height) {
    const judgedS = this.states.at(-1)?.[1] ?? this.start / this.rate;
    this.band(judgedS, this.end / this.rate, top, height, "faint");
    for (const [startS, endS, state] of this.states) {
      const name = { [S1]: "s1", [S2]: "s2" }[state];
      if (!name) continue;
      this.band(startS, endS, top, height, name, 0.25);
      this.band(startS, endS, top, 3, name);
      if (this.width > 700) this.label(name.toUpperCase(), this.x((startS + endS) / 2), top - 8, "center");
    }
  }

  drawGaps(top, height) {
    const { mark, samples, rate } = this, span = mark.length, oldest = this.end - samples.length;
    const isLost = at => at + span <= this.end && mark.every((bits, n) => (samples[at - oldest + n] & 3) === bits);
    for (let at = Math.ceil(Math.max(oldest, this.start) / span) * span; at < this.end; at += span) {
      const first = at;
      while (isLost(at)) at += span;
      if (at > first) this.band(first / rate, at / rate, top, height, "bad", 0.5);
    }
  }

  // Each column of pixels spans its samples' range. The scale follows the loudest sound in view.
  drawWaveform(top, height) {
    const { pen, samples } = this, middle = top + height / 2;
    const first = Math.max(samples.length - (this.end - this.start), 0), shown = samples.subarray(first);
    if (!shown.length) return;
    let sum = 0, least = Infinity, most = -Infinity;
    for (const value of shown) {
      sum += value;
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
    const mean = sum / shown.length, peak = Math.max(most - mean, mean - least, 16);
    this.peak = Math.max(peak, 0.95 * this.peak);
    const y = value => middle - (value - mean) / this.peak * (height / 2 - 6);

    // Columns keep to the same samples as they scroll, or the trace would shimmer.
    const step = Math.ceil(samples.length / this.width / devicePixelRatio), oldest = this.end - samples.length;
    pen.fillStyle = this.colour("ink");
    for (let at = first + (step - (oldest + first) % step) % step; at < samples.length; at += step) {
      let low = Infinity, high = -Infinity;
      for (let n = at; n <= at + step && n < samples.length; n++) {
        low = Math.min(low, samples[n]);
        high = Math.max(high, samples[n]);
      }
      pen.fillRect(this.x((oldest + at) / this.rate), y(high) - 0.5, 1.2, y(low) - y(high) + 1);
    }
    const scale = (this.peak / FULL_SCALE).toPrecision(2);
    this.label(`+${scale}`, MARGIN.left - 6, top + 6);
    this.label("0", MARGIN.left - 6, middle);
    this.label(`−${scale}`, MARGIN.left - 6, top + height - 6);
  }

  drawSpectrogram(top, height) {
    const { pen, spectra } = this, columns = spectra.width;
    const first = Math.ceil((Math.max(this.start, this.end - this.samples.length) + WINDOW / 2) / HOP);
    for (this.column = Math.max(this.column, first); this.column * HOP + WINDOW / 2 <= this.end; this.column++) {
      this.addSpectrum(this.column);
    }
    pen.fillStyle = `rgb(${SHADES[0]})`;
    pen.fillRect(MARGIN.left, top, this.width, height);
    const scale = this.width / columns;
    for (let column = first; column < this.column;) {
      const at = column % columns, count = Math.min(this.column - column, columns - at);
      const x = this.x((column - 0.5) * HOP / this.rate);
      pen.drawImage(spectra, at, 0, count, BINS, x, top, count * scale + 0.5, height);
      column += count;
    }
    const highestHz = BINS * this.rate / WINDOW;
    for (let hz = 0; hz < highestHz; hz += 250) {
      this.label(hz ? `${hz} Hz` : "0", MARGIN.left - 6, top + height * (1 - hz / highestHz) - (hz ? 0 : 4));
    }
  }

  addSpectrum(column) {
    const at = this.samples.length - (this.end - column * HOP) - WINDOW / 2;
    const piece = this.samples.subarray(at, at + WINDOW), mean = piece.reduce((a, b) => a + b) / WINDOW;
    const levels = WAVES.map(([cosine, sine]) => {
      let real = 0, imaginary = 0;
      for (let n = 0; n < WINDOW; n++) {
        real += (piece[n] - mean) * cosine[n];
        imaginary += (piece[n] - mean) * sine[n];
      }
      return 10 * Math.log10(real ** 2 + imaginary ** 2 + 1);
    });
    // The brightest shade is the loudest recent sound, which is forgotten at 2.5 dB a second.
    this.loudestDb = Math.max(...levels, this.loudestDb - 0.05, RANGE_DB + 15);
    const image = new ImageData(1, BINS);
    levels.reverse().forEach((level, row) => {
      image.data.set([...shade(1 + (level - this.loudestDb) / RANGE_DB), 255], 4 * row);
    });
    this.spectra.getContext("2d").putImageData(image, column % this.spectra.width, 0);
  }
}
