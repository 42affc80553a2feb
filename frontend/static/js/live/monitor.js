/** What both live pages do: follow the state, sound the alarm, and take acknowledgements. */

import { call } from "../api.js";
import { byId, setText } from "../dom.js";
import { clockTime, keep, part, say } from "./parts.js";
import { follow } from "./polling.js";
import { alarm, chime } from "./sound.js";

/** @typedef {import("./types.js").Alert} Alert */

const root = byId("live", HTMLElement);
const plainTitle = document.title;

/**
 * @param {(state: import("./types.js").State) => void} show
 * @param {boolean} namesSessions
 */
export function monitor(show, namesSessions) {
  /** @type {Set<string> | null} */
  let seen = null;
  let openCount = 0;
  follow(
    root.dataset.url ?? "",
    (state) => {
      const open = state.alerts.filter((each) => each.is_open);
      const isNew = (/** @type {Alert} */ each) => seen && !seen.has(each.key);
      if (state.alerts.some((each) => isNew(each) && !each.is_open)) chime();
      seen = new Set(state.alerts.map((each) => each.key));
      openCount = open.length;
      const byKey = new Map(open.map((each) => [each.key, each]));
      keep(byId("open-alerts", HTMLElement), "open-alert", byKey, (row, alert, isFresh) => {
        if (isFresh) fillAlert(row, alert, namesSessions);
      });
      byId("no-devices", HTMLElement).hidden = state.devices.length > 0;
      show(state);
      root.ariaBusy = "false";
    },
    (problem) => {
      say(byId("live-problem", HTMLElement), problem);
      root.classList.toggle("is-stale", Boolean(problem));
      const sign = problem ? "Not live · " : openCount ? `(${openCount}) Alert · ` : "";
      document.title = sign + plainTitle;
      if (problem || openCount) alarm();
    },
  );
  const stayAwake = () => navigator.wakeLock?.request("screen").catch(() => null);
  document.addEventListener("visibilitychange", stayAwake);
  stayAwake();
}

/**
 * @param {HTMLElement} row
 * @param {Alert} alert
 * @param {boolean} namesSession
 */
function fillAlert(row, alert, namesSession) {
  setText(part(row, "title"), alert.title);
  setText(part(row, "at"), `at ${clockTime(alert.at, alert.zone)}`);
  setText(part(row, "message"), alert.message);
  say(part(row, "where"), namesSession ? `${alert.study} ${alert.session}` : "");
  part(row, "where").setAttribute("href", alert.url);
  const form = part(row, "form");
  const action = /** @type {HTMLInputElement} */ (form.querySelector("input"));
  form.hidden = !alert.acknowledge_url;
  action.required = alert.needs_action;
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    call(alert.acknowledge_url, { body: { action: action.value } }).catch((error) =>
      say(part(row, "refusal"), `Not acknowledged. ${error.message}`),
    );
  });
}
