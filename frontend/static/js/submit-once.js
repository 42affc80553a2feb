/** A double click must not post a form twice. */

const PATIENCE_MS = 10_000;

/** @type {WeakMap<EventTarget, number>} */
let sentAt = new WeakMap();

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.method !== "post") return;
  if (Date.now() - (sentAt.get(form) ?? 0) < PATIENCE_MS) event.preventDefault();
  else sentAt.set(form, Date.now());
});

addEventListener("pageshow", () => {
  sentAt = new WeakMap();
});
