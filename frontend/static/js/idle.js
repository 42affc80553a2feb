/** Tells the server while someone is at work, and clears the screen once the sign-in has ended. */

import { cookie } from "./api.js";
import { byId } from "./dom.js";

const CHECK_EVERY_MS = 30_000;
const WARN_FROM_S = 90;

const warning = byId("idle-warning", HTMLElement);
// Nobody touches a monitor or a bedside clock during a trial.
const isWatched = document.querySelector("[data-stays-signed-in]") !== null;
let wasUsed = false;

async function check() {
  const method = wasUsed || isWatched ? "POST" : "GET";
  wasUsed = false;
  const response = await fetch(warning.dataset.url ?? "", {
    method,
    headers: { "X-Idle-Check": "yes", "X-CSRFToken": cookie("auricle_csrf") },
    redirect: "manual",
  }).catch(() => null);
  // A monitor stays, so that it sounds its own alarm.
  if (response?.type === "opaqueredirect" && !isWatched) location.assign(warning.dataset.out ?? "");
  else if (response?.ok) warning.hidden = (await response.json()).left_s > WARN_FROM_S;
}

for (const name of ["keydown", "pointerdown", "wheel"]) {
  const note = () => {
    const isFirst = !wasUsed;
    wasUsed = true;
    if (isFirst && !warning.hidden) check();
  };
  addEventListener(name, note, { capture: true, passive: true });
}
setInterval(check, CHECK_EVERY_MS);
