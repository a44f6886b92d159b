// Captures the computer's microphone, and sends its samples to `stethos live`.

// A browser would treat a heart's sounds as noise, and remove them.
const UNPROCESSED = {
  echoCancellation: false, noiseSuppression: false, autoGainControl: false, voiceIsolation: false,
};

// Channels are never mixed, since one may be inverted.
const FIRST_CHANNEL = {
  numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit", channelInterpretation: "discrete",
};

// `connect` opens the socket for samples at a given rate. Returns a function that ends the capture.
export function captureMicrophone(connect) {
  const [panel, inputs, button, note] =
    ["capture", "inputs", "start-capture", "capture-note"].map(id => document.getElementById(id));
  const context = new AudioContext();
  const loaded = context.audioWorklet.addModule("capture.js");
  let track, socket, nodes = [], isWanted = true, turn = Promise.resolve();

  function stop(reason = "") {
    track?.stop();
    nodes.forEach(node => node.disconnect());
    const closing = socket;
    [track, socket, nodes] = [null, null, []];
    note.textContent = reason;
    button.hidden = false;
    if (closing && closing.readyState !== WebSocket.CLOSED) {
      return new Promise(resolve => {
        closing.onclose = resolve;
        closing.close();
      });
    }
  }

  async function start() {
    await stop("Allow this page to use the microphone.");
    const deviceId = inputs.value ? { exact: inputs.value } : undefined;
    const stream = await navigator.mediaDevices.getUserMedia({ audio: { ...UNPROCESSED, deviceId } });
    [track] = stream.getAudioTracks();
    if (!isWanted) return stop();
    track.onended = () => stop("The microphone was unplugged.");
    await Promise.all([loaded, listInputs()]);

    const own = socket = connect(context.sampleRate);
    own.onclose = () => stop("Another page has the microphone.");
    const sender = new AudioWorkletNode(context, "capture", FIRST_CHANNEL);
    sender.port.onmessage = ({ data }) => own.readyState === WebSocket.OPEN && own.send(data);
    nodes = [context.createMediaStreamSource(stream), sender];
    nodes[0].connect(sender);
    context.resume();
    showState();
  }

  function showState() {
    if (!socket) return;
    const settings = track.getSettings(), kept = Object.keys(UNPROCESSED).filter(name => settings[name]);
    button.hidden = context.state === "running";
    note.textContent = !button.hidden ? "Press Start."
      : kept.length ? `This browser keeps ${kept.join(" and ")} on, so the results may be wrong.`
      : "The browser's own processing is off. Keep this page open.";
  }

  async function listInputs() {
    const devices = (await navigator.mediaDevices.enumerateDevices()).filter(each => each.kind === "audioinput");
    inputs.replaceChildren(...devices.map(each => new Option(each.label, each.deviceId)));
    inputs.value = track.getSettings().deviceId;
  }

  function restart() {
    turn = turn.then(start).catch(error => stop(`The microphone cannot be used: ${error.message || error.name}`));
  }

  context.onstatechange = showState;
  inputs.onchange = restart;
  button.onclick = () => socket ? context.resume() : restart();
  // The chosen microphone is taken again when it comes back, and no other in its place.
  navigator.mediaDevices.ondevicechange = () => isWanted && (track ? listInputs() : restart());
  panel.hidden = false;
  restart();
  return () => {
    isWanted = false;
    stop();
  };
}
