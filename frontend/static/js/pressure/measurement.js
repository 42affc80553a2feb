/** A deflation over time, and its envelope, on which a clinician can drag the three points. */

import { axis, band, keepDrawn, LEGEND } from "../axes.js";
import { plot } from "../charts.js";
import { byId, pageData } from "../dom.js";
import { faded, palette } from "../theme.js";

/**
 * @typedef {import("../axes.js").Palette} Palette
 * @typedef {[number, number][]} Rows
 * @typedef {[number, number, number, boolean]} Beat its time, pressure, amplitude and whether it was used
 * @typedef {{step_s: number, pulse: number[], pressure_mmhg: number[], beats: Beat[], curve: Rows, rejected_s: Rows, published_envelope: Rows, unqualified_s: Rows}} Trace
 * @type {{trace: Trace, points: Record<string, number> | null, proposed: Record<string, number> | null, isInEar: boolean, isPublished: boolean}}
 */
const { trace, points: saved, proposed, isInEar, isPublished } = pageData("measurement");
const NAMES = ["systolic", "mean", "diastolic"];
const MARGIN = { l: 64, r: 28, t: 64, b: 56 };

const envelope = byId("envelope-chart", HTMLElement);
const form = document.querySelector("form#decision");
const times = trace.pulse.map((_, at) => at * trace.step_s);
const reach = [...trace.pressure_mmhg, ...Object.values(saved ?? {})];
const range = [Math.max(...reach) + 15, Math.min(...reach) - 5];
const applied = `${isInEar ? "Balloon" : "Cuff"} (mmHg)`;

/** @param {string} name */
const input = (name) => byId(`id_${name}_mmhg`, HTMLInputElement);

/** @returns {[string, number][]} */
function points() {
  const values = NAMES.map((name) => (form ? input(name).valueAsNumber : saved?.[name]));
  return NAMES.flatMap((name, at) =>
    Number.isFinite(values[at]) ? [[name, Number(values[at])]] : [],
  );
}

/** @param {string} name */
const titled = (name) => name[0].toUpperCase() + name.slice(1);

/** @param {Palette} colours */
function drawDeflation(colours) {
  const passed = points().filter(
    ([, value]) => value <= trace.pressure_mmhg[0] && value >= Math.min(...trace.pressure_mmhg),
  );
  const line = { mode: "lines", x: times, hovertemplate: "%{x:.1f} s, %{y:.1f}<extra></extra>" };
  const traces = [
    { ...line, y: trace.pulse, line: { color: colours.trace, width: 1 } },
    { ...line, y: trace.pressure_mmhg, yaxis: "y2", line: { color: colours.accent, width: 2 } },
    {
      mode: "markers+text",
      yaxis: "y2",
      x: passed.map(([, value]) => times[trace.pressure_mmhg.findIndex((each) => each <= value)]),
      y: passed.map(([, value]) => value),
      text: passed.map(([name]) => titled(name)),
      textposition: "top right",
      marker: { color: colours.text, size: 8 },
      cliponaxis: false,
      hoverinfo: "skip",
    },
  ];
  const rejected =
    isPublished && trace.published_envelope.length ? trace.unqualified_s : trace.rejected_s;
  return plot(byId("deflation-chart", HTMLElement), traces, {
    height: 340,
    margin: { ...MARGIN, t: 16 },
    showlegend: false,
    xaxis: {
      ...axis(colours, "Time in the deflation (s); drag to zoom"),
      anchor: "y2",
      fixedrange: false,
    },
    yaxis: { ...axis(colours, "Pulse"), domain: [0.48, 1], showticklabels: false, showgrid: false },
    yaxis2: { ...axis(colours, applied), domain: [0, 0.44] },
    shapes: rejected.map((each) => band(each, faded(colours.unscorable, 0.22))),
  });
}

