/** What both live pages draw with. */

import { byId, setText } from "../dom.js";

/** @type {Record<string, [string, string]>} */
const STATES = {
  live: ["Live", "done"],
  behind: ["Catching up", "caution"],
  waiting: ["Waiting for a stream", "caution"],
  closing: ["Closing", "accent"],
  unwatched: ["Not analysed", "failed"],
  stopped: ["Data stopped", "failed"],
};

/**
 * @param {Element} root
 * @param {string} name
 * @returns {HTMLElement}
 */
export function part(root, name) {
  return /** @type {HTMLElement} */ (root.querySelector(`[data-part=${name}]`));
}

/**
 * Keeps one copy of a template for each item. Those that stay are not touched, so focus stays too.
 * @template T
 * @param {Element} list
 * @param {string} templateId
 * @param {Map<string, T>} items
 * @param {(made: HTMLElement, item: T, isNew: boolean) => void} fill
 */
export function keep(list, templateId, items, fill) {
  const shown = new Map([...list.children].map((x) => [x.getAttribute("data-key") ?? "", x]));
  for (const [key, each] of shown) if (!items.has(key)) each.remove();
  for (const [key, item] of items) {
    const model = byId(templateId, HTMLTemplateElement).content.children[0];
    const made = /** @type {HTMLElement} */ (shown.get(key) ?? model.cloneNode(true));
    made.dataset.key = key;
    fill(made, item, !shown.has(key));
    if (!shown.has(key)) list.append(made);
  }
}

/**
 * Builds a list again only if what it shows has changed.
 * @template T
 * @param {HTMLElement} list
 * @param {T[]} items
 * @param {(item: T) => Element} make
 */
export function refill(list, items, make) {
  const shown = JSON.stringify(items);
  if (list.dataset.shown !== shown) list.replaceChildren(...items.map(make));
  list.dataset.shown = shown;
  list.hidden = !items.length;
}

/**
 * @param {HTMLElement} place
 * @param {string} text hides it if empty
 */
export function say(place, text) {
  setText(place, text);
  place.hidden = !text;
}

/**
 * @param {HTMLElement} panel
 * @param {import("./types.js").Device} device
 * @param {string[]} about
 */
export function showStanding(panel, device, about) {
  const [words, tone] = STATES[device.state];
  setText(part(panel, "state"), words);
  part(panel, "state").className = `badge badge-${tone}`;
  say(part(panel, "warning"), device.warning);
  part(panel, "warning").classList.toggle("notice-error", tone === "failed");
  panel.classList.toggle("is-stale", device.state !== "live");
  const battery = device.battery === null ? "" : `Battery ${Math.round(100 * device.battery)} %`;
  const simulated = device.is_simulated ? "Simulated signal" : "";
  setText(part(panel, "about"), [...about, battery, simulated].filter(Boolean).join(" · "));
}

/**
 * An old figure must not pass for the present one.
 * @param {import("./types.js").Device} device
 * @returns {number | null}
 */
export function sleepPercent(device) {
  return device.state === "live" ? (device.sleep?.percents.at(-1) ?? null) : null;
}

/** @type {Map<string, Intl.DateTimeFormat>} */
const clocks = new Map();

/**
 * @param {string | number} at ISO 8601, or milliseconds since 1970
 * @param {string} zone
 */
export function clockTime(at, zone) {
  const clock =
    clocks.get(zone) ?? new Intl.DateTimeFormat("en-GB", { timeStyle: "medium", timeZone: zone });
  clocks.set(zone, clock);
  return clock.format(new Date(at));
}
