/** A subject's monitoring day by day, and seizures by the hour beside the time that was covered. */

import { plot } from "./charts.js";
import { byId, pageData } from "./dom.js";
import { onThemeChange, palette } from "./theme.js";

/**
 * @typedef {[number, number, number]} Bar a day's place, the first hour and the length in hours
 * @typedef {[number, number, string]} Point a day's place, the hour and some words
 * @type {{days: string[], observed: Bar[], screened: Bar[], seizures: Point[], diary: Point[], countByHour: number[], coveredByHourH: number[]}}
 */
const data = pageData("seizure-charts");
const HOURS = [0, 6, 12, 18, 24];
const height = Math.max(300, 110 + 22 * data.days.length);

/** @param {import("./theme.js").Palette} colours */
function axes(colours) {
  const plain = { fixedrange: true, zeroline: false, gridcolor: colours.line, automargin: true };
  const ticktext = HOURS.map((hour) => `${String(hour).padStart(2, "0")}:00`);
  const title = { text: "Device's clock", standoff: 8 };
  return {
    plain,
    clock: { ...plain, range: [0, 24], tickvals: HOURS, ticktext, title, ticklabelstandoff: 6 },
  };
}

function drawDays() {
  const colours = palette();
  const { plain, clock } = axes(colours);
  /** @type {(name: string, own: Bar[], color: string, opacity: number) => object} */
  const bars = (name, own, color, opacity) => ({
    name,
    type: "bar",
    orientation: "h",
    y: own.map(([day]) => day),
    base: own.map(([, first]) => first),
    x: own.map(([, , length]) => length),
    width: 0.3,
    marker: { color, line: { width: 0 } },
    opacity,
    hoverinfo: "skip",
  });
  /** @type {(name: string, own: Point[], shift: number, marker: object) => object} */
  const points = (name, own, shift, marker) => ({
    name,
    mode: "markers",
    y: own.map(([day]) => day + shift),
    x: own.map(([, hour]) => hour),
    customdata: own.map(([, , words]) => words),
    marker: { size: 9, ...marker },
    cliponaxis: false,
    hovertemplate: "%{customdata}",
  });
  const traces = [
    bars("Screened only", data.screened, colours.unscorable, 0.35),
    bars("Observed", data.observed, colours.accent, 0.8),
    points("Seizure", data.seizures, -0.26, { symbol: "triangle-down", color: colours.red }),
    points("Diary", data.diary, 0.26, { symbol: "circle-open", color: colours.text }),
  ];
  return plot(byId("days-chart", HTMLElement), traces, {
    height,
    barmode: "overlay",
    margin: { l: 20, r: 28, t: 40, b: 56 },
    xaxis: clock,
    yaxis: {
      ...plain,
      showgrid: false,
      range: [data.days.length - 0.5, -0.5],
      tickvals: data.days.map((_, at) => at),
      ticktext: data.days,
      ticklabelstandoff: 8,
    },
    showlegend: true,
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom", itemclick: false },
  });
}

function drawHours() {
  const colours = palette();
  const { plain, clock } = axes(colours);
  const bar = { type: "bar", x: data.countByHour.map((_, hour) => hour + 0.5), width: 0.85 };
  const most = Math.max(1, ...data.countByHour);
  const traces = [
    {
      ...bar,
      y: data.countByHour,
      marker: { color: colours.red },
      hovertemplate: "%{y}<extra></extra>",
    },
    {
      ...bar,
      y: data.coveredByHourH,
      yaxis: "y2",
      marker: { color: colours.accent, opacity: 0.8 },
      hovertemplate: "%{y:.1f} h<extra></extra>",
    },
  ];
  return plot(byId("hours-chart", HTMLElement), traces, {
    height,
    showlegend: false,
    margin: { l: 68, r: 28, t: 20, b: 56 },
    xaxis: { ...clock, anchor: "y2" },
    yaxis: {
      ...plain,
      domain: [0.44, 1],
      range: [0, 1.08 * most],
      dtick: Math.ceil(most / 4),
      title: { text: "Seizures" },
    },
    yaxis2: { ...plain, domain: [0, 0.34], nticks: 3, title: { text: "Covered (h)" } },
  });
}

const draw = () => Promise.all([drawDays(), drawHours()]);

await draw();
onThemeChange(draw);
