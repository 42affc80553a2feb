/** A montage's rows: their names, filters and sensitivities. */

/** @import {Channel, Line, Montage, Row, Scene, Setup, View} from "./types.js" */

/** @type {Record<string, {name: string, bandsHz: Record<string, [number, number]>}>} */
export const PRESETS = {
  sleep: {
    name: "Sleep, 0.3–35 Hz",
    bandsHz: { eeg: [0.3, 35], eog: [0.3, 35], mixed: [0.3, 35], emg: [10, 100], ecg: [0.3, 70] },
  },
  eeg: {
    name: "EEG, 1–70 Hz",
    bandsHz: { eeg: [1, 70], eog: [1, 70], mixed: [1, 70], emg: [10, 100], ecg: [1, 70] },
  },
  none: { name: "Unfiltered", bandsHz: {} },
};

// Only these share a scale, and follow the clinical habit of drawing negative upwards.
const BIOPOTENTIALS = ["eeg", "eog", "emg", "mixed"];
const SENSITIVITY_STEPS = [1, 1.5, 2, 3, 5, 7];
const TALLEST_SWING_MM = 16;

/**
 * @param {Setup} setup
 * @param {Montage} montage
 * @returns {Row[]} its rows, then the second recording's channels
 */
export function rowsOf({ sources }, montage) {
  const alongside =
    sources[1]?.channels.flatMap((each, position) => (each.isTwin ? [] : plainRow(1, position))) ??
    [];
  return [...montage.rows.map((row) => ({ ...row, source: 0 })), ...alongside];
}

/**
 * @param {number} source
 * @param {number} position
 * @returns {Row}
 */
export function plainRow(source, position) {
  const unset = { role: null, high_pass_hz: null, low_pass_hz: null, per_mm: null };
  return { source, position, reference: null, ...unset };
}

/** @type {(setup: Setup, row: Row) => Channel} */
export const channelOf = (setup, row) => setup.sources[row.source].channels[row.position];

/** @type {(setup: Setup, row: Row) => string} */
export const roleOf = (setup, row) => row.role ?? channelOf(setup, row).role;

/** @type {(scene: Scene, row: Row) => boolean} */
export const isFlipped = ({ setup, view }, row) =>
  view.isNegativeUp && BIOPOTENTIALS.includes(roleOf(setup, row));

/** @type {(one: Channel, other: Channel) => boolean} */
export const areAlike = (one, other) => one.rateHz === other.rateHz && one.unit === other.unit;

/** @type {(channels: Channel[], channel: Channel) => boolean} */
export const hasAverage = (channels, channel) =>
  channels.some((each) => each.role === "eeg" && each.typicalSwing && areAlike(each, channel));

/**
 * @param {Setup} setup
 * @param {Row} row
 * @returns {string}
 */
export function nameOf(setup, row) {
  const { channels, title } = setup.sources[row.source];
  /** @param {number} position */
  const short = (position) => channels[position].name.replace(/^EEG |-REF$|-LE$|\.+$/gi, "");
  let name = row.role ? `${short(row.position)} as ${row.role.toUpperCase()}` : null;
  if (row.reference !== null) {
    name = `${short(row.position)} – ${row.reference === "average" ? "avg" : short(row.reference)}`;
  }
  const prefix = row.source ? `${title.replace("Recording ", "R")} · ` : "";
  return prefix + (name ?? channels[row.position].name);
}

/**
 * @param {Setup} setup
 * @param {View} view
 * @param {Row} row
 * @returns {[number, number]} high-pass and low-pass, with 0 for off
 */
export function bandHz(setup, view, row) {
  const [presetHigh, presetLow] = PRESETS[view.preset].bandsHz[roleOf(setup, row)] ?? [0, 0];
  const [high, low] = [row.high_pass_hz ?? presetHigh, row.low_pass_hz ?? presetLow];
  if (!low || high < low) return [high, low];
  // What was set on the row wins over the preset.
  return row.high_pass_hz === null ? [0, low] : [high, 0];
}

/** @type {(setup: Setup, view: View, row: Row) => string} */
export const apiRow = (setup, view, row) =>
  [row.position, row.reference ?? "", ...bandHz(setup, view, row)].join(":");

/** @type {(setup: Setup, row: Row) => string} */
export const sensitivityOf = (setup, row) =>
  row.per_mm === null ? "" : `${row.per_mm} ${channelOf(setup, row).unit}/mm`;

/**
 * @param {number} perMm
 * @param {number} steps
 * @returns {number} that many round values further on; with 0, the first that is no smaller
 */
export function steppedSensitivity(perMm, steps) {
  const decade = Math.floor(Math.log10(perMm));
  const ladder = [-1, 0, 1].flatMap((shift) =>
    SENSITIVITY_STEPS.map((step) => Number(`${step}e${decade + shift}`)),
  );
  const at = ladder.findIndex((value) => value >= perMm);
  const next = ladder[at + steps - (steps > 0 && ladder[at] > perMm ? 1 : 0)];
  return Math.min(Math.max(next, 1e-9), 1e9);
}

/**
 * Give a sensitivity to the rows on screen that have none. Like channels get the same one.
 * @param {Setup} setup
 * @param {View} view
 * @param {Line[]} lines those of the rows from `view.firstRow` on
 * @param {number} rowMm
 * @returns {Row[]}
 */
export function fittedRows(setup, view, lines, rowMm) {
  const onScreen = view.rows.slice(view.firstRow, view.firstRow + lines.length);
  if (onScreen.every((row) => row.per_mm !== null)) return view.rows;
  /** @param {Row} row */
  const kindOf = (row) => {
    const role = roleOf(setup, row);
    const group = BIOPOTENTIALS.includes(role) ? role : row.position;
    return `${row.source} ${group} ${channelOf(setup, row).unit}`;
  };
  /** @type {Map<string, number>} */
  const byKind = new Map();
  for (const kind of new Set(onScreen.map(kindOf))) {
    const swings = onScreen.flatMap((row, at) =>
      kindOf(row) === kind ? swingOf(channelOf(setup, row), lines[at]) || [] : [],
    );
    const swing = swings.sort((a, b) => a - b)[swings.length >> 1] ?? 100;
    const chosen = view.rows.find((row) => row.per_mm !== null && kindOf(row) === kind)?.per_mm;
    byKind.set(kind, chosen ?? steppedSensitivity(swing / Math.min(rowMm, TALLEST_SWING_MM), 0));
  }
  return view.rows.map((row) => ({
    ...row,
    per_mm: row.per_mm ?? byKind.get(kindOf(row)) ?? null,
  }));
}

/**
 * The channel's usual swing, unless the filters have taken most of that away, or it rests mostly.
 * @param {Channel} channel
 * @param {Line} line
 */
function swingOf({ typicalSwing, leastSwing }, { values }) {
  if (leastSwing > typicalSwing) return leastSwing;
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const cut = Math.floor(sorted.length / 200);
  const swing = sorted[sorted.length - 1 - cut] - sorted[cut];
  return swing > typicalSwing / 1000 && swing < typicalSwing / 3 ? swing : typicalSwing;
}
