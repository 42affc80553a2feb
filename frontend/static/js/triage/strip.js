/** A few channels around a candidate, drawn small as a thumbnail or large with names and scales. */

/** @import {Mark} from "../scoring/types.js" */
/** @import {Line, Palette, Span} from "../viewer/types.js" */
/** @import {TriageSetup} from "./types.js" */

import { faded, palette } from "../theme.js";
import { download } from "../viewer/pages.js";
import { drawStretches } from "../viewer/recovered.js";
import { formatTime, ticks } from "../viewer/time.js";

const BAND_HZ = [0.5, 35];
const MARGINS_PX = { left: 104, right: 14, bottom: 24 };
const NO_MARGINS_PX = { left: 0, right: 0, bottom: 0 };
const MOST_REACH_PX = 56;
const EEG_ROLES = ["eeg", "mixed"];

/** @type {WeakMap<HTMLCanvasElement, object>} the drawing that each canvas is waiting for */
const awaited = new WeakMap();

/**
 * Negative is up, and all rows share one scale.
 * @param {HTMLCanvasElement} canvas
 * @param {TriageSetup} setup
 * @param {Mark} mark
 * @param {{page: Span, mostRows: number, isLarge: boolean}} look
 */
export async function drawStrip(canvas, setup, mark, { page, mostRows, isLarge }) {
  const ticket = {};
  awaited.set(canvas, ticket);
  const positions = positionsOf(setup, mark).slice(0, mostRows);
  const query = new URLSearchParams({
    onset_s: page.onset_s.toFixed(3),
    duration_s: String(page.duration_s),
    columns: String(Math.max(100, canvas.clientWidth)),
    rows: positions.map((position) => [position, "", ...BAND_HZ].join(":")).join(),
  });
  if (isLarge) new Strip(canvas, page, isLarge); // the last candidate's traces must not stand for it
  const answer = await download(`${setup.source.pageUrl}?${query}`).catch((error) => error);
  if (awaited.get(canvas) !== ticket) return false;
  const strip = new Strip(canvas, page, isLarge);
  if (answer instanceof Error) {
    strip.text(answer.message, strip.left + 4, strip.height / 2);
    return false;
  }
  strip.drawEvent(mark);
  if (isLarge) strip.drawAxis(setup.clockStartS);
  const rowPx = strip.height / positions.length;
  const reachPx = Math.min(0.45 * rowPx, MOST_REACH_PX);
  const reach = usualReach(answer.lines);
  positions.forEach((position, at) => {
    const { name, unit, stretches } = setup.source.channels[position];
    const middle = (at + 0.5) * rowPx;
    drawStretches(strip, stretches, 0, [at * rowPx, (at + 1) * rowPx]);
    strip.drawLine(answer.lines[at], middle, reachPx / reach);
    if (isLarge) strip.drawName(name, `${Number(reach.toPrecision(2))} ${unit}`, middle, reachPx);
  });
  return true;
}

/**
 * The candidate's own channels, and then the other EEG.
 * @param {TriageSetup} setup
 * @param {Mark} mark
 */
function positionsOf({ source: { channels } }, mark) {
  const own = mark.channels.map((name) => channels.findIndex((each) => each.name === name));
  const eeg = channels.flatMap(({ role }, at) => (EEG_ROLES.includes(role) ? [at] : []));
  const found = [...new Set([...own, ...eeg])].filter((position) => position >= 0);
  return found.length ? found : [0];
}

/**
 * What all but the largest peaks stay within, rounded up to a figure that can be read.
 * @param {Line[]} lines
 */
function usualReach(lines) {
  const sizes = lines.map(({ values }) => values.filter(Number.isFinite).map(Math.abs).sort());
  const reach = Math.max(...sizes.map((each) => each[Math.floor(0.99 * each.length)] ?? 0)) || 1;
  const decade = 10 ** Math.floor(Math.log10(reach));
  return decade * ([1, 1.5, 2, 3, 5, 7].find((factor) => factor * decade >= reach) ?? 10);
}

