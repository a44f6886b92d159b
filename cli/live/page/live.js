// Connects the page to `stethos live`. All that comes from a device is shown through textContent.
import { Earpiece } from "./earpiece.js";
import { showConnection, showNotice, showReading } from "./findings.js";
import { captureMicrophone } from "./microphone.js";
import { Plot } from "./plot.js";

const byId = id => document.getElementById(id);
const connect = name => new WebSocket(new URL(name, location.href.replace("http", "ws")));

const server = connect("results");
const order = content => server.readyState === WebSocket.OPEN && server.send(JSON.stringify(content));
const buttons = [byId("new-site"), byId("save")];
let plot, earpiece, stopCapture, hasEnded = false;

const handlers = {
  source({ name, rate, mark, earpiece_rate, is_microphone }) {
    byId("name").textContent = name;
    document.title = `${name} · Stethos live`;
    plot = new Plot(byId("plot"), rate, mark);
    earpiece = new Earpiece(earpiece_rate);
    showConnection("waiting for samples");
    if (is_microphone) stopCapture = captureMicrophone(hz => connect(`microphone?rate=${hz}`));
  },
  sound(sound) {
    plot.add(sound);
    earpiece.play(sound.earpiece);
  },
  reading(reading) {
    showReading(reading);
    buttons.forEach(button => button.disabled = false);
  },
  notice: showNotice,
  ended() {
    hasEnded = true;
  },
};

server.onmessage = ({ data }) => {
  for (const message of JSON.parse(data)) {
    for (const [kind, content] of Object.entries(message)) handlers[kind](content);
  }
};
server.onclose = () => {
  showConnection(hasEnded ? "ended" : "stethos live has stopped", hasEnded ? "" : "bad");
  document.querySelectorAll("button, input, select").forEach(control => control.disabled = true);
  stopCapture?.();
};

byId("new-site").onclick = () => order({ do: "new site" });
byId("save").onclick = () => {
  Object.assign(document.createElement("a"), { href: "recording.wav", download: "" }).click();
};
byId("listen").oninput = () => {
  const { mode, volume, shown } = byId("listen").elements;
  shown.value = `${volume.value > 0 ? "+" : ""}${volume.value} dB`;
  if (mode.value) earpiece.start();
  order({ do: "listen", mode: mode.value, volume_db: Number(volume.value) });
};
