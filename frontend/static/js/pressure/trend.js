/** Systolic and diastolic pressure over a session, or over a subject's visits. */

import { axis, band, keepDrawn, LEGEND, level } from "../axes.js";
import { plot } from "../charts.js";
import { byId, pageData } from "../dom.js";
import { faded } from "../theme.js";

/**
 * @typedef {{at: string, values: number[], sd: number[] | null}} Point
 * @type {{series: {name: string, points: Point[]}[], asleep: [string, string][], symptoms: [string, string][], limits: [number, string][], axis: string}}
 */
const data = pageData("trend");
const all = [
  ...data.series.flatMap(({ points }) => points.flatMap(({ values }) => values)),
  ...data.limits.map(([y]) => y),
];
const range = [Math.min(...all) - 16, Math.max(...all) + 16];
const HALF_DAY_MS = 12 * 3600 * 1000;
const TICKS = [
  { dtickrange: [null, 59_000], value: "%H:%M:%S\n%-d %b %Y" },
  { dtickrange: [59_000, HALF_DAY_MS], value: "%H:%M\n%-d %b %Y" },
  { dtickrange: [HALF_DAY_MS, null], value: "%-d %b\n%Y" },
];

/** @param {import("../axes.js").Palette} colours */
function draw(colours) {
  const inks = [colours.accent, colours.purple, colours.gold, colours.blue, colours.pink];
  /** @type {object[]} */
  const traces = data.series.flatMap(({ name, points }, at) =>
    ["triangle-up", "triangle-down"].map((symbol, which) => ({
      name,
      legendgroup: name,
      showlegend: which === 0,
      mode: "lines+markers",
      x: points.map((each) => each.at),
      y: points.map((each) => each.values[which]),
      error_y: {
        array: points.map((each) => each.sd?.[which] ?? null),
        color: faded(inks[at % 5], 0.35),
        width: 0,
        thickness: 1.5,
      },
      marker: { symbol: at % 2 ? `${symbol}-open` : symbol, size: 9, color: inks[at % 5] },
      line: { width: 1.2, dash: at % 2 ? "dot" : "solid" },
      hovertemplate: "%{x}<br>%{y:.0f} mmHg",
    })),
  );
  if (data.symptoms.length) {
    traces.push({
      name: "Symptom or intervention",
      mode: "markers",
      x: data.symptoms.map(([at]) => at),
      y: data.symptoms.map(() => range[0] + 5),
      customdata: data.symptoms.map(([, words]) => words),
      marker: { symbol: "diamond", size: 10, color: colours.red },
      hovertemplate: "%{customdata}<extra></extra>",
    });
  }
  const label = { text: "Asleep", textposition: "top center", font: { size: 12 } };
  return plot(byId("trend-chart", HTMLElement), traces, {
    height: 360,
    margin: { l: 64, r: data.limits.length ? 112 : 28, t: 40, b: 56 },
    xaxis: {
      ...axis(colours, data.axis),
      type: "date",
      tickformatstops: TICKS,
      hoverformat: "%-d %b %Y, %H:%M",
    },
    yaxis: { ...axis(colours, "mmHg"), range },
    showlegend: true,
    legend: LEGEND,
    shapes: [
      ...data.asleep.map((each) => ({ ...band(each, faded(colours.sleep, 0.1)), label })),
      ...data.limits.map(([y, words]) => level(y, `${words} ${y}`, colours["text-muted"], "dash")),
    ],
  });
}

await keepDrawn(draw);
