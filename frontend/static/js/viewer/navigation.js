/** The commands that move through the recording and change how it is drawn. */

/** @import {Command} from "./keys.js" */
/** @import {View} from "./types.js" */
/** @import {Viewer} from "./viewer.js" */

import { byId } from "../dom.js";
import { nameOf, PRESETS, rowsOf, steppedSensitivity } from "./rows.js";
import { rowsThatFit } from "./traces.js";

const HOUR_S = 3600;
const PAGE_LENGTHS_S = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200].concat(
  [1, 2, 4, 8, 12, 24, 48, 168].map((hours) => hours * HOUR_S),
);

/**
 * @param {number} durationS
 * @returns {number[]} shortest first; the last shows the whole recording
 */
export function pageLengthsS(durationS) {
  const wholeS = Math.max(Math.ceil(durationS), 30);
  return [...PAGE_LENGTHS_S.filter((lengthS) => lengthS < wholeS), wholeS];
}

/**
 * @param {Viewer} viewer
 * @param {number} pageS
 * @param {number} [share] of the page at which the time stays put
 */
export function zoom(viewer, pageS, share = 0.5) {
  const { setup, view } = viewer.scene;
  const startS = view.startS + (view.pageS - pageS) * share;
  const tidyS = pageS >= 5 && share === 0.5 ? Math.round(startS) : startS;
  viewer.change({ pageS, startS: Math.min(tidyS, Math.ceil(setup.durationS - pageS)) });
}

/**
 * @param {Viewer} viewer
 * @param {string} key
 */
export function chooseMontage(viewer, key) {
  const { setup } = viewer.scene;
  const montage = setup.montages.find((each) => each.key === key) ?? setup.montages[0];
  const { name, missing_count: missing } = montage;
  const rows = rowsOf(setup, montage);
  viewer.change({ montage: montage.key, rows, firstRow: 0, selectedRow: null });
  viewer.say(
    missing ? `${name}, without ${missing} of its rows, which this recording lacks` : name,
  );
}

/**
 * @param {Viewer} viewer
 * @param {number | null} selectedRow
 */
export function selectRow(viewer, selectedRow) {
  const { setup, view } = viewer.scene;
  const row = view.rows[selectedRow ?? -1];
  viewer.say(row ? `${nameOf(setup, row)} is selected` : "No channel is selected");
  if (!row || selectedRow === null) return viewer.change({ selectedRow: null });
  const leastFirst = selectedRow + 1 - rowsThatFit(viewer.stage, view.rows);
  viewer.change({
    selectedRow,
    firstRow: Math.min(selectedRow, Math.max(view.firstRow, leastFirst)),
  });
}

/**
 * @template T
 * @param {T[]} values
 * @param {T} current
 * @returns {T} the next, and after the last the first
 */
export const following = (values, current) => values[(values.indexOf(current) + 1) % values.length];

/**
 * @param {Viewer} viewer
 * @returns {Command[]}
 */
export function movingCommands(viewer) {
  const { durationS } = viewer.scene.setup;
  const lengthsS = pageLengthsS(durationS);
  /** @type {(startOf: (view: View) => number) => () => void} */
  const goTo = (startOf) => () => viewer.change({ startS: startOf(viewer.scene.view) });
  /** @type {(lengthOf: (pageS: number) => number | undefined) => () => void} */
  const zoomTo = (lengthOf) => () => {
    const { pageS } = viewer.scene.view;
    zoom(viewer, lengthOf(pageS) ?? pageS);
  };
  /** @param {View} view */
  const nudgeS = ({ pageS }) => (pageS >= 10 && pageS <= 60 ? 1 : pageS / 10);
  return [
    {
      id: "forward",
      keys: ["ArrowRight", "PageDown"],
      does: "Next page",
      run: goTo(() => viewer.startAfter(1)),
    },
    {
      id: "back",
      keys: ["ArrowLeft", "PageUp"],
      does: "Previous page",
      run: goTo(() => viewer.startAfter(-1)),
    },
    {
      keys: ["Shift+ArrowRight"],
      does: "A little on",
      run: goTo((view) => view.startS + nudgeS(view)),
    },
    {
      keys: ["Shift+ArrowLeft"],
      does: "A little back",
      run: goTo((view) => view.startS - nudgeS(view)),
    },
    { keys: ["Home"], does: "First page", run: goTo(() => 0) },
    { keys: ["End"], does: "Last page", run: goTo((view) => Math.ceil(durationS - view.pageS)) },
    { keys: ["G"], does: "Go to a time", run: () => byId("position", HTMLInputElement).select() },
    {
      keys: ["+", "="],
      fitsAdjusting: true,
      does: "Zoom in",
      run: zoomTo((pageS) => lengthsS.findLast((each) => each < pageS)),
    },
    {
      keys: ["-"],
      fitsAdjusting: true,
      does: "Zoom out",
      run: zoomTo((pageS) => lengthsS.find((each) => each > pageS)),
    },
  ];
}

/**
 * @param {Viewer} viewer
 * @returns {Command[]}
 */
export function displayCommands(viewer) {
  const { setup } = viewer.scene;
  /** @type {(changesOf: (view: View) => Partial<View>) => () => void} */
  const apply = (changesOf) => () => viewer.change(changesOf(viewer.scene.view));
  /** @param {number} steps */
  const rescale = (steps) =>
    apply(({ rows, selectedRow }) => ({
      rows: rows.map((row, at) =>
        row.per_mm && (selectedRow ?? at) === at
          ? { ...row, per_mm: steppedSensitivity(row.per_mm, steps) }
          : row,
      ),
    }));
  /** @param {number} step */
  const stepRow = (step) => () => {
    const { selectedRow, firstRow, rows } = viewer.scene.view;
    const entry = step > 0 ? firstRow : firstRow + rowsThatFit(viewer.stage, rows) - 1;
    selectRow(viewer, selectedRow === null ? entry : selectedRow + step);
  };
  /** @param {number} screens */
  const scroll = (screens) =>
    apply(({ firstRow, rows }) => ({
      firstRow: firstRow + screens * rowsThatFit(viewer.stage, rows),
    }));
  const nextMontage = () => {
    const keys = setup.montages.map((each) => each.key);
    chooseMontage(viewer, following(keys, viewer.scene.view.montage));
  };
  return [
    {
      id: "larger",
      keys: ["ArrowUp"],
      does: "Larger traces, or the selected one",
      run: rescale(-1),
    },
    { id: "smaller", keys: ["ArrowDown"], does: "Smaller traces", run: rescale(1) },
    { keys: ["J"], does: "Select the next channel", run: stepRow(1) },
    { keys: ["K"], does: "Select the previous channel", run: stepRow(-1) },
    {
      id: "laterRows",
      keys: ["Shift+ArrowDown"],
      does: "More channels, if not all fit",
      run: scroll(1),
    },
    { id: "earlierRows", keys: ["Shift+ArrowUp"], does: "The channels before", run: scroll(-1) },
    { keys: ["M"], fitsAdjusting: true, does: "Next montage", run: nextMontage },
    {
      keys: ["F"],
      fitsAdjusting: true,
      does: "Next filter preset",
      run: apply(({ preset }) => ({ preset: following(Object.keys(PRESETS), preset) })),
    },
    {
      keys: ["V"],
      fitsAdjusting: true,
      does: "Spectrogram on or off",
      run: apply((view) => ({ showsSpectrogram: !view.showsSpectrogram })),
    },
  ];
}
