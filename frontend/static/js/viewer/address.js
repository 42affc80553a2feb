/** The view in the page's address, so that a link reopens exactly it. */

/** @import {Row, Setup, View} from "./types.js" */

import { recall, remember } from "../storage.js";
import { areAlike, hasAverage, PRESETS, rowsOf } from "./rows.js";

const HABITS_KEY = "auricle.viewer";
// These carry over to the next recording, unless its address says otherwise.
const HABITS = ["montage", "filter", "notch", "up", "clock", "spectrogram"];
// Servers refuse a longer query; the fragment never reaches them.
const LONGEST_ROWS_IN_QUERY = 2000;
const ROW = /^(b?)(\d+)\*(\d+|a|)\*(eeg|eog|emg|ecg|)\*([\d.]*)\*([\d.]*)$/;

/** @returns {boolean} whether the address says where to open */
export const addressHasPlace = () => new URLSearchParams(location.search).has("t");

/**
 * Whatever is missing or makes no sense gets its default.
 * @param {Setup} setup
 * @returns {View}
 */
export function viewInAddress(setup) {
  const given = {
    ...recall(HABITS_KEY),
    ...Object.fromEntries(new URLSearchParams(`${location.search}&${location.hash.slice(1)}`)),
  };
  /** @type {(key: string, fallback: number) => number} */
  const number = (key, fallback) =>
    given[key] && Number.isFinite(Number(given[key])) ? Number(given[key]) : fallback;
  const montage = setup.montages.find((each) => each.key === given.montage) ?? setup.montages[0];
  const spelled = decodedRows(setup, given.rows);
  // Without an offset the second recording is newly chosen, so its rows cannot be there yet.
  const isNew = !("offset" in given) && !spelled?.some((row) => row.source);
  const added = isNew ? rowsOf(setup, { ...montage, rows: [] }) : [];
  const rows = spelled ? [...spelled, ...added] : rowsOf(setup, montage);
  const sensitivities = String(given.mm ?? "")
    .split("_")
    .flatMap(decodedRun);
  return {
    startS: number("t", 0),
    pageS: number("page", 30),
    montage: montage.key,
    rows: rows.map((row, at) => ({ ...row, per_mm: sensitivities[at] ?? row.per_mm })),
    firstRow: Math.floor(number("first", 0)),
    selectedRow: rows[number("row", -1)] ? number("row", -1) : null,
    preset: Object.hasOwn(PRESETS, given.filter) ? given.filter : "sleep",
    notchHz: [50, 60].includes(number("notch", 0)) ? number("notch", 0) : 0,
    isNegativeUp: given.up !== "0",
    showsClock: given.clock === "1" && setup.clockStartS !== null,
    showsSpectrogram: given.spectrogram === "1",
    offsetS: number("offset", setup.sources[1]?.offsetS ?? 0),
    listedLane: Math.floor(number("lane", -1)),
  };
}

/**
 * @param {Setup} setup
 * @param {View} view
 * @returns {URL}
 */
export function addressOf(setup, view) {
  const builtIn = setup.montages.find((each) => each.key === view.montage && !each.saved_by);
  const rows = encodedRows(view.rows);
  const values = {
    t: view.startS,
    page: view.pageS,
    montage: view.montage,
    filter: view.preset,
    notch: view.notchHz,
    up: Number(view.isNegativeUp),
    clock: Number(view.showsClock),
    spectrogram: Number(view.showsSpectrogram),
    mm: encodedRuns(view.rows.map((row) => row.per_mm)),
    first: view.firstRow || null,
    row: view.selectedRow,
    lane: view.listedLane,
    offset: setup.sources[1] ? view.offsetS : null,
    // A saved montage can be deleted, so its rows are spelled out too.
    rows: builtIn && encodedRows(rowsOf(setup, builtIn)) === rows ? null : rows,
  };
  const address = new URL(location.href);
  address.hash = "";
  const unnamed = setup.setsShown.filter(([key]) => !address.searchParams.has(key));
  if (address.pathname === setup.viewerUrl) {
    for (const [key, number] of unnamed) address.searchParams.append(key, String(number));
  }
  for (const [key, value] of Object.entries(values)) {
    const text = String(value);
    address.searchParams.delete(key);
    if (text.length > LONGEST_ROWS_IN_QUERY) address.hash += `&${key}=${text}`;
    else if (value !== null) address.searchParams.set(key, text);
  }
  return address;
}

/** @param {URL} address */
export function keepAddress(address) {
  history.replaceState(null, "", address);
  const habits = HABITS.map((key) => [key, address.searchParams.get(key)]);
  remember(HABITS_KEY, Object.fromEntries(habits));
}

/** @param {Row[]} rows */
function encodedRows(rows) {
  const fields = rows.map((row) => [
    `${row.source ? "b" : ""}${row.position}`,
    row.reference === "average" ? "a" : row.reference,
    row.role,
    row.high_pass_hz,
    row.low_pass_hz,
  ]);
  return fields.map((each) => each.join("*")).join("_");
}

/**
 * @param {Setup} setup
 * @param {unknown} text
 * @returns {Row[] | null} those that the recordings can give
 */
function decodedRows(setup, text) {
  /** @param {string} digits */
  const corner = (digits) => (digits && Number.isFinite(Number(digits)) ? Number(digits) : null);
  const rows = String(text)
    .split("_")
    .flatMap((part) => {
      const [, second, position, against, role, high, low] = ROW.exec(part) ?? [];
      const channels = setup.sources[second ? 1 : 0]?.channels ?? [];
      const [channel, other] = [channels[Number(position)], channels[Number(against)]];
      if (!channel) return [];
      const isPossible =
        against === "a" ? hasAverage(channels, channel) : other && areAlike(channel, other);
      if (against && !isPossible) return [];
      /** @type {Row} */
      const row = {
        source: second ? 1 : 0,
        position: Number(position),
        reference: against === "a" ? "average" : against ? Number(against) : null,
        role: role || null,
        high_pass_hz: corner(high),
        low_pass_hz: corner(low),
        per_mm: null,
      };
      return [row];
    });
  return rows.length ? rows : null;
}

/**
 * @param {(number | null)[]} values
 * @returns {string} such as 7*19_20*2
 */
function encodedRuns(values) {
  const starts = values.flatMap((value, at) => (at && value === values[at - 1] ? [] : [at]));
  const runs = starts.map((at, index) => [values[at], (starts[index + 1] ?? values.length) - at]);
  return runs.map((run) => run.join("*")).join("_");
}

/**
 * @param {string} run
 * @returns {(number | null)[]}
 */
function decodedRun(run) {
  const [value, count] = run.split("*").map(Number);
  const length = Math.max(0, Math.min(Math.floor(count) || 0, 4096));
  return Array(length).fill(value >= 1e-9 && value <= 1e9 ? value : null);
}
