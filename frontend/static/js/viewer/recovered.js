/** Marks what a compressed channel has: recovered stretches with their factor, and the rest. */

/** @import {Palette, Span, Stretch} from "./types.js" */

import { faded } from "../theme.js";
import { capitalised } from "./items.js";

/**
 * @typedef {object} Surface
 * @property {{colours: Palette}} scene
 * @property {(span: Span) => {left: number, width: number} | null} place
 * @property {(box: [number, number, number, number], fill: string) => void} box
 * @property {(words: string, x: number, y: number, style?: {colour?: string}) => number} text
 */

const LEAST_LABELLED_ROW_PX = 26;
const LETTER_PX = 6.2;

/**
 * @param {Surface} plot
 * @param {Stretch[]} stretches
 * @param {number} offsetS
 * @param {[number, number]} row its top and bottom
 */
export function drawStretches(plot, stretches, offsetS, [top, bottom]) {
  const { colours } = plot.scene;
  for (const [onsetS, lengthS, delivery, factor, pattern] of stretches) {
    const place = plot.place({ onset_s: onsetS + offsetS, duration_s: lengthS });
    if (!place) continue;
    const isLost = !factor && !["not sent", "no signal"].includes(delivery);
    const colour = colours[factor ? "purple" : isLost ? "red" : "unscorable"];
    const short = factor ? `${factor}×` : capitalised(delivery);
    const long = factor ? `Recovered ${short}` : short;
    const words = [`${long} ${pattern.toUpperCase()}`.trim(), long, short].find(
      (each) => LETTER_PX * each.length + 8 < place.width,
    );
    if (words && bottom - top >= LEAST_LABELLED_ROW_PX) {
      plot.text(words, place.left + 4, top + 12, factor || isLost ? { colour } : {});
    }
    if (factor) plot.box([place.left, top + 1, Math.max(1, place.width - 1), 2], colour);
    else plot.box([place.left, top, place.width, bottom - top], faded(colour, 0.13));
  }
}
