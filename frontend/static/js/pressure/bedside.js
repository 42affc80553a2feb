/** Nothing typed at the bedside is lost to a refusal, a dropped connection or an ended sign-in. */

import { byId } from "../dom.js";

const root = byId("bedside", HTMLElement);
const offline = byId("offline", HTMLElement);
const signedOut = byId("signed-out", HTMLElement);
const TOKEN = "[name=csrfmiddlewaretoken]";

/** @param {Event} event @returns {XMLHttpRequest} */
const requestOf = (event) => /** @type {CustomEvent} */ (event).detail.xhr;

/** Signing in again changes the token. @param {string} page */
function renewTokens(page) {
  const fresh = new DOMParser().parseFromString(page, "text/html").querySelector(TOKEN);
  for (const each of root.querySelectorAll(TOKEN))
    each.setAttribute("value", fresh?.getAttribute("value") ?? "");
}

root.addEventListener("htmx:beforeOnLoad", (event) => {
  const request = requestOf(event);
  signedOut.hidden = !request.getResponseHeader("HX-Refresh");
  offline.hidden = request.status === 200;
  if (!signedOut.hidden) event.preventDefault();
  else if (offline.hidden) renewTokens(request.responseText);
});

root.addEventListener("htmx:sendError", () => {
  offline.hidden = false;
});

root.addEventListener("htmx:afterSettle", ({ target: form }) => {
  if (!(form instanceof HTMLFormElement)) return;
  const refusal = form.querySelector(".errorlist, .notice-error");
  const status = form.querySelector("[role=status]");
  if (status) status.textContent = refusal ? "Not saved." : "Saved.";
  (refusal ?? document.querySelector(".pressure-alerts"))?.scrollIntoView({ block: "center" });
});
