/** Draws the signals, one row each, with their names and scales. */

/** @import {Line, Page, Row, Scene} from "./types.js" */

import { faded } from "../theme.js";
import { Ink } from "./ink.js";
import { GUTTER_PX, Plot, plotWidth } from "./plot.js";
import { drawStretches } from "./recovered.js";
import { channelOf, isFlipped, nameOf, sensitivityOf } from "./rows.js";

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
  if (page)
    plot.pen.putImageData(inked(canvas, scene, page), Math.round(GUTTER_PX * devicePixelRatio), 0);
  plot.pen.globalCompositeOperation = "destination-over";
  for (const timeS of plot.ticks(GRID_SPACING_PX)) {
    plot.rule([plot.x(timeS), 0, plot.x(timeS), plot.height], faded(colours.line, 0.7));
  }
  if (!page) return;
  rows.forEach((row, at) => {
    const { stretches } = channelOf(scene.setup, row);
    const [top, bottom] = [at, at + 1].map((edge) => Math.round(edge * rowPx));
    drawStretches(plot, stretches, row.source && view.offsetS, [top, bottom]);
  });
  drawUnrecorded(plot, rows, rowPx);
  rows.forEach((row, at) => {
    drawLabel(plot, row, page.lines[at], (at + 0.5) * rowPx, rowPx);
    if (view.firstRow + at === view.selectedRow) {
      plot.box([0, at * rowPx, plot.right, rowPx], faded(colours.accent, 0.09));
    }
  });
  plot.pen.globalCompositeOperation = "source-over";
  drawScaleBar(plot, view.rows[view.selectedRow ?? view.firstRow]);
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
    // The name comes first; the toolbar gives the sensitivity of any row that is selected.
    const room = GUTTER_PX - 22 - plot.text(name, 12, middle, { ...style, width: GUTTER_PX - 18 });
    if (room > 6.2 * sensitivity.length)
      plot.text(sensitivity, GUTTER_PX - 6, middle, { align: "right" });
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
 * In the margin, where it hides nothing. Its sign is that of a deflection upwards.
 * @param {Plot} plot
 * @param {Row} row
 */
function drawScaleBar(plot, row) {
  const { scene, pen } = plot;
  const most = 64 / pxPerUnit(scene, row);
  const decade = 10 ** Math.floor(Math.log10(most));
  const size = decade * ([5, 2].find((factor) => factor * decade <= most) ?? 1);
  const [x, bottom] = [plot.right + 6, plot.height - 6];
  const top = bottom - size * pxPerUnit(scene, row);
  plot.rule([x, top, x, bottom], scene.colours.text);
  for (const y of [top, bottom]) plot.rule([x - 3, y, x + 3, y], scene.colours.text);
  const sign = isFlipped(scene, row) ? "−" : "+";
  pen.translate(x + 12, bottom);
  pen.rotate(-Math.PI / 2);
  plot.text(`${sign}${Number(size.toPrecision(1))} ${channelOf(scene.setup, row).unit}`, 0, 0);
}

/**
 * Each recording's gaps, and what lies before and after it, over its own rows.
 * @param {Plot} plot
 * @param {Row[]} rows
 * @param {number} rowPx
 */
function drawUnrecorded(plot, rows, rowPx) {
  const { setup, view, colours } = plot.scene;
  setup.sources.forEach(({ gaps: all, durationS, channels }, source) => {
    const gaps = channels[0].stretches.length ? [] : all; // those say why, channel by channel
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
