/** The alarm. A browser plays nothing until someone has pressed a key or a button on the page. */

import { byId, setText } from "../dom.js";

const REPEAT_MS = 3000;
const ALARM_HZ = [880, 660, 880];
const CHIME_HZ = [520];

const button = byId("sound", HTMLButtonElement);
const audio = new AudioContext();
let isMuted = false;
let soundedAt = -Infinity;

const isOn = () => !isMuted && audio.state === "running";

/** @param {number[]} tonesHz */
function play(tonesHz) {
  if (!isOn()) return;
  tonesHz.forEach((frequency, place) => {
    const atS = audio.currentTime + 0.22 * place;
    const tone = new OscillatorNode(audio, { frequency });
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setTargetAtTime(0.25, atS, 0.01).setTargetAtTime(0, atS + 0.15, 0.02);
    tone.connect(volume).connect(audio.destination);
    tone.start(atS);
    tone.stop(atS + 0.3);
  });
}

export const chime = () => play(CHIME_HZ);

/** Call it for as long as it should go on. */
export function alarm() {
  if (!isOn() || performance.now() - soundedAt < REPEAT_MS) return;
  soundedAt = performance.now();
  play(ALARM_HZ);
}

function showState() {
  button.classList.toggle("button-primary", !isOn());
  setText(button.lastElementChild ?? button, isOn() ? "Sound is on: mute" : "Turn the sound on");
}

button.addEventListener("click", async () => {
  isMuted = isOn();
  await audio.resume();
  showState();
  chime();
});
audio.addEventListener("statechange", showState);
showState();
