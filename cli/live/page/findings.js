// Puts a second's results into words.
const MOST_NOTICES = 200;
const RATE_TOLERANCE = 0.03;
const LOWEST_DBFS = -80;

const whole = number => Math.round(number).toLocaleString("en");

// `tone` is good, doubt, bad or none. `share` fills the element's meter, from 0 to 1.
function show(id, value, note = "", tone = "", share = 0) {
  const element = document.getElementById(id), meter = element.querySelector(".meter div");
  element.querySelector(".value").textContent = value;
  element.querySelector(".note").textContent = note;
  element.dataset.tone = tone;
  if (meter) meter.style.width = `${100 * Math.min(Math.max(share, 0), 1)}%`;
}

export function showConnection(text, tone = "") {
  const pill = document.getElementById("connection");
  pill.textContent = text;
  pill.dataset.tone = tone;
}

export function showNotice({ kind, text }) {
  const list = document.getElementById("notices");
  const follows = list.scrollTop + list.clientHeight >= list.scrollHeight - 4;
  list.append(Object.assign(document.createElement("li"), { className: kind, textContent: text }));
  if (list.children.length > MOST_NOTICES) list.firstChild.remove();
  if (follows) list.scrollTop = list.scrollHeight;
}

export function showReading(now) {
  const seconds = Math.round(now.time_s);
  const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  document.getElementById("site").textContent = `site ${now.site} · ${clock}`;
  showConnection(now.connection, now.connection === "receiving" ? "good" : "bad");
  showHeart(now);
  showMurmur(now.murmur);
  showSignal(now);
}

function showHeart({ heart, heart_rate_bpm, rhythm, noisy }) {
  const advice = noisy ? "noisy: hold still" : "";
  if (!heart) show("heart", "–", advice, "none");
  else if (heart.heard) show("heart", "heard", advice, "good", heart.strength);
  else show("heart", "not heard", advice || (heart.strength ? "hold still" : "move the chest piece"), "doubt", heart.strength);

  if (heart_rate_bpm) show("rate", `${whole(heart_rate_bpm)} bpm`, "over the last few beats");
  else show("rate", "–", "", "none");

  const longest = rhythm.longest_period_s;
  const tone = { regular: "", irregular: "doubt" }[rhythm.verdict] ?? "none";
  show("rhythm", rhythm.verdict, longest ? `longest period ${longest.toFixed(2)} s` : "", tone);
}

function showMurmur({ verdict, reason, classes, grade, probability }) {
  const details = [...classes, grade, `probability ${probability.toFixed(2)}`].filter(Boolean);
  show("murmur", verdict, reason ?? details.join(", "), { present: "doubt", unknown: "none" }[verdict]);
}

function showSignal({ status, lost_s, arriving_hz, rate_hz }) {
  if (!status) {
    for (const id of ["level", "hum"]) show(id, "–", "", "none");
  } else {
    const { level_dbfs, gain_db, clipping, too_quiet, spikes, mains_hz } = status;
    const fault = clipping ? "clipping" : too_quiet ? "too quiet" : "";
    const level = level_dbfs === null ? "silent" : `${whole(level_dbfs).replace("-0", "0")} dBFS`;
    const notes = [gain_db && `raised by ${whole(gain_db)} dB`, spikes && "spikes removed"];
    const share = 1 - (level_dbfs ?? LOWEST_DBFS) / LOWEST_DBFS;
    show("level", [level, fault].filter(Boolean).join(", "), notes.filter(Boolean).join(", "), fault && "bad", share);
    if (mains_hz) show("hum", `${mains_hz.toFixed(1)} Hz`, "being cancelled", "doubt");
    else show("hum", "none");
  }
  if (lost_s) show("gaps", `${lost_s.toFixed(lost_s < 0.1 ? 3 : 2)} s lost`, "at this site", status?.lost_s ? "bad" : "");
  else show("gaps", "none");

  const isOff = arriving_hz !== null && Math.abs(arriving_hz / rate_hz - 1) > RATE_TOLERANCE;
  const arriving = arriving_hz === null ? "–" : `${whole(arriving_hz)} Hz`;
  show("arriving", arriving, `stated: ${whole(rate_hz)} Hz`, isOff ? "bad" : "");
}
