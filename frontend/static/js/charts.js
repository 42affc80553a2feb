/** What every Plotly chart shares. The page must load Plotly's script first. */

import { palette } from "./theme.js";

/**
 * Draws or redraws a chart in the theme's colours and the page's font.
 * @param {HTMLElement} chart
 * @param {object[]} traces
 * @param {object} layout
 * @returns {Promise<any>}
 */
export function plot(chart, traces, layout) {
  const colours = palette();
  const themed = {
    font: { family: getComputedStyle(chart).fontFamily, size: 13, color: colours["text-muted"] },
    paper_bgcolor: colours.surface,
    plot_bgcolor: colours.surface,
    ...layout,
  };
  const { Plotly } = /** @type {any} */ (window);
  return Plotly.react(chart, traces, themed, { displayModeBar: false, responsive: true });
}
