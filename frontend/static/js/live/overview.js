/** A card for each device that is on a session. */

import { byId, setText } from "../dom.js";
import { monitor } from "./monitor.js";
import { clockTime, keep, part, showStanding, sleepPercent } from "./parts.js";

/**
 * @param {import("./types.js").Device} device
 * @param {import("./types.js").Alert[]} alerts its session's, the newest first
 * @returns {[string, string]}
 */
function headline(device, alerts) {
  if (device.sleep) {
    const percent = sleepPercent(device);
    return ["Probability of sleep", percent === null ? "–" : `${percent} %`];
  }
  if (device.pressures) {
    const last = device.pressures.at(-1);
    if (!last) return ["Latest reading", "None yet"];
    const label = `${last.source}, ${clockTime(last.at, device.zone)}`;
    return [label, last.values ? `${last.values} mmHg` : "No reading"];
  }
  const pattern = alerts.find((each) => each.kind === "pattern");
  if (pattern) return ["Latest seizure pattern", clockTime(pattern.at, device.zone)];
  return ["Alerts to acknowledge", String(alerts.filter((each) => each.is_open).length)];
}

/** @param {import("./types.js").Device} device */
function contactWords({ contact, state }) {
  const known = state === "live" ? contact.filter((each) => each.state !== "unknown") : [];
  const bad = known.filter((each) => each.state !== "good");
  if (bad.length) return `Check ${bad.map((each) => `${each.label} (${each.state})`).join(", ")}`;
  return known.length ? "Contact is good" : "";
}

monitor((state) => {
  const byKey = new Map(state.devices.map((each) => [String(each.assignment), each]));
  keep(byId("devices", HTMLElement), "device", byKey, (card, device) => {
    setText(part(card, "session"), device.session);
    part(card, "session").setAttribute("href", device.url);
    showStanding(card, device, [device.study, device.name]);
    const own = state.alerts.filter((each) => each.url === device.url);
    const [label, value] = headline(device, own);
    setText(part(card, "label"), label);
    setText(part(card, "value"), value);
    setText(part(card, "contact"), contactWords(device));
  });
}, true);
