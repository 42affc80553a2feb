/** The probability of sleep over the last ten minutes. */

import { faded } from "../theme.js";
import { blank, RIGHT_MARGIN } from "./canvas.js";

const SPAN_S = 600;
const [LEFT, TOP, BOTTOM] = [40, 8, 20];

/**
 * @param {HTMLElement} canvas
 * @param {import("./types.js").Sleep} sleep
 */
export function drawTrend(canvas, sleep) {
  const { pen, width, height, colours } = blank(canvas);
  const percents = sleep.percents.slice(-SPAN_S);
  const stepPx = (width - LEFT - RIGHT_MARGIN) / SPAN_S;
  const yOf = (/** @type {number} */ percent) =>
    TOP + (1 - percent / 100) * (height - TOP - BOTTOM);
  pen.textAlign = "right";
  for (const percent of [0, 50, 100]) {
    pen.fillStyle = colours.line;
    pen.fillRect(LEFT, yOf(percent), SPAN_S * stepPx, 1);
    pen.fillStyle = colours["text-muted"];
    pen.fillText(`${percent} %`, LEFT - 6, yOf(percent));
  }
  for (let minutes = 0; minutes < SPAN_S / 60; minutes += 2) {
    const x = LEFT + (SPAN_S - 60 * minutes) * stepPx;
    pen.textAlign = minutes ? "center" : "right";
    pen.fillText(minutes ? `${minutes} min ago` : "latest", x, height - 7);
  }
  percents.forEach((percent, at) => {
    const x = LEFT + (SPAN_S - percents.length + at) * stepPx;
    const widthPx = Math.round(x + stepPx) - Math.round(x);
    // What cannot be scored is a grey band from top to bottom, never a low probability.
    pen.fillStyle = percent === null ? faded(colours.unscorable, 0.25) : colours.sleep;
    pen.fillRect(Math.round(x), yOf(percent ?? 100), widthPx, yOf(0) - yOf(percent ?? 100) + 1);
  });
}
