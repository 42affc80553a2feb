/** Each visit's mean sleep latency, with its trials beside it. */

import { plot } from "./charts.js";
import { byId, pageData } from "./dom.js";
import { onThemeChange, palette } from "./theme.js";

/**
 * @typedef {{number: number, latency_min: number, stayed_awake: boolean}} Trial
 * @type {{title: string, length_min: number, mean_min: number | null, trials: Trial[]}[]}
 */
const visits = pageData("visits");
const chart = byId("trend-chart", HTMLElement);
const TRIAL_SPREAD = 0.035;

function draw() {
  const colours = palette();
  const trials = visits.flatMap(({ trials: own }, at) =>
    own.map((trial, index) => ({
      ...trial,
      x: at + (index - (own.length - 1) / 2) * TRIAL_SPREAD,
    })),
  );
  /** @type {(name: string, symbol: string, stayedAwake: boolean) => object} */
  const points = (name, symbol, stayedAwake) => {
    const own = trials.filter((trial) => trial.stayed_awake === stayedAwake);
    return {
      name,
      x: own.map((trial) => trial.x),
      y: own.map((trial) => trial.latency_min),
      customdata: own.map((trial) => trial.number),
      mode: "markers",
      marker: { symbol, size: 8, color: colours["text-muted"] },
      hovertemplate: "Trial %{customdata}: %{y:.1f} min<extra></extra>",
    };
  };
  const mean = {
    name: "Mean",
    x: visits.map((_, at) => at),
    y: visits.map((visit) => visit.mean_min),
    mode: "lines+markers",
    line: { color: colours.accent },
    marker: { size: 11, symbol: "diamond" },
    hovertemplate: "Mean: %{y:.1f} min<extra></extra>",
  };
  const axis = { fixedrange: true, zeroline: false, gridcolor: colours.line };
  const layout = {
    xaxis: {
      ...axis,
      showgrid: false,
      tickvals: mean.x,
      ticktext: visits.map((visit) => visit.title),
      range: [-0.5, visits.length - 0.5],
    },
    yaxis: {
      ...axis,
      title: { text: "Sleep latency (min)" },
      range: [0, 1.06 * Math.max(...visits.map((visit) => visit.length_min))],
    },
    height: 340,
    margin: { l: 60, r: 20, t: 36, b: 36 },
    legend: {
      orientation: "h",
      x: 1,
      xanchor: "right",
      y: 1.12,
      itemclick: false,
      itemdoubleclick: false,
    },
  };
  const traces = [
    points("Trial", "circle-open", false),
    points("Stayed awake", "triangle-up-open", true),
    mean,
  ];
  return plot(chart, traces, layout);
}

await draw();
onThemeChange(draw);
