/** The ruler: time, amplitude and frequency between two points on a row. */

/** @import {Keys} from "./keys.js" */
/** @import {Drag, Point} from "./pointer.js" */
/** @import {Ruler, Span} from "./types.js" */
/** @import {Viewer} from "./viewer.js" */

import { call } from "../api.js";
import { adjust, moved, spanOnPage } from "./adjusting.js";
import { apiRow, channelOf, nameOf } from "./rows.js";
import { pxPerUnit } from "./traces.js";

// The signal itself is measured once the ruler has rested this long.
const REST_MS = 120;

let restTimer = 0;

/** @param {number} value */
const threeDigits = (value) => String(Number(value.toPrecision(3)));

/**
 * @param {Viewer} viewer
 * @param {Point} from
 * @returns {Drag}
 */
export function dragRuler(viewer, from) {
  return {
    move(to) {
      const span = { onset_s: Math.min(from.timeS, to.timeS), duration_s: 0 };
      const lengthS = Math.abs(to.timeS - from.timeS);
      const { durationS } = viewer.scene.setup;
      lay(viewer, moved(span, "end", lengthS, durationS), from.row, [from.y, to.y]);
    },
    end() {},
  };
}

/**
 * @param {Viewer} viewer
 * @param {Keys} keys
 */
export function rulerByKeys(viewer, keys) {
  const { selectedRow, firstRow, pageS } = viewer.scene.view;
  /** @param {Span} span */
  const onMove = (span) => lay(viewer, span, selectedRow ?? firstRow, null);
  const span = spanOnPage(viewer, pageS / 15);
  onMove(span);
  const onDone = () => viewer.say(viewer.scene.ruler?.words ?? "");
  adjust(viewer, keys, { span, onMove, onDone, onCancel: () => removeRuler(viewer) });
}

/** @param {Viewer} viewer */
export function removeRuler(viewer) {
  viewer.scene.ruler = null;
  viewer.drawMarks();
}

/**
 * @param {Viewer} viewer
 * @param {Span} span
 * @param {number} rowIndex
 * @param {Ruler["heights"]} heights
 */
function lay(viewer, span, rowIndex, heights) {
  const { scene } = viewer;
  const row = scene.view.rows[rowIndex];
  const risePx = heights ? Math.abs(heights[1] - heights[0]) : 0;
  const parts = [
    `${threeDigits(span.duration_s)} s (${threeDigits(1 / span.duration_s)} Hz)`,
    risePx > 3 &&
      `${threeDigits(risePx / pxPerUnit(scene, row))} ${channelOf(scene.setup, row).unit}`,
  ];
  const ruler = { ...span, row: rowIndex, heights, words: parts.filter(Boolean).join(" · ") };
  scene.ruler = ruler;
  viewer.drawMarks();
  clearTimeout(restTimer);
  restTimer = setTimeout(() => measure(viewer, ruler), REST_MS);
}

/**
 * @param {Viewer} viewer
 * @param {Ruler} ruler
 */
async function measure(viewer, ruler) {
  const { setup, view } = viewer.scene;
  if (viewer.scene.ruler !== ruler) return;
  const row = view.rows[ruler.row];
  const query = new URLSearchParams({
    onset_s: String(ruler.onset_s - (row.source && view.offsetS)),
    duration_s: String(ruler.duration_s),
    notch_hz: String(view.notchHz),
    row: apiRow(setup, view, row),
  });
  try {
    const found = await (await call(`${setup.sources[row.source].measurementUrl}?${query}`)).json();
    const swing = `${threeDigits(found.peak_to_peak)} ${channelOf(setup, row).unit} peak to peak`;
    const rhythm = found.peak_hz === null ? "" : `, strongest at ${found.peak_hz.toFixed(1)} Hz`;
    ruler.words += ` · ${nameOf(setup, row)}: ${swing}${rhythm}`;
  } catch (error) {
    ruler.words += ` · ${/** @type {Error} */ (error).message}`;
  }
  if (viewer.scene.ruler !== ruler) return;
  if (!viewer.scene.handle) viewer.say(ruler.words);
  viewer.drawMarks();
}
