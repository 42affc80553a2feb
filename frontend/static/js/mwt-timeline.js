/** One strip for each trial: the probability of sleep, with the events above it. */

import { plot } from "./charts.js";
import { byId, pageData } from "./dom.js";
import { faded, onThemeChange, palette } from "./theme.js";

/**
 * @typedef {import("./theme.js").Palette} Palette
 * @typedef {{label: string, onset_min: number, duration_min: number}} TimelineEvent
 * @typedef {object} Trial
 * @property {number} number
 * @property {string} viewer_url
 * @property {number} lights_out_s
 * @property {number} end_min
 * @property {number} step_min
 * @property {(number | null)[]} probability
 * @property {number | null} sleep_onset_min
 * @property {TimelineEvent[]} events
 */

const STRIP_PX = 92;
const EVENT_ROW = 1.25;

/** @type {{length_min: number, trials: Trial[]}} */
const { length_min: lengthMin, trials } = pageData("timelines");
const chart = byId("timeline-chart", HTMLElement);

/** @param {number} index */
const axisOf = (index) => (index ? `y${index + 1}` : "y");

/**
 * @param {Trial} trial
 * @param {Palette} colours
 * @returns {object[]}
 */
function tracesOf(trial, colours) {
  /** @param {string} label */
  const labelled = (label) => trial.events.filter((event) => event.label === label);
  /** @param {string} label @param {object} marker */
  const bars = (label, marker) => ({
    type: "bar",
    x: labelled(label).map((event) => event.onset_min + event.duration_min / 2),
    width: labelled(label).map((event) => event.duration_min),
    y: labelled(label).map(() => (label === "sleep" ? 0.2 : EVENT_ROW + 0.1)),
    base: label === "sleep" ? EVENT_ROW - 0.1 : 0,
    marker,
    hoverinfo: "skip",
  });
  const hatching = { shape: "/", size: 6, fgcolor: colours.unscorable, bgcolor: colours.surface };
  return [
    bars("sleep", { color: colours.sleep, line: { width: 0 } }),
    bars("unscorable", { pattern: hatching, line: { color: colours.unscorable, width: 0.5 } }),
    {
      x0: trial.step_min / 2,
      dx: trial.step_min,
      y: trial.probability,
      mode: "lines",
      line: { color: colours.accent, width: 1.2 },
      hovertemplate: "%{x:.1f} min: probability %{y:.2f}<extra></extra>",
    },
    {
      x: labelled("microsleep").map((event) => event.onset_min + event.duration_min / 2),
      y: labelled("microsleep").map(() => EVENT_ROW),
      customdata: labelled("microsleep").map((event) => event.duration_min * 60),
      mode: "markers",
      marker: { symbol: "triangle-down", size: 10, color: colours.microsleep },
      hovertemplate: "Microsleep of %{customdata:.0f} s at %{x:.1f} min<extra></extra>",
    },
  ];
}

/**
 * The stretch after the trial ended, and the line at sleep onset.
 * @param {Trial} trial
 * @param {Palette} colours
 * @returns {object[]}
 */
function shapesOf({ end_min: endMin, sleep_onset_min: onsetMin }, colours) {
  const after = { type: "rect", x0: endMin, x1: lengthMin, line: { width: 0 } };
  /** @type {object[]} */
  const shapes = [{ ...after, fillcolor: faded(colours.unscorable, 0.1) }];
  if (onsetMin !== null) {
    const line = { color: colours.text, width: 1, dash: "dot" };
    shapes.push({ type: "line", x0: onsetMin, x1: onsetMin, line });
  }
  return shapes;
}

/**
 * @param {Palette} colours
 * @returns {object}
 */
function layoutOf(colours) {
  const axes = trials.map((trial, index) => [
    axisOf(index).replace("y", "yaxis"),
    {
      title: { text: `Trial ${trial.number}`, font: { size: 13, color: colours.text } },
      range: [-0.04, EVENT_ROW + 0.2],
      tickvals: [0, 1],
      fixedrange: true,
      zeroline: false,
      gridcolor: colours.line,
    },
  ]);
  return {
    ...Object.fromEntries(axes),
    grid: { rows: trials.length, columns: 1, pattern: "coupled", ygap: 0.18 },
    xaxis: {
      title: { text: "Minutes from lights-out", standoff: 6, font: { size: 13 } },
      range: [0, lengthMin],
      fixedrange: true,
      zeroline: false,
      gridcolor: colours.line,
    },
    shapes: trials.flatMap((trial, index) =>
      shapesOf(trial, colours).map((shape) => ({
        ...shape,
        yref: `${axisOf(index)} domain`,
        y0: 0,
        y1: 1,
      })),
    ),
    height: trials.length * STRIP_PX + 56,
    margin: { l: 56, r: 20, t: 12, b: 44 },
    barmode: "overlay",
    showlegend: false,
  };
}

/** @returns {Promise<any>} */
function draw() {
  const colours = palette();
  const traces = trials.flatMap((trial, index) =>
    tracesOf(trial, colours).map((trace) => ({ ...trace, yaxis: axisOf(index), meta: index })),
  );
  return plot(chart, traces, layoutOf(colours));
}

(await draw()).on("plotly_click", (/** @type {any} */ { points: [point] }) => {
  const trial = trials[point.data.meta];
  const startS = Math.max(0, Math.round(trial.lights_out_s + point.x * 60 - 15));
  location.assign(`${trial.viewer_url}?t=${startS}`);
});
onThemeChange(draw);
