/** A calibration's pairs and curves. */

import { axis, keepDrawn, LEGEND } from "../axes.js";
import { plot } from "../charts.js";
import { byId, pageData } from "../dom.js";

/** @type {{name: string, points: [number, number][], curve: [number, number][]}[]} */
const parts = pageData("calibration");

/** @param {[number, number][]} rows */
const columns = (rows) => ({ x: rows.map(([x]) => x), y: rows.map(([, y]) => y) });

await keepDrawn((colours) => {
  const traces = parts.flatMap(({ name, points, curve }, at) => {
    const color = at ? colours.purple : colours.accent;
    const marker = { color, size: 9, symbol: at ? "triangle-down" : "triangle-up" };
    return [
      { ...columns(points), name, mode: "markers", marker, hovertemplate: "%{x:.0f}, %{y:.0f}" },
      {
        ...columns(curve),
        mode: "lines",
        line: { color, width: 1.5 },
        showlegend: false,
        hoverinfo: "skip",
      },
    ];
  });
  return plot(byId("calibration-chart", HTMLElement), traces, {
    height: 340,
    margin: { l: 64, r: 28, t: 40, b: 56 },
    xaxis: axis(colours, "Device, uncalibrated (mmHg)"),
    yaxis: axis(colours, "Cuff (mmHg)"),
    legend: LEGEND,
  });
});
