/** Bland-Altman and scatter plots of a device against the cuff. */

import { axis, keepDrawn, level } from "../axes.js";
import { plot } from "../charts.js";
import { byId, pageData } from "../dom.js";

/**
 * @typedef {{name: string, points: [number, number, string][], lines: number[] | null}} Part a point has the cuff, the device and the subject; the lines are the bias and the limits
 * @type {Part[]}
 */
const parts = pageData("validation");
const LAYOUT = { height: 290, showlegend: false, margin: { l: 64, r: 76, t: 16, b: 52 } };

/**
 * @param {Part} part
 * @param {import("../axes.js").Palette} colours
 */
function drawPart({ name, points, lines }, colours) {
  const dots = {
    mode: "markers",
    customdata: points.map(([, , subject]) => subject),
    marker: { color: colours.accent, size: 7, opacity: 0.75 },
    hovertemplate: "%{customdata}: %{x:.0f}, %{y:.1f}<extra></extra>",
  };
  const errors = points.map(([cuff, device]) => device - cuff);
  const widest = 5 + Math.max(10, ...[...errors, ...(lines ?? [])].map(Math.abs));
  const all = points.flatMap((each) => [each[0], each[1]]);
  const range = [Math.min(...all) - 8, Math.max(...all) + 8];
  const levels = (lines ?? []).map((y, at) =>
    level(
      y,
      `${at ? "Limit" : "Bias"} ${y.toFixed(1).replace("-", "−")}`,
      colours["text-muted"],
      at ? "dash" : "solid",
    ),
  );
  const [x0, x1] = range;
  return Promise.all([
    plot(
      byId(`${name}-differences`, HTMLElement),
      [{ ...dots, x: points.map(([cuff, device]) => (cuff + device) / 2), y: errors }],
      {
        ...LAYOUT,
        xaxis: { ...axis(colours, "Mean of device and cuff (mmHg)"), range },
        yaxis: { ...axis(colours, "Device minus cuff (mmHg)"), range: [-widest, widest] },
        shapes: levels,
      },
    ),
    plot(
      byId(`${name}-scatter`, HTMLElement),
      [{ ...dots, x: points.map(([cuff]) => cuff), y: points.map(([, device]) => device) }],
      {
        ...LAYOUT,
        xaxis: { ...axis(colours, "Cuff (mmHg)"), range },
        yaxis: { ...axis(colours, "Device (mmHg)"), range },
        shapes: [
          {
            type: "line",
            x0,
            x1,
            y0: x0,
            y1: x1,
            line: { color: colours["line-strong"], width: 1 },
          },
        ],
      },
    ),
  ]);
}

await keepDrawn((colours) => Promise.all(parts.map((part) => drawPart(part, colours))));
