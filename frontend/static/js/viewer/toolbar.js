/** The toolbar and the display settings: they change the view, and show it. */

/** @import {View} from "./types.js" */
/** @import {Viewer} from "./viewer.js" */

import { byId, setText } from "../dom.js";
import { remember } from "../storage.js";
import { addressOf } from "./address.js";
import { chooseMontage, pageLengthsS, zoom } from "./navigation.js";
import { PRESETS, sensitivityOf } from "./rows.js";
import { clockOf, formatLength, formatTime, parseTime } from "./time.js";
import { rowsThatFit } from "./traces.js";
import { CALIBRATION_KEY, CSS_PX_PER_MM } from "./viewer.js";

const position = byId("position", HTMLInputElement);
const pageLength = byId("page-length", HTMLSelectElement);
const montage = byId("montage", HTMLSelectElement);
const preset = byId("preset", HTMLSelectElement);
const notch = byId("notch", HTMLSelectElement);
const offset = byId("offset", HTMLInputElement);
const freeLength = new Option();
const switches = /** @type {const} */ ([
  ["isNegativeUp", byId("negative-up", HTMLInputElement)],
  ["showsClock", byId("clock-time", HTMLInputElement)],
  ["showsSpectrogram", byId("shows-spectrogram", HTMLInputElement)],
]);

/** @param {Viewer} viewer */
export function connectToolbar(viewer) {
  const { setup } = viewer.scene;
  for (const lengthS of pageLengthsS(setup.durationS)) {
    const isAll = lengthS > 30 && lengthS >= setup.durationS;
    pageLength.add(new Option(isAll ? "All" : formatLength(lengthS), String(lengthS)));
  }
  pageLength.add(freeLength);
  for (const [key, { name }] of Object.entries(PRESETS)) preset.add(new Option(name, key));
  listMontages(viewer);
  pageLength.onchange = () => zoom(viewer, Number(pageLength.value));
  montage.onchange = () => chooseMontage(viewer, montage.value);
  preset.onchange = () => viewer.change({ preset: preset.value });
  notch.onchange = () => viewer.change({ notchHz: Number(notch.value) });
  offset.oninput = () => offset.value && viewer.change({ offsetS: offset.valueAsNumber });
  for (const [key, box] of switches) box.onchange = () => viewer.change({ [key]: box.checked });
  position.oninput = () => position.setCustomValidity("");
  position.onkeydown = (event) => void (event.key === "Enter" && goToTypedTime(viewer));
  position.onblur = () => showView(viewer);
  connectCalibration(viewer);
  connectReloadingChoices(viewer);
  viewer.addEventListener("view", () => showView(viewer));
}

/** @param {Viewer} viewer */
export function listMontages({ scene: { setup } }) {
  montage.replaceChildren(...setup.montages.map(({ key, name }) => new Option(name, key)));
}

/** @param {Viewer} viewer */
export async function copyLink(viewer) {
  const address = addressOf(viewer.scene.setup, viewer.scene.view);
  const { viewerUrl } = viewer.scene.setup;
  // Only its scorer can open a workstation, so the link is to the viewer, without their marks.
  if (address.pathname !== viewerUrl) address.searchParams.delete("lane");
  address.pathname = viewerUrl;
  try {
    await navigator.clipboard.writeText(address.href);
    viewer.say("A link to this view was copied.");
  } catch {
    prompt("Copy this link:", address.href);
  }
}

/** @param {Viewer} viewer */
function goToTypedTime(viewer) {
  const { setup, view } = viewer.scene;
  const clock = clockOf(viewer.scene);
  const startS = parseTime(position.value, clock, view.startS, setup.durationS);
  if (startS !== null) {
    viewer.change({ startS });
    return viewer.stage.focus();
  }
  const [first, last] = [0, setup.durationS].map((at) => formatTime(at, clock));
  position.setCustomValidity(`Enter a time from ${first} to ${last}.`);
  position.reportValidity();
}

/** @param {Viewer} viewer */
function connectCalibration(viewer) {
  const measured = byId("bar-mm", HTMLInputElement);
  const barPx = 100 * CSS_PX_PER_MM;
  measured.value = String(Math.round(barPx / viewer.scene.pxPerMm));
  measured.onchange = () => {
    if (!measured.reportValidity()) return;
    viewer.scene.pxPerMm = barPx / measured.valueAsNumber;
    remember(CALIBRATION_KEY, viewer.scene.pxPerMm);
    viewer.redraw();
  };
}

/**
 * Other sets and another recording come with the page, so choosing them loads it again.
 * @param {Viewer} viewer
 */
function connectReloadingChoices(viewer) {
  const form = byId("alongside", HTMLFormElement);
  form.onsubmit = (event) => {
    event.preventDefault();
    const { setup, view } = viewer.scene;
    const chosen = new FormData(form);
    const keepsSecond =
      chosen.get("with") === (new URLSearchParams(location.search).get("with") ?? "");
    const rows = keepsSecond ? view.rows : view.rows.filter((row) => !row.source);
    const address = addressOf(setup, { ...view, rows });
    for (const key of [...chosen.keys(), "lane"]) address.searchParams.delete(key);
    for (const [key, value] of chosen) address.searchParams.append(key, String(value));
    if (!keepsSecond) address.searchParams.delete("offset");
    history.replaceState(null, "", address);
    location.reload();
  };
}

/** @param {Viewer} viewer */
function showView(viewer) {
  const { setup, view } = viewer.scene;
  const start = formatTime(view.startS, clockOf(viewer.scene), view.pageS < 5);
  if (document.activeElement !== position) {
    position.value = start;
    position.setCustomValidity("");
  }
  freeLength.hidden = pageLengthsS(setup.durationS).includes(view.pageS);
  if (!freeLength.hidden)
    Object.assign(freeLength, { text: formatLength(view.pageS), value: view.pageS });
  pageLength.value = String(view.pageS);
  montage.value = view.montage;
  preset.value = view.preset;
  notch.value = String(view.notchHz);
  if (document.activeElement !== offset) offset.value = String(view.offsetS);
  for (const [key, box] of switches) box.checked = view[key];
  const sensitivity = sensitivityOf(setup, view.rows[view.selectedRow ?? view.firstRow]);
  setText(byId("sensitivity", HTMLElement), sensitivity);
  showRowRange(viewer, view);
  Object.assign(byId("overview-slider", HTMLElement), {
    ariaValueMax: Math.ceil(setup.durationS),
    ariaValueNow: view.startS,
    ariaValueText: start,
  });
}

/**
 * @param {Viewer} viewer
 * @param {View} view
 */
function showRowRange({ stage }, { rows, firstRow }) {
  const count = rowsThatFit(stage, rows);
  byId("row-range", HTMLElement).hidden = count === rows.length;
  const words = `Rows ${firstRow + 1}–${firstRow + count} of ${rows.length}`;
  setText(byId("row-range-words", HTMLElement), words);
}
