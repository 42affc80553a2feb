/** Shows and sounds the calibration's cues. The analysis finds them by their rhythm. */

import { byId, pageData, setText } from "./dom.js";

/** @type {{onset_s: number, label: string}[]} */
const cues = pageData("cues");
/** @type {Record<string, string>} */
const WORDS = {
  blink: "Blink",
  wink_left: "Wink your left eye",
  wink_right: "Wink your right eye",
  gaze_left: "← Look left, and back",
  gaze_right: "Look right, and back →",
};
const LEAD_S = 4;
const SHOWN_S = 1.5;

const panel = byId("cue", HTMLElement);
const button = byId("start", HTMLButtonElement);
const progress = byId("cue-progress", HTMLProgressElement);
/** @type {number[]} */
let timers = [];
/** @type {AudioContext | undefined} */
let audio;

/** @param {string} words @param {string} detail @param {boolean} isNow */
function show(words, detail, isNow = false) {
  setText(byId("cue-words", HTMLElement), words);
  setText(byId("cue-detail", HTMLElement), detail);
  panel.classList.toggle("is-now", isNow);
}

function sound() {
  if (!audio) return;
  const tone = new OscillatorNode(audio, { frequency: 660 });
  tone.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.12);
}

/** @param {string} words @param {string} detail */
function stop(words, detail) {
  timers.forEach(clearTimeout);
  timers = [];
  show(words, detail);
  setText(button, "Start again");
}

function start() {
  audio ??= new AudioContext();
  /** @type {(atS: number, step: () => void) => unknown} */
  const later = (atS, step) => timers.push(setTimeout(step, 1000 * (LEAD_S + atS)));
  /** @param {number} at */
  const announce = (at) => {
    progress.value = at;
    if (at < cues.length) show(WORDS[cues[at].label], "Wait for the tone");
    else stop("Done", "Carry on recording, or stop and upload it.");
  };
  cues.forEach((cue, at) => {
    later(cue.onset_s, () => {
      show(WORDS[cue.label], "Now", true);
      sound();
    });
    later(cue.onset_s + SHOWN_S, () => announce(at + 1));
  });
  announce(0);
  setText(button, "Stop");
}

button.addEventListener("click", () =>
  timers.length ? stop("Stopped", "It must be done in one go.") : start(),
);
// A hidden page's timers run late, and the rhythm would be lost.
document.addEventListener("visibilitychange", () => {
  if (timers.length) stop("Stopped", "This page must stay in view. Start again.");
});
