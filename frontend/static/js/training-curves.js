/** ROC and precision-recall curves of each scorer, for all subjects or for one. */

import { plot } from "./charts.js";
import { byId, pageData } from "./dom.js";
import { onThemeChange, palette } from "./theme.js";

/**
 * @typedef {[number, number]} Point
 * @typedef {object} Contender
 * @property {"model" | "reference" | "rule"} key
 * @property {string} name
 * @property {Point[]} roc
 * @property {Point[]} pr
 * @property {number | null} precision
 * @property {number} sensitivity
 * @property {number} specificity
 * @typedef {{sleepShare: number, contenders: Contender[]}} Subject
 */

/** @type {Subject[]} */
const subjects = pageData("curves");
const choice = byId("curve-subject", HTMLSelectElement);

const LOOKS = /** @type {const} */ ({
  model: { colour: "accent", dash: "solid", symbol: "circle" },
  reference: { colour: "microsleep", dash: "dash", symbol: "diamond" },
  rule: { colour: "unscorable", dash: "dot", symbol: "square" },
});

/**
 * @param {string} id
 * @param {[string, string]} axes
 * @param {[number, number]} chance its height at each end
 * @param {(contender: Contender) => [Point[], [number, number | null]]} curveAndPoint
 */
function drawChart(id, [across, up], chance, curveAndPoint) {
  const colours = palette();
  const hovertemplate = `${across} %{x:.2f}<br>${up} %{y:.2f}`;
  // The first contender is drawn last, so that it lies on top.
  const traces = subjects[Number(choice.value)].contenders.toReversed().flatMap((contender) => {
    const [curve, [x, y]] = curveAndPoint(contender);
    const { colour, dash, symbol } = LOOKS[contender.key];
    const shared = { name: contender.name, hovertemplate };
    const marker = { symbol, size: 10, color: colours[colour] };
    return [
      {
        ...shared,
        x: curve.map((point) => point[0]),
        y: curve.map((point) => point[1]),
        mode: "lines",
        line: { color: colours[colour], dash, width: 2 },
      },
      { ...shared, x: [x], y: [y], mode: "markers", marker, showlegend: false },
    ];
  });
  const axis = { range: [-0.03, 1.03], fixedrange: true, zeroline: false, gridcolor: colours.line };
  const line = { color: colours["line-strong"], width: 1 };
  return plot(byId(id, HTMLElement), traces, {
    xaxis: { ...axis, title: { text: across } },
    yaxis: { ...axis, title: { text: up } },
    shapes: [{ type: "line", layer: "below", x0: 0, x1: 1, y0: chance[0], y1: chance[1], line }],
    height: 380,
    margin: { l: 56, r: 12, t: 32, b: 48 },
    legend: {
      orientation: "h",
      y: 1.01,
      yanchor: "bottom",
      traceorder: "reversed",
      itemclick: false,
      itemdoubleclick: false,
    },
  });
}

async function draw() {
  const { sleepShare } = subjects[Number(choice.value)];
  await drawChart("roc-chart", ["1 − specificity", "Sensitivity"], [0, 1], (each) => [
    each.roc,
    [1 - each.specificity, each.sensitivity],
  ]);
  await drawChart("pr-chart", ["Sensitivity", "Precision"], [sleepShare, sleepShare], (each) => [
    each.pr,
    [each.sensitivity, each.precision],
  ]);
}

await draw();
choice.addEventListener("change", draw);
onThemeChange(draw);
