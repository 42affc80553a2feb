/** A session's live page: a panel for each device, and the alerts so far. */

import { byId, element, setText } from "../dom.js";
import { monitor } from "./monitor.js";
import { clockTime, keep, part, refill, showStanding, sleepPercent } from "./parts.js";
import { Scroller } from "./traces.js";
import { drawTrend } from "./trend.js";

/** @typedef {import("./types.js").Device} Device */

/** @type {Record<string, string>} */
const TONES = { good: "done", fair: "caution", poor: "failed" };
/** @type {WeakMap<HTMLElement, Scroller>} */
const scrollers = new WeakMap();

/**
 * @param {string} url of row 0
 * @param {number} key
 */
const urlOf = (url, key) => url.replace("/0/", `/${key}/`);

/**
 * @param {HTMLElement} panel
 * @param {Device} device
 */
function setUp(panel, device) {
  setText(part(panel, "name"), device.name);
  const form = part(panel, "close");
  form?.setAttribute("action", urlOf(form.getAttribute("action") ?? "", device.assignment));
  const scroller = new Scroller(part(panel, "traces"), device.zone);
  scrollers.set(panel, scroller);
  const [length, scale] = ["length", "scale"].map(
    (x) => /** @type {HTMLSelectElement} */ (part(panel, x)),
  );
  if (device.is_compressed || device.pressures) length.value = "30";
  const adjust = () => {
    [scroller.lengthS, scroller.halfRangeUv] = [Number(length.value), Number(scale.value)];
  };
  panel.addEventListener("change", adjust);
  adjust();
}

/**
 * @param {HTMLElement} panel
 * @param {Device} device
 * @param {boolean} isNew
 */
function showDevice(panel, device, isNew) {
  if (isNew) setUp(panel, device);
  showStanding(panel, device, []);
  part(panel, "signal").hidden = !device.stream;
  part(panel, "renew")?.toggleAttribute("hidden", !device.stream);
  part(panel, "close")?.toggleAttribute("hidden", device.state === "closing");
  if (!device.stream) return;
  const scroller = scrollers.get(panel);
  scroller?.refresh(urlOf(byId("live", HTMLElement).dataset.tracesUrl ?? "", device.stream));
  const contacts = device.contact.map((x) => ({ ...x, kohm: x.kohm && Math.round(x.kohm) }));
  refill(part(panel, "contact"), device.state === "stopped" ? [] : contacts, contactBadge);
  showSleep(panel, device);
  const readings = [...(device.pressures ?? [])].reverse().slice(0, 5);
  refill(part(panel, "pressures"), readings, (each) => readingRow(each, device.zone));
  const notes = [
    device.is_compressed
      ? "The device sends only the windows that show a pattern. Blank means not sent, not normal."
      : "EEG and EOG are shown from 0.5 to 35 Hz, without mains, and with negative up.",
    scroller?.unshownCount ? `${scroller.unshownCount} more channels are stored.` : "",
    device.lacks,
  ];
  if (device.pressures) notes[0] = "A reading appears a few seconds after each deflation.";
  setText(part(panel, "note"), notes.filter(Boolean).join(" "));
}

/**
 * @param {HTMLElement} panel
 * @param {Device} device
 */
function showSleep(panel, device) {
  part(panel, "sleep").hidden = !device.sleep;
  if (!device.sleep) return;
  const percent = sleepPercent(device);
  const hasBegun = device.sleep.percents.some((each) => each !== null);
  const unknown = hasBegun ? "Cannot be scored" : "Needs 30 s of good signal";
  setText(part(panel, "probability"), percent === null ? "–" : `${percent} %`);
  setText(part(panel, "verdict"), percent === null ? unknown : percent >= 50 ? "Asleep" : "Awake");
  drawTrend(part(panel, "trend"), device.sleep);
}

/** @param {import("./types.js").Contact} contact */
function contactBadge({ label, state, kohm, advice }) {
  const words = [`${label}: ${state === "unknown" ? "no signal now" : state}`];
  if (kohm !== null) words.push(`${kohm} kΩ`);
  const text = words.join(", ") + (advice ? ` (${advice})` : "");
  return element("li", { className: `badge badge-${TONES[state] ?? "plain"}` }, text);
}

/**
 * @param {string} title
 * @param {string} detail
 * @param {string} time
 */
function listRow(title, detail, time) {
  const words = [element("strong", {}, title), element("p", { className: "muted small" }, detail)];
  const at = element("span", { className: "muted nowrap" }, time);
  return element("li", {}, element("div", {}, ...words), at);
}

/**
 * @param {import("./types.js").Pressure} reading
 * @param {string} zone
 */
function readingRow({ values, pulse_bpm, source, note, at }, zone) {
  const title = values ? `${values} mmHg, pulse ${pulse_bpm}` : "No reading";
  return listRow(title, values ? `${source}. ${note}` : note, clockTime(at, zone));
}

/** @param {import("./types.js").Alert} alert */
function historyRow({ title, message, acknowledged, at, zone }) {
  const detail = acknowledged ? `${message} Acknowledged by ${acknowledged}` : message;
  return listRow(title, detail, clockTime(at, zone));
}

monitor((state) => {
  const keyOf = (/** @type {Device} */ x) => `${x.assignment}-${x.stream}-${Boolean(x.pressures)}`;
  const byKey = new Map(state.devices.map((each) => [keyOf(each), each]));
  keep(byId("devices", HTMLElement), "device", byKey, showDevice);
  refill(byId("history", HTMLElement), state.alerts, historyRow);
  byId("no-history", HTMLElement).hidden = state.alerts.length > 0;
}, false);
