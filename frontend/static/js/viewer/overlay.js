/** Draws over the signals: events on their channels, the selection, landmarks and the ruler. */

/** @import {Item, Ruler, Scene, Span} from "./types.js" */

import { faded } from "../theme.js";
import { areSame, endOf, isStage, itemsIn } from "./items.js";
import { GUTTER_PX, Plot } from "./plot.js";
import { rowsThatFit } from "./traces.js";

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 */
export function drawOverlay(canvas, scene) {
  const { view, lanes, selected, ruler, epoch, colours } = scene;
  const plot = new Plot(canvas, scene);
  const rowCount = rowsThatFit(canvas, view.rows);
  for (const item of itemsIn(lanes[view.listedLane], view.startS, view.pageS)) {
    if (!isStage(item) && item.verdict !== "rejected") drawBand(plot, item, rowCount);
  }
  plot.clipped(() => {
    for (const x of epoch ? [plot.x(epoch.onset_s), plot.x(endOf(epoch))] : []) {
      plot.rule([x, 0, x, plot.height], colours["line-strong"]);
    }
    if (selected) drawEdges(plot, selected, plot.colourOf(selected.label), !ruler);
    if (ruler) drawRuler(plot, ruler, plot.height / rowCount);
  });
  drawLandmarks(plot);
}

/**
 * @param {Plot} plot
 * @param {Item} item
 * @param {number} rowCount
 */
function drawBand(plot, item, rowCount) {
  const { setup, view, selected } = plot.scene;
  const place = plot.place(item);
  if (!place) return;
  const fill = plot.fillOf(item, areSame(item, selected) ? 0.17 : 0.1);
  if (!item.channels.length) return plot.box([place.left, 0, place.width, plot.height], fill);
  const { channels } = setup.sources[0];
  view.rows.slice(view.firstRow, view.firstRow + rowCount).forEach((row, at) => {
    if (row.source || !item.channels.includes(channels[row.position].name)) return;
    const [top, bottom] = [at, at + 1].map((edge) => Math.round((edge * plot.height) / rowCount));
    plot.box([place.left, top, place.width, bottom - top], fill);
  });
}

/**
 * @param {Plot} plot
 * @param {Span & {verdict?: string}} span
 * @param {string} colour
 * @param {boolean} mayBeHeld by the arrow keys
 */
function drawEdges(plot, span, colour, mayBeHeld) {
  const { handle } = plot.scene;
  const dashes = span.verdict && span.verdict !== "accepted" ? [5, 4] : [];
  for (const [edge, timeS] of Object.entries({ start: span.onset_s, end: endOf(span) })) {
    const x = plot.x(timeS);
    plot.rule([x, 0, x, plot.height], colour, dashes);
    if (mayBeHeld && (handle === edge || handle === "whole")) {
      plot.box([Math.floor(x) - 1, 0, 3, plot.height], colour);
    }
  }
}

/**
 * @param {Plot} plot
 * @param {Ruler} ruler
 * @param {number} rowPx
 */
function drawRuler(plot, ruler, rowPx) {
  const { view, colours } = plot.scene;
  const [left, right] = [plot.x(ruler.onset_s), plot.x(endOf(ruler))];
  const middle = (ruler.row - view.firstRow + 0.5) * rowPx;
  const heights = ruler.heights ?? [middle, middle];
  if (!plot.place(ruler)) return;
  drawEdges(plot, ruler, colours.accent, true);
  for (const y of heights) plot.rule([left, y, right, y], colours.accent, [3, 3]);
  const above = Math.min(...heights, middle - Math.min(rowPx / 2, 36)) - 14;
  const y = above > 12 ? above : Math.min(Math.max(...heights, middle) + 36, plot.height - 12);
  const width = plot.text(ruler.words, 0, -20, { isBold: true }) + 16;
  const x = Math.max(GUTTER_PX, Math.min((left + right - width) / 2, plot.right - width));
  plot.box([x, y - 11, width, 22], faded(colours.accent, 0.95));
  plot.text(ruler.words, x + 8, y, { isBold: true, colour: colours.surface });
}

/**
 * Each one's words go in the first line that has room, if any has.
 * @param {Plot} plot
 */
function drawLandmarks(plot) {
  const { setup, colours } = plot.scene;
  const freeFrom = [0, 0, 0];
  for (const { timeS, label } of setup.landmarks.toSorted((a, b) => a.timeS - b.timeS)) {
    const x = plot.x(timeS);
    if (x < GUTTER_PX || x > plot.right) continue;
    plot.rule([x, 0, x, plot.height], colours.accent, [4, 3]);
    const style = { colour: colours.accent, isBold: true, width: 320 };
    const width = plot.text(label, 0, -20, style);
    const left = x + width + 6 > plot.right ? x - width - 6 : x + 6;
    const line = freeFrom.findIndex((from) => from < left);
    if (line < 0) continue;
    plot.text(label, left, 12 + 15 * line, style);
    freeFrom[line] = left + width + 6;
  }
}
