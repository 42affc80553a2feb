/** Sends the bedside page's presses without leaving it, so a lost connection leaves the clock. */

import { byId, setText } from "./dom.js";

const PATIENCE_MS = 8000;

const problem = byId("bedside-problem", HTMLElement);
let queue = Promise.resolve();
let isPressing = false;

/**
 * @param {HTMLFormElement} form
 * @param {FormData} body
 * @returns {Promise<boolean>} whether it was logged
 */
async function send(form, body) {
  const pressedAt = byId("wall-clock", HTMLElement).textContent;
  const answer = await fetch(form.action, {
    method: "POST",
    body,
    headers: { Accept: "text/plain" },
    redirect: "manual",
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => null);
  const isLogged = answer?.status === 204;
  const cause = answer
    ? "You may have been signed out; reload the page."
    : "The server cannot be reached.";
  const advice = `${cause} It was ${pressedAt}: note that, press again, and use Correct.`;
  setText(
    problem,
    isLogged ? "" : `Not logged. ${answer?.status === 400 ? await answer.text() : advice}`,
  );
  problem.hidden = isLogged;
  return isLogged;
}

for (const form of byId("bedside", HTMLElement).querySelectorAll("form")) {
  form.addEventListener("change", () => {
    if (!form.elements.namedItem("has_preparation")) return;
    queue = queue.then(async () => void (await send(form, new FormData(form))));
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (isPressing) return;
    isPressing = true;
    const body = new FormData(form, event.submitter);
    queue = queue.then(async () => {
      isPressing = await send(form, body);
      if (isPressing) location.reload();
    });
  });
}
