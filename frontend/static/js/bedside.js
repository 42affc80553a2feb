/** The bedside page's clocks. They count from times the server keeps, so a reload loses nothing. */

import { byId, setText } from "./dom.js";
import { formatTime } from "./viewer/time.js";

const root = byId("bedside", HTMLElement);
const [navigation] = /** @type {PerformanceNavigationTiming[]} */ (
  performance.getEntriesByType("navigation")
);
// The tablet's own clock may be wrong; only its rate is trusted.
const serverAheadMs =
  Date.parse(root.dataset.now ?? "") - (performance.timeOrigin + navigation.responseStart);
const wallClock = new Intl.DateTimeFormat("en-GB", {
  timeStyle: "medium",
  timeZone: root.dataset.zone,
});

function tick() {
  const nowMs = Date.now() + serverAheadMs;
  setText(byId("wall-clock", HTMLElement), wallClock.format(nowMs));
  for (const clock of root.querySelectorAll("[data-from]")) {
    const { from = "", limitS = "0" } = /** @type {HTMLElement} */ (clock).dataset;
    const sinceS = (nowMs - Date.parse(from)) / 1000;
    const leftS = Number(limitS) - sinceS;
    clock.classList.toggle("is-over", leftS <= 0);
    const texts = { since: Math.max(sinceS, 0), left: Math.abs(Math.ceil(leftS)) };
    for (const [name, seconds] of Object.entries(texts)) {
      for (const place of clock.querySelectorAll(`.${name}`))
        setText(place, formatTime(seconds, null));
    }
  }
}

/** A tablet must not go dark in the middle of a trial. Browsers allow this only over HTTPS. */
function stayAwake() {
  navigator.wakeLock?.request("screen").catch(() => null);
}

tick();
setInterval(tick, 200);
stayAwake();
document.addEventListener("visibilitychange", stayAwake);