/** @param {Palette} colours */
function drawEnvelope(colours) {
  const hovertemplate = "%{x:.0f} mmHg<extra></extra>";
  /** @type {(name: string, isUsed: boolean, marker: object) => object} */
  const beats = (name, isUsed, marker) => {
    const own = trace.beats.filter((each) => each[3] === isUsed);
    return {
      name,
      mode: "markers",
      x: own.map((each) => each[1]),
      y: own.map((each) => each[2]),
      marker,
      hovertemplate,
    };
  };
  /** @type {(name: string, rows: Rows, line: object) => object} */
  const curve = (name, rows, line) => ({
    name,
    mode: "lines",
    x: rows.map(([x]) => x),
    y: rows.map(([, y]) => y),
    line,
    hoverinfo: "skip",
  });
  const traces = [
    beats("Beat", true, { color: colours.trace, size: 6 }),
    beats("Rejected", false, { color: colours.unscorable, symbol: "x-thin-open", size: 7 }),
    curve("Model", trace.curve, { color: colours.accent, width: 2 }),
    curve("As published", trace.published_envelope, {
      color: colours.purple,
      width: 1.2,
      dash: "dot",
    }),
  ];
  const anchors = { systolic: "right", mean: "center", diastolic: "left" };
  return plot(envelope, traces, {
    height: 360,
    margin: { ...MARGIN, autoexpand: false },
    xaxis: { ...axis(colours, applied), range, automargin: false },
    yaxis: {
      ...axis(colours, "Amplitude"),
      automargin: false,
      ...(trace.curve.length ? { range: [0, 1.35] } : { rangemode: "tozero" }),
    },
    showlegend: true,
    legend: { ...LEGEND, y: 1.11 },
    shapes: points().map(([name, x]) => ({
      type: "line",
      yref: "paper",
      x0: x,
      x1: x,
      y0: 0,
      y1: 1,
      line: { color: colours.text, width: 1.5, dash: name === "mean" ? "dash" : "solid" },
    })),
    annotations: points().map(([name, x]) => ({
      x,
      y: 1,
      yref: "paper",
      yanchor: "bottom",
      xanchor: anchors[/** @type {keyof anchors} */ (name)],
      text: `${titled(name)} ${Math.round(x)}`,
      showarrow: false,
      font: { color: colours.text },
    })),
  });
}

/** @param {Palette} colours */
const draw = (colours) => Promise.all([drawDeflation(colours), drawEnvelope(colours)]);

/** @param {string} verdict */
function radio(verdict) {
  return /** @type {HTMLInputElement} */ (form?.querySelector(`[value=${verdict}]`));
}

/** @param {PointerEvent} event */
function pressureAt(event) {
  const { left, width } = envelope.getBoundingClientRect();
  const share = (event.clientX - left - MARGIN.l) / (width - MARGIN.l - MARGIN.r);
  return range[0] + Math.min(Math.max(share, 0), 1) * (range[1] - range[0]);
}

function moved() {
  radio("moved").checked = true;
  draw(palette());
}

function allowMoving() {
  const reachMmhg = (range[0] - range[1]) / 25;
  /** @param {PointerEvent} event */
  const lineNear = (event) => {
    const away = points().map(([name, value]) => ({
      name,
      by: Math.abs(value - pressureAt(event)),
    }));
    return away.filter(({ by }) => by < reachMmhg).sort((a, b) => a.by - b.by)[0]?.name;
  };
  /** @type {string | undefined} */
  let held;
  let gripMmhg = 0;
  envelope.addEventListener("pointerdown", (event) => {
    held = lineNear(event);
    if (!held) return;
    gripMmhg = input(held).valueAsNumber - pressureAt(event);
    event.preventDefault();
    envelope.setPointerCapture(event.pointerId);
  });
  envelope.addEventListener("pointermove", (event) => {
    envelope.classList.toggle("is-movable", Boolean(held ?? lineNear(event)));
    if (!held) return;
    input(held).value = (pressureAt(event) + gripMmhg).toFixed(0);
    moved();
  });
  envelope.addEventListener("lostpointercapture", () => {
    held = undefined;
  });
  for (const name of NAMES) input(name).addEventListener("input", moved);
  // Accepting means the machine's points, so those are what must show.
  radio("accepted").addEventListener("change", () => {
    for (const name of NAMES) input(name).value = String(proposed?.[name] ?? "");
    draw(palette());
  });
}

await keepDrawn(draw);
if (form) allowMoving();
