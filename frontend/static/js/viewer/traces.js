/** Draws the signals, one row each, with their names and scales. */

/** @import {Line, Page, Row, Scene} from "./types.js" */

import { faded } from "../theme.js";
import { Ink } from "./ink.js";
import { GUTTER_PX, Plot, plotWidth } from "./plot.js";
import { channelOf, isFlipped, nameOf, sensitivityOf } from "./rows.js";
import { formatLength } from "./time.js";

const LEAST_ROW_PX = 13;
const MOST_ROWS = 128;
const TWO_LINE_ROW_PX = 34;
const GRID_SPACING_PX = 24;

const ink = new Ink();
/** @type {{look: string, lines: Line[]}} what is in it */
let last = { look: "", lines: [] };

/**
 * @param {HTMLElement} canvas
 * @param {Row[]} rows
 * @returns {number} how many of them are on screen at a time
 */
export const rowsThatFit = (canvas, rows) =>
  Math.max(1, Math.min(rows.length, MOST_ROWS, Math.floor(canvas.clientHeight / LEAST_ROW_PX)));

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 * @param {Page | null} page null if it could not be had
 */
export function drawTraces(canvas, scene, page) {
  const { view, colours } = scene;
  const plot = new Plot(canvas, scene);
  const rows = view.rows.slice(view.firstRow, view.firstRow + (page?.lines.length ?? 0));
  const rowPx = plot.height / rows.length;
  const gridS = plot.ticks(GRID_SPACING_PX);
  if (page)
    plot.pen.putImageData(inked(canvas, scene, page), Math.round(GUTTER_PX * devicePixelRatio), 0);
  plot.pen.globalCompositeOperation = "destination-over";
  for (const timeS of gridS) {
    plot.rule([plot.x(timeS), 0, plot.x(timeS), plot.height], faded(colours.line, 0.7));
  }
  if (!page) return;
  drawUnrecorded(plot, rows, rowPx);
  rows.forEach((row, at) => {
    drawLabel(plot, row, page.lines[at], (at + 0.5) * rowPx, rowPx);
    if (view.firstRow + at === view.selectedRow) {
      plot.box([0, at * rowPx, plot.right, rowPx], faded(colours.accent, 0.09));
    }
  });
  plot.pen.globalCompositeOperation = "source-over";
  drawScaleBar(plot, view.rows[view.selectedRow ?? view.firstRow], gridS[1] - gridS[0]);
}

/** @type {(scene: Scene, row: Row) => number} */
export const pxPerUnit = (scene, row) => scene.pxPerMm / (row.per_mm ?? 1);

/**
 * The page's signals as pixels. Called ahead of time, it leaves little for the turn to that page.
 * @param {HTMLElement} canvas
 * @param {Scene} scene
 * @param {Page} page
 * @returns {ImageData}
 */
export function inked(canvas, scene, { lines }) {
  const { view, colours } = scene;
  const [width, height] = [plotWidth(canvas), canvas.clientHeight || 1].map((px) =>
    Math.ceil(px * devicePixelRatio),
  );
  const strokes = lines.map(({ onset_s: onsetS, step_s: stepS, centre }, at) => {
    const row = view.rows[view.firstRow + at];
    const scale = pxPerUnit(scene, row) * devicePixelRatio * (isFlipped(scene, row) ? 1 : -1);
    return {
      left: ((onsetS - view.startS) / view.pageS) * width,
      step: (stepS / view.pageS) * width,
      axis: ((at + 0.5) * height) / lines.length - centre * scale,
      scale,
      colour: colours[row.source ? "blue" : "trace"],
    };
  });
  const look = JSON.stringify([width, height, strokes]);
  if (look !== last.look || lines.some(({ values }, at) => values !== last.lines[at].values)) {
    ink.clear(width, height);
    strokes.forEach((placing, at) => {
      ink.stroke(lines[at].values, placing, placing.colour, Math.max(1, 0.75 * devicePixelRatio));
    });
    last = { look, lines };
  }
  return ink.image;
}

