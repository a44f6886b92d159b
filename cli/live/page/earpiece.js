// Plays the output of the firmware's listening path, which arrives in uneven pieces.
const RESERVE_S = 0.12, MOST_QUEUED_S = 0.5;

export class Earpiece {
  constructor(rate) {
    this.rate = rate;
    this.next = 0; // The sample of the context's clock at which the next piece starts.
  }

  // A browser allows sound only after a click.
  start() {
    this.context ??= new AudioContext({ sampleRate: this.rate });
    this.context.resume();
  }

  play(samples) {
    if (!samples.length || !this.context) return;
    const now = this.context.currentTime * this.rate;
    if (this.next < now) this.next = Math.ceil(now + RESERVE_S * this.rate);
    if (this.next > now + MOST_QUEUED_S * this.rate) return; // The device's clock is the faster one.
    const buffer = new AudioBuffer({ length: samples.length, sampleRate: this.rate });
    buffer.copyToChannel(Float32Array.from(samples, value => value / 32768), 0);
    const player = new AudioBufferSourceNode(this.context, { buffer });
    player.connect(this.context.destination);
    player.start(this.next / this.rate);
    this.next += samples.length;
  }
}
