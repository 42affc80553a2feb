/** Draws the lane of annotations that came from a file. */

/** @import {Scene, ScoredEvent} from "./types.js" */

import { faded } from "../theme.js";
import { GUTTER_PX, Plot } from "./plot.js";

const ROW_PX = 20;
const ROW_COUNT = 2;

/**
 * Stages and the events within them overlap, so each takes the first row that is free.
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 */
export function drawImported(canvas, scene) {
  const plot = new Plot(canvas, scene, scene.view.startS, scene.view.pageS);
  plot.rule([0, 0, canvas.clientWidth, 0], scene.colours.line);
  plot.text("Imported", 16, plot.height / 2, { isBold: true });
  const freeFrom = Array(ROW_COUNT).fill(0);
  plot.clipped(() => {
    for (const event of scene.findings.imported) {
      // An instant gets the least length that `place` will show.
      const place = plot.place({ ...event, duration_s: Math.max(event.duration_s, 1e-6) });
      if (!place) continue;
      const row = freeFrom.findIndex((x) => x <= place.left + 0.5);
      const right = drawOne(plot, event, place, row < 0 ? ROW_COUNT - 1 : row, row >= 0);
      if (row >= 0) freeFrom[row] = right;
    }
  });
}

/**
 * @param {Plot} plot
 * @param {ScoredEvent} event
 * @param {{left: number, width: number}} place
 * @param {number} row
 * @param {boolean} hasRoom for its label
 * @returns {number} how far to the right it reaches
 */
function drawOne(plot, event, { left, width }, row, hasRoom) {
  const { colours } = plot.scene;
  const top = 4 + row * ROW_PX;
  plot.pen.fillStyle = faded(colours.unscorable, 0.22);
  plot.pen.fillRect(left, top, width, ROW_PX - 2);
  if (left > GUTTER_PX || event.onset_s === plot.startS) {
    plot.rule([left, top, left, top + ROW_PX - 3], colours.text);
  }
  if (!hasRoom) return left + width;
  const label = event.label.slice(0, 80);
  plot.text(label, left + 5, top + ROW_PX / 2, { colour: colours.text });
  return left + Math.max(width, plot.pen.measureText(label).width + 10);
}