/** @type {Palette | null} */
let colours = null;

export function forgetColours() {
  colours = null;
}

class Strip {
  /**
   * Clears the canvas and matches it to the screen's pixels.
   * @param {HTMLCanvasElement} canvas
   * @param {Span} page
   * @param {boolean} isLarge
   */
  constructor(canvas, page, isLarge) {
    const margins = isLarge ? MARGINS_PX : NO_MARGINS_PX;
    colours ??= palette();
    this.scene = { colours };
    this.page = page;
    this.isLarge = isLarge;
    this.left = margins.left;
    this.width = canvas.clientWidth - margins.left - margins.right;
    this.height = canvas.clientHeight - margins.bottom;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = `12px ${getComputedStyle(canvas).fontFamily}`;
    this.pen.textBaseline = "middle";
  }

  /** @param {number} timeS */
  x(timeS) {
    return this.left + ((timeS - this.page.onset_s) / this.page.duration_s) * this.width;
  }

  /** @param {Span} span */
  place({ onset_s: onsetS, duration_s: lengthS }) {
    const left = Math.max(this.x(onsetS), this.left);
    const width = Math.min(this.x(onsetS + lengthS), this.left + this.width) - left;
    return width > 0 ? { left, width } : null;
  }

  /** @type {(box: [number, number, number, number], fill: string) => void} */
  box(box, fill) {
    this.pen.fillStyle = fill;
    this.pen.fillRect(...box);
  }

  /** @type {(words: string, x: number, y: number, style?: {colour?: string}) => number} */
  text(words, x, y, { colour } = {}) {
    this.pen.fillStyle = colour ?? this.scene.colours["text-muted"];
    this.pen.fillText(words, x, y, x < this.left ? this.left - x - 10 : undefined);
    return this.pen.measureText(words).width;
  }

  /** @param {Span} span */
  drawEvent(span) {
    const place = this.place(span);
    const { red } = this.scene.colours;
    if (!place) return;
    this.box([place.left, 0, place.width, this.height], faded(red, 0.07));
    this.box([place.left, this.height - 2, place.width, 2], red);
  }

  /** @param {number | null} clockStartS */
  drawAxis(clockStartS) {
    const { onset_s: startS, duration_s: lengthS } = this.page;
    for (const timeS of ticks(startS, lengthS, lengthS, clockStartS)) {
      this.box([Math.round(this.x(timeS)), 0, 1, this.height], faded(this.scene.colours.line, 0.7));
    }
    for (const timeS of ticks(startS, lengthS, this.width / 90, clockStartS)) {
      const words = formatTime(timeS, clockStartS);
      const half = this.pen.measureText(words).width / 2;
      const left = Math.min(this.x(timeS) - half, this.left + this.width + 10 - 2 * half);
      this.text(words, Math.max(left, this.left), this.height + 12);
    }
  }

  /** @type {(name: string, scale: string, middle: number, scalePx: number) => void} */
  drawName(name, scale, middle, scalePx) {
    const { text } = this.scene.colours;
    this.text(name, 16, middle - 8, { colour: text });
    this.text(scale, 16, middle + 8);
    this.box([this.left - 5, middle - scalePx / 2, 2, scalePx], text);
  }

  /** @type {(line: Line, middle: number, pxPerUnit: number) => void} */
  drawLine({ onset_s: onsetS, step_s: stepS, values }, middle, pxPerUnit) {
    const path = new Path2D();
    values.forEach((value, at) => {
      const x = this.x(onsetS + at * stepS);
      if (Number.isNaN(value) || x < this.left || x > this.left + this.width) return;
      path[Number.isFinite(values[at - 1]) ? "lineTo" : "moveTo"](x, middle + value * pxPerUnit);
    });
    this.pen.lineWidth = this.isLarge ? 1 : 0.7;
    this.pen.lineJoin = "bevel";
    this.pen.strokeStyle = this.scene.colours.trace;
    this.pen.stroke(path);
  }
}