/**
 * @param {Plot} plot
 * @param {Row} row
 * @param {Line} line
 * @param {number} middle
 * @param {number} rowPx
 */
function drawLabel(plot, row, line, middle, rowPx) {
  const { setup, colours } = plot.scene;
  const [name, sensitivity] = [nameOf(setup, row), sensitivityOf(setup, row)];
  const style = { isBold: true, colour: colours[row.source ? "blue" : "text"] };
  if (rowPx < TWO_LINE_ROW_PX) {
    const taken = plot.text(sensitivity, GUTTER_PX - 6, middle, { align: "right", width: 70 });
    plot.text(name, 12, middle, { ...style, width: GUTTER_PX - 22 - taken });
    return;
  }
  const width = GUTTER_PX - 18;
  plot.text(name, 12, middle - 8, { ...style, width });
  plot.text([sensitivity, bandOf(line)].filter(Boolean).join(" · "), 12, middle + 8, { width });
}

/** @param {Line} line */
function bandOf({ high_pass_hz: high, low_pass_hz: low }) {
  if (high && low) return `${high}–${low} Hz`;
  return (high && `> ${high} Hz`) || (low && `< ${low} Hz`);
}

/**
 * @param {Plot} plot
 * @param {Row} row
 * @param {number} lengthS
 */
function drawScaleBar(plot, row, lengthS) {
  const { scene } = plot;
  const most = 44 / pxPerUnit(scene, row);
  const decade = 10 ** Math.floor(Math.log10(most));
  const size = decade * ([5, 2].find((factor) => factor * decade <= most) ?? 1);
  const [tall, wide] = [size * pxPerUnit(scene, row), (lengthS / plot.lengthS) * plot.width || 0];
  const [x, y] = [plot.right - 6, plot.height - 6];
  const amplitude = `${Number(size.toPrecision(1))} ${channelOf(scene.setup, row).unit}`;
  const width = Math.max(wide + 44, amplitude.length * 7 + 22);
  plot.box([x - width, y - tall - 6, width + 6, tall + 12], faded(scene.colours.surface, 0.88));
  plot.rule([x, y - tall, x, y], scene.colours.text);
  plot.rule([x - wide, y, x, y], scene.colours.text);
  const words = `${isFlipped(scene, row) ? "−" : "+"}${amplitude}`;
  plot.text(words, x - 5, y - tall + 4, { align: "right" });
  if (wide) plot.text(formatLength(lengthS), x - wide - 4, y - 2, { align: "right" });
}

/**
 * Each recording's gaps, and what lies before and after it, over its own rows.
 * @param {Plot} plot
 * @param {Row[]} rows
 * @param {number} rowPx
 */
function drawUnrecorded(plot, rows, rowPx) {
  const { setup, view, colours } = plot.scene;
  setup.sources.forEach(({ gaps, durationS }, source) => {
    const own = rows.flatMap((row, at) => (row.source === source ? [at] : []));
    const outside = [-1e9, durationS].map((onset_s) => ({ onset_s, duration_s: 1e9 }));
    let reached = 0;
    for (const gap of own.length ? [outside[0], ...gaps, outside[1]] : []) {
      const place = plot.place({ ...gap, onset_s: gap.onset_s + (source && view.offsetS) });
      if (!place || place.left + place.width < reached + 1) continue;
      reached = place.left + place.width;
      for (const at of own) {
        const [top, bottom] = [at, at + 1].map((edge) => Math.round(edge * rowPx));
        plot.box([place.left, top, place.width, bottom - top], faded(colours.unscorable, 0.13));
      }
      if (place.width < 90) continue;
      const centre = place.left + place.width / 2;
      plot.text("Not recorded", centre, own[0] * rowPx + 12, { align: "center" });
    }
  });
}
