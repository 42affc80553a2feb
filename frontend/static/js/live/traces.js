/** A stream's scrolling traces. They run a little behind, so that they move between deliveries. */

import { call } from "../api.js";
import { faded } from "../theme.js";
import { ticks } from "../viewer/time.js";
import { blank, RIGHT_MARGIN } from "./canvas.js";
import { clockTime } from "./parts.js";

/** @typedef {import("./types.js").Row} Row */

const [LEFT, BOTTOM] = [132, 22];
const LAG_S = 1;
const PROS_WINDOW_S = 3;
const FRAME_MS = 40;
const BIOPOTENTIALS = ["eeg", "mixed", "eog"];
const LEAST_HALF_RANGE = { mmHg: 20, µS: 0.1, µV: 20, g: 0.02 };

const prefersStill = matchMedia("(prefers-reduced-motion: reduce)");

export class Scroller {
  lengthS = 10;
  /** Zero fits each row to its signal. */
  halfRangeUv = 0;
  /** @type {import("./types.js").Traces | null} */
  #traces = null;
  /** @type {[number, number][]} each row's centre and half its range */
  #ranges = [];
  #shownS = 0;
  #drawnAt = 0;
  #isAsking = false;
  #isFresh = false;

  /**
   * @param {HTMLElement} canvas
   * @param {string} zone
   */
  constructor(canvas, zone) {
    this.canvas = canvas;
    this.zone = zone;
    requestAnimationFrame((now) => this.#frame(now));
  }

  /** @param {string} url */
  async refresh(url) {
    if (this.#isAsking || document.hidden) return;
    this.#isAsking = true;
    try {
      const traces = await (await call(`${url}?length_s=${this.lengthS + 2}`)).json();
      /** @type {Row[]} */
      const rows = traces.rows;
      this.#ranges = rows.map((row, at) => this.#rangeOf(row, this.#ranges[at]));
      this.canvas.style.height = `${BOTTOM + rows.length * (rows.length > 5 ? 38 : 76)}px`;
      [this.#traces, this.#isFresh] = [traces, true];
    } catch {
      // The page's own warning says that the server does not answer.
    }
    this.#isAsking = false;
  }

  get unshownCount() {
    return this.#traces?.unshown_count ?? 0;
  }

  /**
   * A round range that is kept for as long as it roughly fits, so that the trace does not jump.
   * @param {Row} row
   * @param {[number, number] | undefined} before
   * @returns {[number, number]}
   */
  #rangeOf(row, before) {
    if (this.halfRangeUv && row.unit === "µV" && BIOPOTENTIALS.includes(row.role))
      return [0, this.halfRangeUv];
    const sorted = Float64Array.from(row.values.filter((each) => each !== null)).sort();
    if (!sorted.length) return before ?? [0, 0];
    const sizes = sorted.map(Math.abs).sort();
    const [low, high] = [sorted[0], sorted[sorted.length - 1]];
    const least = /** @type {Record<string, number>} */ (LEAST_HALF_RANGE)[row.unit] ?? 1e-9;
    const needed = Math.max(
      row.is_centred ? 4 * sizes[(sizes.length * 0.7) | 0] : (high - low) / 1.8,
      least,
    );
    const holds =
      before && (row.is_centred || (low >= before[0] - before[1] && high <= before[0] + before[1]));
    if (before && holds && needed <= 1.3 * before[1] && needed >= before[1] / 3.5) return before;
    const decade = 10 ** Math.floor(Math.log10(needed));
    const half = decade * ([1, 2, 5].find((each) => each * decade >= needed) ?? 10);
    return [row.is_centred ? 0 : (low + high) / 2, half];
  }

  /** @param {number} now */
  #frame(now) {
    if (!this.canvas.isConnected) return;
    requestAnimationFrame((next) => this.#frame(next));
    if (!this.#traces || now - this.#drawnAt < FRAME_MS) return;
    const [untilS, beforeS] = [this.#traces.until_s, this.#shownS];
    const pace = 1 + Math.max(-0.3, Math.min(0.3, (untilS - LAG_S / 2 - beforeS) / 3));
    const movedS = Math.min(beforeS + (pace * (now - this.#drawnAt)) / 1000, untilS);
    this.#shownS = prefersStill.matches || movedS < untilS - 2 * LAG_S ? untilS : movedS;
    this.#drawnAt = now;
    if (this.#isFresh || this.#shownS !== beforeS) this.#draw(this.#traces);
    this.#isFresh = false;
  }

  /** @param {import("./types.js").Traces} traces */
  #draw(traces) {
    const { pen, width, height, colours } = blank(this.canvas);
    const [startS, plotPx] = [this.#shownS - this.lengthS, width - LEFT - RIGHT_MARGIN];
    const xOf = (/** @type {number} */ atS) => LEFT + ((atS - startS) / this.lengthS) * plotPx;
    const rowPx = (height - BOTTOM) / traces.rows.length;
    const zeroS = Date.parse(traces.zero_at) / 1000;
    traces.rows.forEach((row, at) => {
      const [centre, half] = this.#ranges[at];
      const about = row.is_centred ? "" : `${Number(centre.toPrecision(3))} `;
      pen.fillStyle = colours.text;
      pen.fillText(row.label, 16, (at + 0.5) * rowPx - 7, LEFT - 24);
      pen.fillStyle = colours["text-muted"];
      const range = half ? `${about}± ${Number(half.toPrecision(2))} ${row.unit}` : "";
      pen.fillText(range, 16, (at + 0.5) * rowPx + 8, LEFT - 24);
    });
    pen.beginPath();
    pen.rect(LEFT, 0, plotPx, height);
    pen.clip();
    pen.textAlign = "center";
    for (const atS of ticks(startS, this.lengthS, plotPx / 90, zeroS % 86400)) {
      pen.fillStyle = colours.line;
      pen.fillRect(xOf(atS), 0, 1, height - BOTTOM);
      pen.fillStyle = colours["text-muted"];
      pen.fillText(clockTime(Math.round(zeroS + atS) * 1000, this.zone), xOf(atS), height - 10);
    }
    for (const { row, onset_s, words } of traces.patterns) {
      const [from, until] = [xOf(onset_s), xOf(onset_s + PROS_WINDOW_S)];
      pen.fillStyle = faded(colours.accent, 0.1);
      pen.fillRect(from, row * rowPx, until - from - 1, rowPx - 1);
      pen.fillStyle = colours.text;
      if (until - from > 70) pen.fillText(words, (from + until) / 2, row * rowPx + 9);
    }
    pen.strokeStyle = colours.trace;
    traces.rows.forEach((row, at) => {
      const [centre, half] = this.#ranges[at];
      // As on the viewer, negative is up for the brain and the eyes.
      const sign = BIOPOTENTIALS.includes(row.role) ? 1 : -1;
      let isDown = false;
      pen.beginPath();
      row.values.forEach((value, place) => {
        const share = Math.max(-1, Math.min(1, (sign * ((value ?? 0) - centre)) / (half || 1)));
        const [x, y] = [xOf(row.onset_s + place * row.step_s), (at + 0.5 + 0.48 * share) * rowPx];
        if (value !== null) isDown ? pen.lineTo(x, y) : pen.moveTo(x, y);
        isDown = value !== null;
      });
      pen.stroke();
    });
  }
}
