/** Turns the toolbar, the keys and the pointer into changes of view. */

/** @import {Scene, ScoredEvent, View} from "./types.js" */

import { byId } from "../dom.js";
import { GUTTER_PX, plotWidth } from "./plot.js";
import { clockOf, formatTime, parseTime } from "./time.js";

const GAIN_STEP = Math.SQRT2;
// An event is shown with this share of the page before it, to see what it interrupts.
const LEAD_IN = 0.25;

const position = byId("position", HTMLInputElement);
const pageLength = byId("page-length", HTMLSelectElement);
const negativeUp = byId("negative-up", HTMLInputElement);
const clockTime = byId("clock-time", HTMLInputElement);
const overview = byId("overview-slider", HTMLElement);

/** @type {Record<string, string>} */
const ACTION_BY_KEY = {
  ArrowLeft: "back",
  ArrowRight: "forward",
  PageUp: "back",
  PageDown: "forward",
  Home: "first",
  End: "last",
  ArrowUp: "larger",
  ArrowDown: "smaller",
  p: "previousEvent",
  n: "nextEvent",
  "+": "zoomIn",
  "=": "zoomIn",
  "-": "zoomOut",
};

/**
 * @param {ScoredEvent} event
 * @param {Scene} scene
 * @returns {number} where the page that shows it starts
 */
export function startFor(event, { setup, view }) {
  const startS = Math.round(event.onset_s - LEAD_IN * view.pageS);
  return Math.max(0, Math.min(startS, Math.ceil(setup.durationS - view.pageS)));
}

/**
 * @param {Scene} scene
 * @returns {number[]} the page lengths on offer, shortest first
 */
export function pageLengthsS({ setup }) {
  return [...pageLength.options].map(
    (option) => Number(option.value) || Math.ceil(setup.durationS),
  );
}

/**
 * @param {Scene} scene
 * @param {boolean} isFine move by a second, not a page
 * @returns {Record<string, Partial<View>>} the change that each action would make
 */
function actions(scene, isFine) {
  const { setup, view, findings } = scene;
  const stepS = isFine ? 1 : view.pageS;
  const starts = findings.events.map((event) => startFor(event, scene));
  const lengthsS = pageLengthsS(scene);
  return {
    back: { startS: view.startS - stepS },
    forward: { startS: view.startS + stepS },
    first: { startS: 0 },
    last: { startS: setup.durationS },
    larger: { gain: Math.min(view.gain * GAIN_STEP, 1024) },
    smaller: { gain: Math.max(view.gain / GAIN_STEP, 1 / 1024) },
    previousEvent: { startS: starts.findLast((startS) => startS < view.startS) ?? view.startS },
    nextEvent: { startS: starts.find((startS) => startS > view.startS) ?? view.startS },
    zoomIn: zoomed(view, lengthsS.findLast((lengthS) => lengthS < view.pageS) ?? view.pageS),
    zoomOut: zoomed(view, lengthsS.find((lengthS) => lengthS > view.pageS) ?? view.pageS),
  };
}

/**
 * @param {View} view
 * @param {number} pageS
 * @returns {Partial<View>} that length, about the same centre
 */
function zoomed(view, pageS) {
  return { pageS, startS: view.startS + (view.pageS - pageS) / 2 };
}

/**
 * @param {Scene} scene
 * @param {(change: Partial<View>) => void} change
 */
export function connectControls(scene, change) {
  for (const button of document.querySelectorAll("button")) {
    const { action } = button.dataset;
    if (action) button.addEventListener("click", () => change(actions(scene, false)[action]));
  }
  document.addEventListener("keydown", (event) => {
    const action = ACTION_BY_KEY[event.key] ?? ACTION_BY_KEY[event.key.toLowerCase()];
    const isTyping = event.target === position || event.target instanceof HTMLSelectElement;
    if (!action || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    change(actions(scene, event.shiftKey)[action]);
  });
  pageLength.addEventListener("change", () => {
    change(zoomed(scene.view, pageLengthsS(scene)[pageLength.selectedIndex]));
  });
  document.getElementById("annotation-set")?.addEventListener("change", () => {
    const query = new URLSearchParams(location.search);
    query.set("annotations", byId("annotation-set", HTMLSelectElement).value);
    location.search = String(query);
  });
  negativeUp.addEventListener("change", () => change({ isNegativeUp: negativeUp.checked }));
  clockTime.addEventListener("change", () => change({ showsClock: clockTime.checked }));
  position.addEventListener("input", () => position.setCustomValidity(""));
  position.addEventListener("change", () => goToTypedTime(scene, change));
  overview.onpointerdown = overview.onpointermove = (event) => {
    if (event.buttons !== 1) return;
    overview.setPointerCapture(event.pointerId);
    const share = (event.offsetX - GUTTER_PX) / plotWidth(overview);
    change({ startS: share * scene.setup.durationS - scene.view.pageS / 2 });
  };
}

/**
 * @param {Scene} scene
 * @param {(change: Partial<View>) => void} change
 */
function goToTypedTime(scene, change) {
  const startS = parseTime(position.value, clockOf(scene));
  if (startS !== null && startS <= scene.setup.durationS) return change({ startS });
  const [first, last] = [0, scene.setup.durationS].map((at) => formatTime(at, clockOf(scene)));
  position.setCustomValidity(`Enter a time from ${first} to ${last}.`);
  position.reportValidity();
}

/** @param {Scene} scene */
export function showViewInControls(scene) {
  const { setup, view } = scene;
  position.value = formatTime(view.startS, clockOf(scene));
  position.setCustomValidity("");
  pageLength.selectedIndex = pageLengthsS(scene).indexOf(view.pageS);
  negativeUp.checked = view.isNegativeUp;
  clockTime.checked = view.showsClock;
  overview.ariaValueMax = String(Math.ceil(setup.durationS));
  overview.ariaValueNow = String(view.startS);
  overview.ariaValueText = position.value;
}
