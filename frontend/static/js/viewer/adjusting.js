/** Moving a span and its two ends with the arrow keys. */

/** @import {Keys} from "./keys.js" */
/** @import {Span} from "./types.js" */
/** @import {Viewer} from "./viewer.js" */

import { endOf } from "./items.js";
import { clockOf, formatLength, formatTime } from "./time.js";

/** @typedef {"start" | "whole" | "end"} Handle */

const HANDLES = /** @type {const} */ (["start", "whole", "end"]);
const STEPS_A_PAGE = 60;
const SHORTEST_S = 0.01;

/**
 * @param {Span} span
 * @param {Handle} handle
 * @param {number} byS
 * @param {number} durationS the recording's
 * @returns {Span} to the millisecond, inside the recording and never inside out
 */
export function moved(span, handle, byS, durationS) {
  const lastS = Math.floor(durationS * 1000) / 1000;
  /** @type {(value: number, least: number, most: number) => number} */
  const within = (value, least, most) => Math.max(least, Math.min(value, most));
  let [onsetS, endS] = [span.onset_s, endOf(span)];
  if (handle === "start") onsetS = within(onsetS + byS, 0, endS - SHORTEST_S);
  else if (handle === "end") endS = within(endS + byS, onsetS + SHORTEST_S, lastS);
  else {
    onsetS = within(onsetS + byS, 0, lastS - span.duration_s);
    endS = Math.min(onsetS + span.duration_s, lastS);
  }
  return { onset_s: Number(onsetS.toFixed(3)), duration_s: Number((endS - onsetS).toFixed(3)) };
}

/**
 * @param {Viewer} viewer
 * @param {number} lengthS
 * @returns {Span} in the middle of what is recorded on the page
 */
export function spanOnPage({ scene: { setup, view } }, lengthS) {
  const middleS = (view.startS + Math.min(view.startS + view.pageS, setup.durationS)) / 2;
  const span = { onset_s: middleS - lengthS / 2, duration_s: lengthS };
  return moved(span, "whole", 0, setup.durationS);
}

/**
 * Until Enter, Esc or any other command.
 * @param {Viewer} viewer
 * @param {Keys} keys
 * @param {object} subject
 * @param {Span} subject.span
 * @param {(span: Span) => void} subject.onMove
 * @param {() => void} subject.onDone
 * @param {() => void} subject.onCancel
 */
export function adjust(viewer, keys, { span, onMove, onDone, onCancel }) {
  const { scene } = viewer;
  let handle = /** @type {Handle} */ ("whole");
  const show = () => {
    const start = formatTime(span.onset_s, clockOf(scene), true);
    scene.handle = handle;
    viewer.drawMarks();
    viewer.say(
      `${start}, ${formatLength(span.duration_s)}. ← → move ${handle === "whole" ? "it" : `its ${handle}`}, finely with Shift. ` +
        "↑ takes its start, ↓ its end. Enter keeps it, Esc does not.",
    );
  };
  /** @param {number} steps */
  const nudge = (steps) => () => {
    const { startS, pageS } = scene.view;
    span = moved(span, handle, (steps * pageS) / STEPS_A_PAGE, scene.setup.durationS);
    onMove(span);
    follow(startS, pageS);
    show();
  };
  /** @type {(startS: number, pageS: number) => void} */
  const follow = (startS, pageS) => {
    const heldS = handle === "end" ? endOf(span) : span.onset_s;
    if (heldS < startS || heldS > startS + pageS) viewer.change({ startS: heldS - pageS / 2 });
  };
  /** @param {number} step */
  const take = (step) => () => {
    handle = HANDLES[HANDLES.indexOf(handle) + step] ?? handle;
    follow(scene.view.startS, scene.view.pageS);
    show();
  };
  /** @param {() => void} then */
  const finish = (then) => () => {
    Object.assign(keys, { urgent: [], onOther: () => {} });
    scene.handle = null;
    viewer.say("");
    viewer.drawMarks();
    then();
  };
  keys.onOther = finish(() => {});
  keys.urgent = [
    { keys: ["ArrowLeft"], run: nudge(-1) },
    { keys: ["ArrowRight"], run: nudge(1) },
    { keys: ["Shift+ArrowLeft"], run: nudge(-0.2) },
    { keys: ["Shift+ArrowRight"], run: nudge(0.2) },
    { keys: ["ArrowUp"], run: take(-1) },
    { keys: ["ArrowDown"], run: take(1) },
    { keys: ["Enter"], run: finish(onDone) },
    { keys: ["Escape"], run: finish(onCancel) },
  ];
  viewer.stage.focus({ preventScroll: true });
  show();
}
