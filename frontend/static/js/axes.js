/** Axes, levels and bands for Plotly's charts. */

import { onThemeChange, palette } from "./theme.js";

/** @typedef {import("./theme.js").Palette} Palette */

export const LEGEND = { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" };

/**
 * @param {Palette} colours
 * @param {string} text its title
 * @returns {object}
 */
export function axis(colours, text) {
  const title = { text, standoff: 12 };
  return { title, fixedrange: true, zeroline: false, gridcolor: colours.line, automargin: true };
}

/**
 * A line across the chart, with words in the right margin.
 * @param {number} y
 * @param {string} text
 * @param {string} color
 * @param {string} dash
 * @returns {object}
 */
export function level(y, text, color, dash) {
  const label = {
    text: ` ${text}`,
    textposition: "end",
    xanchor: "left",
    yanchor: "middle",
    font: { size: 12, color },
  };
  return {
    type: "line",
    xref: "paper",
    x0: 0,
    x1: 1,
    y0: y,
    y1: y,
    line: { color, dash, width: 1 },
    label,
  };
}

/**
 * A shaded stretch of the horizontal axis.
 * @param {[number | string, number | string]} stretch
 * @param {string} fillcolor
 * @returns {object}
 */
export function band([x0, x1], fillcolor) {
  return {
    type: "rect",
    yref: "paper",
    x0,
    x1,
    y0: 0,
    y1: 1,
    fillcolor,
    line: { width: 0 },
    layer: "below",
  };
}

/**
 * Draws now, and again whenever the theme changes.
 * @param {(colours: Palette) => Promise<unknown>} draw
 */
export async function keepDrawn(draw) {
  await draw(palette());
  onThemeChange(() => draw(palette()));
}
