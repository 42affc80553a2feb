/** A canvas with a time axis, and the strokes that the viewer's drawings share. */

/** @import {Item, Scene, Span} from "./types.js" */

import { faded } from "../theme.js";
import { colourNameOf } from "./items.js";
import { clockOf, formatTime, ticks } from "./time.js";

export const GUTTER_PX = 156;
export const AXIS_PX = 22;
const RIGHT_MARGIN_PX = 28;
const TICK_SPACING_PX = 80;
const UNKNOWN_BYTE = 255;
const FONT_FAMILY = getComputedStyle(document.body).fontFamily;

/** @type {Map<string, CanvasPattern | null>} */
const hatchings = new Map();

/** @param {HTMLElement} canvas */
export const plotWidth = (canvas) => Math.max(1, canvas.clientWidth - GUTTER_PX - RIGHT_MARGIN_PX);

/** @param {string} base64 */
export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export class Plot {
  /**
   * Clears the canvas and matches it to the screen's pixels.
   * @param {HTMLCanvasElement} canvas
   * @param {Scene} scene
   * @param {number} [startS]
   * @param {number} [lengthS]
   */
  constructor(canvas, scene, startS = scene.view.startS, lengthS = scene.view.pageS) {
    this.scene = scene;
    this.startS = startS;
    this.lengthS = lengthS;
    this.width = plotWidth(canvas);
    this.right = GUTTER_PX + this.width;
    this.height = canvas.clientHeight;
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    const height = Math.round(this.height * devicePixelRatio);
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.pen.reset();
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.textBaseline = "middle";
  }

  /** @param {number} timeS */
  x(timeS) {
    return GUTTER_PX + ((timeS - this.startS) / this.lengthS) * this.width;
  }

  /**
   * Where a span lies, cut to the plot and wide enough to see; null if it is out of sight.
   * @param {Span} span
   * @returns {{left: number, width: number} | null}
   */
  place({ onset_s: onsetS, duration_s: durationS }) {
    const left = Math.max(this.x(onsetS), GUTTER_PX);
    const right = Math.min(this.x(onsetS + Math.max(durationS, 1e-6)), this.right);
    return right > left ? { left, width: Math.max(right - left, 1.5) } : null;
  }

  /**
   * @param {string} words cut short if they are wider than `width`
   * @param {number} x
   * @param {number} y
   * @param {{colour?: string, align?: CanvasTextAlign, isBold?: boolean, width?: number}} [style]
   * @returns {number} the width that they took
   */
  text(words, x, y, { colour, align = "left", isBold = false, width = Infinity } = {}) {
    const { pen } = this;
    pen.font = `${isBold ? "600 13px" : "12px"} ${FONT_FAMILY}`;
    pen.fillStyle = colour ?? this.scene.colours[isBold ? "text" : "text-muted"];
    pen.textAlign = align;
    const fullWidth = pen.measureText(words).width;
    const kept = Math.floor((words.length * (width - 10)) / fullWidth);
    if (fullWidth <= width) pen.fillText(words, x, y);
    else if (kept > 2) pen.fillText(`${words.slice(0, kept)}…`, x, y, width);
    return Math.min(fullWidth, width);
  }

  /**
   * A crisp horizontal or vertical line.
   * @param {[number, number, number, number]} ends x and y of one end, then of the other
   * @param {string} colour
   * @param {number[]} [dashes]
   */
  rule(ends, colour, dashes = []) {
    const { pen } = this;
    const [x0, y0, x1, y1] = ends.map((at) => Math.floor(at) + 0.5);
    pen.setLineDash(dashes);
    pen.strokeStyle = colour;
    pen.beginPath();
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
    pen.stroke();
    pen.setLineDash([]);
  }

  /**
   * @param {[number, number, number, number]} box left, top, width and height
   * @param {string | CanvasPattern} fill
   */
  box(box, fill) {
    this.pen.fillStyle = fill;
    this.pen.fillRect(...box);
  }

  /**
   * Draw with `paint`, keeping it out of the margins.
   * @param {() => void} paint
   */
  clipped(paint) {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(GUTTER_PX, 0, this.width, this.height);
    this.pen.clip();
    paint();
    this.pen.restore();
  }

  /** @param {number} spacingPx */
  ticks(spacingPx) {
    return ticks(this.startS, this.lengthS, this.width / spacingPx, clockOf(this.scene));
  }

  /** @param {number} top */
  timeAxis(top) {
    const times = this.ticks(TICK_SPACING_PX);
    const withTenths = times[1] - times[0] < 0.99;
    for (const timeS of times) {
      const x = this.x(timeS);
      this.rule([x, top, x, top + 3], this.scene.colours["line-strong"]);
      const words = formatTime(timeS, clockOf(this.scene), withTenths);
      const centre = Math.min(x, this.right + RIGHT_MARGIN_PX - 3.3 * words.length);
      this.text(words, centre, top + 12, { align: "center" });
    }
  }

  /** @param {string} label */
  colourOf(label) {
    return this.scene.colours[colourNameOf(this.scene, label)];
  }

  /**
   * Unscorable stretches are hatched, so that colour is not the only sign of them.
   * @param {Pick<Item, "label">} item
   * @param {number} opacity
   * @returns {string | CanvasPattern}
   */
  fillOf({ label }, opacity) {
    if (label !== "unscorable") return faded(this.colourOf(label), opacity);
    const colour = faded(this.colourOf(label), Math.min(1, opacity * 3));
    if (!hatchings.has(colour)) {
      const tile = new OffscreenCanvas(8, 8);
      const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
      pen.strokeStyle = colour;
      pen.stroke(new Path2D("M0 8L8 0"));
      hatchings.set(colour, this.pen.createPattern(tile, "repeat"));
    }
    return hatchings.get(colour) ?? colour;
  }

  /**
   * The run's series as steps. Where a pixel covers many values, it shows their highest.
   * @param {number} top
   * @param {number} height
   */
  probability(top, height) {
    const { shares, setup, colours } = this.scene;
    if (!shares || !setup.series) return;
    const { stepS } = setup.series;
    const stride = Math.max(1, Math.floor(this.lengthS / stepS / this.width));
    const stop = Math.min(shares.length, Math.ceil((this.startS + this.lengthS) / stepS));
    const outline = new Path2D();
    this.clipped(() => {
      this.pen.fillStyle = faded(colours.accent, 0.16);
      let isJoined = false;
      for (let index = Math.floor(this.startS / stepS); index < stop; index += stride) {
        let highest = -1;
        for (let at = index; at < index + stride; at++) {
          if (shares[at] !== UNKNOWN_BYTE && shares[at] > highest) highest = shares[at];
        }
        if (highest >= 0) {
          const [left, right] = [this.x(index * stepS), this.x((index + stride) * stepS)];
          const y = top + height * (1 - highest / (UNKNOWN_BYTE - 1));
          this.pen.fillRect(left, y, right - left, top + height - y);
          outline[isJoined ? "lineTo" : "moveTo"](left, y);
          outline.lineTo(right, y);
        }
        isJoined = highest >= 0;
      }
      this.pen.strokeStyle = colours.accent;
      this.pen.stroke(outline);
    });
  }
}
