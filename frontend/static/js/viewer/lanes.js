/** Draws what lies under the traces: this page's events and probability, and the overview. */

/** @import {Scene} from "./types.js" */

import { faded } from "../theme.js";
import { capitalised, GUTTER_PX, Plot } from "./plot.js";

const AXIS_PX = 24;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 */
export function drawLanes(canvas, scene) {
  const { setup, view, findings, colours } = scene;
  const plot = new Plot(canvas, scene, view.startS, view.pageS);
  const right = GUTTER_PX + plot.width;
  const [top, bottom] = [38, plot.height - AXIS_PX];
  plot.rule([0, 0, canvas.clientWidth, 0], colours.line);
  plot.timeAxis(bottom);
  if (!setup.eventsUrl) return;
  plot.text("Events", 16, 18, { isBold: true });
  drawEvents(plot, 7, 22);
  for (const y of [top, bottom]) plot.rule([GUTTER_PX, y, right, y], colours.line);
  if (!findings.series) return;
  plot.text(capitalised(findings.series.name), 16, (top + bottom) / 2, { isBold: true });
  plot.text("1", GUTTER_PX - 8, top + 2, { align: "right" });
  plot.text("0", GUTTER_PX - 8, bottom - 2, { align: "right" });
  plot.probability(findings.series, top, bottom - top);
  if (setup.threshold) {
    const y = bottom - setup.threshold * (bottom - top);
    plot.rule([GUTTER_PX, y, right, y], colours["line-strong"], [2, 4]);
  }
}

/**
 * @param {Plot} plot
 * @param {number} top
 * @param {number} height
 */
function drawEvents(plot, top, height) {
  for (const event of plot.scene.findings.events) {
    const place = plot.place(event);
    if (!place) continue;
    const words = `${capitalised(event.label)}, ${Number(event.duration_s.toFixed(1))} s`;
    plot.pen.fillStyle = plot.colourOf(event.label);
    plot.pen.fillRect(place.left, top, place.width, height);
    if (place.width > 7 * words.length) {
      const colour = plot.scene.colours.surface;
      plot.text(words, place.left + 8, top + height / 2, { colour, isBold: true });
    }
  }
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 */
export function drawOverview(canvas, scene) {
  const { setup, view, findings, colours } = scene;
  const plot = new Plot(canvas, scene, 0, setup.durationS);
  const bottom = plot.height - AXIS_PX;
  plot.text("Whole recording", 16, 25, { isBold: true });
  for (const gap of setup.gaps) {
    plot.band({ ...gap, label: "unscorable", confidence: null }, 6, bottom - 6, 1);
  }
  for (const event of findings.events) {
    plot.band(event, 6, event.label === "unscorable" ? bottom - 6 : 7, 1);
  }
  if (findings.series) plot.probability(findings.series, 16, bottom - 16);
  for (const { timeS } of setup.marks) {
    plot.rule([plot.x(timeS), 4, plot.x(timeS), bottom], colours.accent, [4, 3]);
  }
  plot.rule([GUTTER_PX, bottom, GUTTER_PX + plot.width, bottom], colours.line);
  plot.timeAxis(bottom);
  const shown = plot.place({ onset_s: view.startS, duration_s: view.pageS });
  if (!shown) return;
  plot.pen.fillStyle = faded(colours.text, 0.1);
  plot.pen.strokeStyle = colours.text;
  plot.pen.fillRect(shown.left, 3.5, shown.width, bottom - 3);
  plot.pen.strokeRect(shown.left, 3.5, shown.width, bottom - 3);
}
