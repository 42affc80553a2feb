/** A canvas with a time axis, and the marks that the viewer's three drawings share. */

/** @import {Scene, ScoredEvent, Series, Span} from "./types.js" */

import { faded } from "../theme.js";
import { clockOf, formatTime, ticks } from "./time.js";

export const GUTTER_PX = 132;
const RIGHT_MARGIN_PX = 16;
const TICK_SPACING_PX = 80;

/** @param {HTMLElement} canvas */
export const plotWidth = (canvas) => Math.max(1, canvas.clientWidth - GUTTER_PX - RIGHT_MARGIN_PX);

/** @param {string} words */
export const capitalised = (words) => words[0].toUpperCase() + words.slice(1).replaceAll("_", " ");

export class Plot {
  /**
   * Clears the canvas and matches it to the screen's pixels.
   * @param {HTMLCanvasElement} canvas
   * @param {Scene} scene
   * @param {number} startS
   * @param {number} lengthS
   */
  constructor(canvas, scene, startS, lengthS) {
    this.scene = scene;
    this.startS = startS;
    this.lengthS = lengthS;
    this.width = plotWidth(canvas);
    this.height = canvas.clientHeight;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.textBaseline = "middle";
    this.pen.lineJoin = "round";
    this.fontFamily = getComputedStyle(canvas).fontFamily;
  }

  /** @param {number} timeS */
  x(timeS) {
    return GUTTER_PX + ((timeS - this.startS) / this.lengthS) * this.width;
  }

  /**
   * Where a span lies, cut to the plot and at least a pixel wide; null if it is out of sight.
   * @param {Span} span
   * @returns {{left: number, width: number} | null}
   */
  place({ onset_s: onsetS, duration_s: durationS }) {
    const left = Math.max(this.x(onsetS), GUTTER_PX);
    const right = Math.min(this.x(onsetS + durationS), GUTTER_PX + this.width);
    return right > left ? { left, width: Math.max(right - left, 1.5) } : null;
  }

  /**
   * @param {string} words
   * @param {number} x
   * @param {number} y
   * @param {{colour?: string, align?: CanvasTextAlign, isBold?: boolean, width?: number}} [style]
   */
  text(words, x, y, { colour, align = "left", isBold = false, width } = {}) {
    this.pen.font = `${isBold ? "600 13px" : "12px"} ${this.fontFamily}`;
    this.pen.fillStyle = colour ?? this.scene.colours[isBold ? "text" : "text-muted"];
    this.pen.textAlign = align;
    this.pen.fillText(words, x, y, width);
  }

  /**
   * A crisp horizontal or vertical line.
   * @param {[number, number, number, number]} ends x and y of one end, then of the other
   * @param {string} colour
   * @param {number[]} [dashes]
   */
  rule(ends, colour, dashes = []) {
    const [x0, y0, x1, y1] = ends.map((at) => Math.floor(at) + 0.5);
    this.pen.setLineDash(dashes);
    this.pen.strokeStyle = colour;
    this.pen.stroke(new Path2D(`M${x0} ${y0}L${x1} ${y1}`));
    this.pen.setLineDash([]);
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
    for (const timeS of this.ticks(TICK_SPACING_PX)) {
      const x = this.x(timeS);
      this.rule([x, top, x, top + 4], this.scene.colours["line-strong"]);
      const centre = Math.min(x, GUTTER_PX + this.width - 10);
      this.text(formatTime(timeS, clockOf(this.scene)), centre, top + 13, { align: "center" });
    }
  }

  /** @param {string} label */
  colourOf(label) {
    const { colours } = this.scene;
    return label === "microsleep" || label === "sleep" || label === "unscorable"
      ? colours[label]
      : colours.accent;
  }

  /**
   * An event as a band. Unscorable ones are hatched, so that colour is not the only sign.
   * @param {ScoredEvent} event
   * @param {number} top
   * @param {number} height
   * @param {number} opacity
   */
  band(event, top, height, opacity) {
    const place = this.place(event);
    if (!place) return;
    const colour = this.colourOf(event.label);
    this.pen.fillStyle =
      event.label === "unscorable"
        ? this.hatching(faded(colour, Math.min(1, opacity * 3)))
        : faded(colour, opacity);
    this.pen.fillRect(place.left, top, place.width, height);
  }

  /** @param {string} colour */
  hatching(colour) {
    const tile = new OffscreenCanvas(8, 8);
    const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
    pen.strokeStyle = colour;
    pen.stroke(new Path2D("M0 8L8 0"));
    return this.pen.createPattern(tile, "repeat") ?? colour;
  }

  /**
   * A series from 0 to 1 as steps. Where a pixel covers many values, it shows their highest.
   * @param {Series} series
   * @param {number} top
   * @param {number} height
   */
  probability({ step_s: stepS, values }, top, height) {
    const stride = Math.max(1, Math.floor(this.lengthS / stepS / this.width));
    const stop = Math.min(values.length, Math.ceil((this.startS + this.lengthS) / stepS));
    const [area, outline] = [new Path2D(), new Path2D()];
    let isJoined = false;
    for (let index = Math.floor(this.startS / stepS); index < stop; index += stride) {
      const known = values.slice(index, index + stride).filter((value) => value !== null);
      if (known.length) {
        const [left, right] = [this.x(index * stepS), this.x((index + stride) * stepS)];
        const y = top + height * (1 - Math.max(...known));
        area.rect(left, y, right - left, top + height - y);
        outline[isJoined ? "lineTo" : "moveTo"](left, y);
        outline.lineTo(right, y);
      }
      isJoined = known.length > 0;
    }
    this.clipped(() => {
      this.pen.fillStyle = faded(this.scene.colours.accent, 0.16);
      this.pen.fill(area);
      this.pen.strokeStyle = this.scene.colours.accent;
      this.pen.stroke(outline);
    });
  }
}
