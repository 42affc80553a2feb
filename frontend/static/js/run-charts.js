/** The curves that a run gives with its result. */

import { axis, keepDrawn, LEGEND } from "./axes.js";
import { plot } from "./charts.js";

/** @typedef {{x_title: string, y_title: string, x: number[], lines: [string, (number | null)[]][], is_logarithmic: boolean}} Chart */

/** @param {Element} holder @param {import("./theme.js").Palette} colours */
function draw(holder, colours) {
  /** @type {Chart} */
  const chart = JSON.parse(holder.querySelector("script")?.textContent ?? "");
  const inks = [colours.accent, colours.purple, colours.trace];
  const dashes = ["solid", chart.x.length > 300 ? "solid" : "dot", "dash"];
  /** Plotly reads a little HTML in its texts, and a channel's name or unit is only text. @param {string} text */
  const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  const traces = chart.lines.map(([name, y], at) => ({
    name: plain(name),
    x: chart.x,
    y,
    mode: chart.x.length < 40 ? "lines+markers" : "lines",
    line: { color: inks[at], dash: dashes[at], width: at ? 1.2 : 1.8 },
    hovertemplate: "%{x:.4~g}: %{y:.3~g}<extra></extra>",
  }));
  // Raised exponents are inline styles, which the content security policy blocks.
  const scale = chart.is_logarithmic
    ? { type: "log", exponentformat: "e", dtick: 1 }
    : { rangemode: chart.y_title === "µS" ? "normal" : "tozero" };
  return plot(/** @type {HTMLElement} */ (holder.querySelector("[role=img]")), traces, {
    height: 260,
    margin: { l: 56, r: 16, t: 28, b: 48 },
    showlegend: traces.length > 1,
    legend: LEGEND,
    xaxis: { ...axis(colours, chart.x_title), fixedrange: false },
    yaxis: { ...axis(colours, plain(chart.y_title)), ...scale },
  });
}

const holders = [...document.querySelectorAll(".run-chart")];
await keepDrawn((colours) => Promise.all(holders.map((each) => draw(each, colours))));
