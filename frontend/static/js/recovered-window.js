/** One window of a trial as each method recovers it, over the original. */

import { plot } from "./charts.js";
import { byId, pageData } from "./dom.js";
import { onThemeChange, palette } from "./theme.js";

/** @type {{channel: [string, string], ssim: Record<string, number>, traces: Record<string, number[]>}[]} */
const examples = pageData("examples");
const choice = byId("example", HTMLSelectElement);
const WINDOW_S = 3;
const METHODS = { prior: "Learned prior", bsbl: "BSBL", decimate: "Filter and decimate" };

function draw() {
  const colours = palette();
  const { channel, ssim, traces } = examples[Number(choice.value)];
  const shared = { mode: "lines", dx: WINDOW_S / traces.original.length, hoverinfo: "skip" };
  const methods = Object.entries(METHODS);
  const lines = methods.flatMap(([key], at) => {
    const row = { ...shared, yaxis: `y${at ? at + 1 : ""}`, showlegend: !at };
    return [
      {
        ...row,
        name: "Original",
        y: traces.original,
        line: { color: colours["line-strong"], width: 2 },
      },
      { ...row, name: "Recovered", y: traces[key], line: { color: colours.purple, width: 1.1 } },
    ];
  });
  const axis = { zeroline: false, gridcolor: colours.line };
  const rows = methods.map((_, at) => [
    `yaxis${at ? at + 1 : ""}`,
    {
      ...axis,
      fixedrange: true,
      nticks: 4,
      matches: at ? "y" : undefined,
      domain: [0.7 - 0.35 * at, 0.96 - 0.35 * at],
      // Plotly reads tags in a title, and the unit is the file's own text.
      title: { text: channel[1].replace(/[<>&]/g, "") },
    },
  ]);
  return plot(byId("window-chart", HTMLElement), lines, {
    ...Object.fromEntries(rows),
    height: 480,
    margin: { l: 64, r: 24, t: 24, b: 60 },
    xaxis: { ...axis, anchor: "y3", title: { text: "Time in the window (s); drag to zoom" } },
    legend: { orientation: "h", x: 1, xanchor: "right", y: 0.96, yanchor: "bottom" },
    annotations: methods.map(([key, name], at) => ({
      text: `${name}, SSIM ${ssim[key].toFixed(3)}`,
      showarrow: false,
      xref: "paper",
      yref: "paper",
      x: 0,
      y: 0.96 - 0.35 * at,
      yanchor: "bottom",
    })),
  });
}

choice.onchange = draw;
await draw();
onThemeChange(draw);
