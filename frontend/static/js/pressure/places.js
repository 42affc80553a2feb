/** The pulse's SNR at each place of a sensor. */

import { axis, keepDrawn, LEGEND } from "../axes.js";
import { plot } from "../charts.js";
import { byId, pageData } from "../dom.js";
import { faded } from "../theme.js";

/** @type {{name: string, medianDb: number, subjectsDb: number[]}[]} */
const places = pageData("places");
const rows = places.map((_, at) => at);
// Plotly reads tags in a label.
const names = places.map(({ name }) => name.replaceAll("&", "&amp;").replaceAll("<", "&lt;"));

await keepDrawn((colours) => {
  const hovertemplate = "%{x:.1f} dB<extra></extra>";
  const traces = [
    {
      name: "Median",
      type: "bar",
      orientation: "h",
      x: places.map(({ medianDb }) => medianDb),
      y: rows,
      width: 0.55,
      marker: { color: faded(colours.accent, 0.4) },
      hovertemplate,
    },
    {
      name: "A subject",
      mode: "markers",
      x: places.flatMap(({ subjectsDb }) => subjectsDb),
      y: places.flatMap(({ subjectsDb }, at) => subjectsDb.map(() => at)),
      marker: { color: colours.text, size: 7 },
      hovertemplate,
    },
  ];
  return plot(byId("places-chart", HTMLElement), traces, {
    height: 120 + 44 * places.length,
    margin: { l: 24, r: 28, t: 40, b: 56 },
    xaxis: axis(colours, "SNR (dB)"),
    yaxis: {
      ...axis(colours, ""),
      tickvals: rows,
      ticktext: names,
      autorange: "reversed",
      showgrid: false,
      ticklabelstandoff: 8,
    },
    legend: LEGEND,
  });
});
