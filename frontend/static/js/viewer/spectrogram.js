/** Draws one row's spectrogram on the traces' time axis. */

/** @import {Page, Scene} from "./types.js" */

import { spectrogramRow } from "./pages.js";
import { GUTTER_PX, Plot } from "./plot.js";
import { nameOf } from "./rows.js";

const RANGE_DB = 32;
// The scale follows the page's median in coarse steps, so it seldom changes from page to page.
const BRIGHTEST_OVER_MEDIAN_DB = 22;
const SCALE_STEP_DB = 4;
// Lightness rises evenly, so it reads the same without colour vision.
const RAMP = [
  [20, 16, 54],
  [52, 72, 140],
  [33, 145, 140],
  [122, 209, 81],
  [253, 240, 110],
];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 * @param {Page | null} page
 */
export function drawSpectrogram(canvas, scene, page) {
  const plot = new Plot(canvas, scene);
  const row = spectrogramRow(scene.setup, scene.view);
  plot.rule([0, 0, canvas.clientWidth, 0], scene.colours.line);
  if (!row) return void plot.text("No row is sampled fast enough for a spectrogram.", 12, 20);
  if (!page?.spectrogram) return;
  const { columns, rows, bin_hz: binHz, decibels, is_sampled: isSampled } = page.spectrogram;
  const levels = decibels.filter((level, at) => at % 7 === 0 && level > -200).sort();
  const medianDb = levels[levels.length >> 1] ?? 0;
  const topDb = Math.round(medianDb / SCALE_STEP_DB) * SCALE_STEP_DB + BRIGHTEST_OVER_MEDIAN_DB;
  const image = new ImageData(columns, rows);
  decibels.forEach((level, at) => {
    const pixel = (rows - 1 - (at % rows)) * columns + Math.floor(at / rows);
    if (!Number.isNaN(level)) colourIn(image.data, 4 * pixel, 1 + (level - topDb) / RANGE_DB);
  });
  const tile = new OffscreenCanvas(columns, rows);
  tile.getContext("2d")?.putImageData(image, 0, 0);
  plot.pen.drawImage(tile, GUTTER_PX, 1, plot.width, plot.height - 1);
  for (let hz = 10; hz < rows * binHz - 2; hz += 10) {
    const y = plot.height * (1 - (hz / binHz + 0.5) / rows);
    plot.text(`${hz} Hz`, GUTTER_PX - 6, y, { align: "right" });
    plot.rule([GUTTER_PX - 3, y, GUTTER_PX, y], scene.colours["line-strong"]);
  }
  const width = GUTTER_PX - 52;
  plot.text(nameOf(scene.setup, row), 12, 14, { isBold: true, width });
  plot.text(`${topDb - RANGE_DB} to ${topDb} dB`.replaceAll("-", "−"), 12, 30, { width });
  if (isSampled) plot.text("2 s per column", 12, 46, { width });
}

/**
 * @param {Uint8ClampedArray} pixels
 * @param {number} at
 * @param {number} share of the way up the ramp
 */
function colourIn(pixels, at, share) {
  const place = Math.max(0, Math.min(share, 0.999)) * (RAMP.length - 1);
  const [from, to] = [RAMP[Math.floor(place)], RAMP[Math.floor(place) + 1]];
  for (let part = 0; part < 3; part++) {
    pixels[at + part] = from[part] + (to[part] - from[part]) * (place % 1);
  }
  pixels[at + 3] = 255;
}
