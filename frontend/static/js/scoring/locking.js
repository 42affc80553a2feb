/** The dialog that sums the work up, and locks it. */

/** @import {Work} from "./types.js" */

import { call } from "../api.js";
import { byId, element, setText } from "../dom.js";
import { remember } from "../storage.js";

export const dialog = byId("submit-dialog", HTMLDialogElement);
export const confirmButton = byId("submit-confirm", HTMLButtonElement);
const problem = byId("submit-problem", HTMLElement);

/**
 * @param {Work} work
 * @param {() => void} summarise fills the dialog
 * @param {() => void} [finish] makes the last edits, once the reader has agreed
 * @returns {() => void} what opens the dialog
 */
export function connectLocking(work, summarise, finish) {
  const { copy, outbox } = work;
  let isUnread = false;
  copy.addEventListener("change", () => dialog.open && summarise());
  outbox.addEventListener("foreign", () => {
    isUnread = dialog.open;
  });
  confirmButton.onclick = async () => {
    if (confirmButton.ariaDisabled === "true") return;
    confirmButton.ariaDisabled = "true";
    outbox.adopt(0);
    await outbox.sync();
    if (finish && !isUnread && !outbox.failure) {
      finish();
      await outbox.sync();
    }
    const obstacle = isUnread ? "It was just changed in another tab. Look it over first." : "";
    isUnread = false;
    report(obstacle || (await submit(work)));
    confirmButton.ariaDisabled = "false";
  };
  return () => {
    outbox.adopt(0);
    report("");
    summarise();
    dialog.showModal();
  };
}

/** @param {(string | number)[][]} facts each a term and its value */
export function showFacts(facts) {
  const rows = facts.flatMap(([term, value]) => [
    element("dt", {}, `${term}`),
    element("dd", {}, `${value}`),
  ]);
  byId("submit-summary", HTMLElement).replaceChildren(...rows);
}

/** @param {string} words */
function report(words) {
  setText(problem, words);
  problem.hidden = !words;
}

/**
 * @param {Work} work
 * @returns {Promise<string>} what stood in the way, if anything did
 */
async function submit({ outbox, setup }) {
  if (outbox.failure) return `${outbox.failure.message} Nothing is lost; try again later.`;
  if (outbox.refusals.length) return "Some edits could not be saved. Deal with those first.";
  try {
    await call(setup.submitUrl, { body: { revision: outbox.revision } });
  } catch (error) {
    return /** @type {Error} */ (error).message;
  }
  remember(`${setup.storageKey}.place`, null);
  location.assign(setup.doneUrl);
  return "";
}
