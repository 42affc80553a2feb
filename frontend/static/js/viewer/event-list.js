/** The events as a list of buttons: what the canvas shows, in a form anyone can reach. */

/** @import {Scene, ScoredEvent} from "./types.js" */

import { byId } from "../dom.js";
import { capitalised } from "./plot.js";
import { clockOf, formatTime } from "./time.js";

const list = byId("event-list", HTMLOListElement);

/**
 * @param {Scene} scene
 * @param {(event: ScoredEvent) => void} show
 */
export function fillEventList(scene, show) {
  const { events } = scene.findings;
  byId("event-count", HTMLElement).textContent = String(events.length);
  list.replaceChildren();
  for (const event of events) {
    const button = list
      .appendChild(document.createElement("li"))
      .appendChild(buttonFor(event, scene));
    button.addEventListener("click", () => show(event));
  }
}

/**
 * @param {ScoredEvent} event
 * @param {Scene} scene
 * @returns {HTMLButtonElement}
 */
function buttonFor(event, scene) {
  const button = document.createElement("button");
  const cells = [
    [capitalised(event.label), `key key-${event.label}`],
    [formatTime(event.onset_s, clockOf(scene)), ""],
    [`${Number(event.duration_s.toFixed(1))} s`, "muted"],
  ];
  for (const [textContent, className] of cells) {
    button.append(Object.assign(document.createElement("span"), { textContent, className }), " ");
  }
  return button;
}

/**
 * Mark the events on the page, and scroll the first of them into sight.
 * @param {Scene} scene
 */
export function markEventsInView({ findings, view }) {
  const buttons = [...list.querySelectorAll("button")];
  const marked = buttons.filter((button, index) => {
    const { onset_s: onsetS, duration_s: durationS } = findings.events[index];
    const isInView = onsetS < view.startS + view.pageS && onsetS + durationS > view.startS;
    button.ariaCurrent = isInView ? "true" : null;
    return isInView;
  });
  const top = marked[0]?.offsetTop ?? list.scrollTop;
  if (top < list.scrollTop || top > list.scrollTop + list.clientHeight - 30) list.scrollTop = top;
}
