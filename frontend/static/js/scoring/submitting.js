/** The dialog that sums the work up, and locks it. */

/** @import {Command} from "../viewer/keys.js" */
/** @import {Desk} from "./desk.js" */

import { call } from "../api.js";
import { byId, element, setText } from "../dom.js";
import { remember } from "../storage.js";
import { capitalised, isStage } from "../viewer/items.js";
import { isUndecided } from "./desk.js";
import { counted } from "./status.js";

const dialog = byId("submit-dialog", HTMLDialogElement);
const confirmButton = byId("submit-confirm", HTMLButtonElement);
const problem = byId("submit-problem", HTMLElement);

/**
 * @param {Desk} desk
 * @returns {Command}
 */
export function submitCommand(desk) {
  const { copy, outbox, viewer } = desk;
  let isUnread = false;
  copy.addEventListener("change", () => dialog.open && summarise(desk));
  outbox.addEventListener("foreign", () => {
    isUnread = dialog.open;
  });
  for (const verdict of /** @type {const} */ (["accepted", "rejected"])) {
    document.getElementById(`rest-${verdict}`)?.addEventListener("click", () => {
      copy.change(
        copy
          .living()
          .filter(isUndecided)
          .map(({ key }) => ({ key, verdict })),
      );
      confirmButton.focus();
    });
  }
  byId("rest-show", HTMLElement).onclick = () => {
    dialog.close();
    desk.goToUndecided();
  };
  confirmButton.onclick = async () => {
    if (confirmButton.ariaDisabled === "true") return;
    confirmButton.ariaDisabled = "true";
    outbox.adopt(0);
    await outbox.sync();
    const obstacle = isUnread ? "It was just changed in another tab. Look it over first." : "";
    isUnread = false;
    report(obstacle || (await submit(desk)));
    confirmButton.ariaDisabled = "false";
  };
  const open = () => {
    if (outbox.whyLocked) return viewer.say(outbox.whyLocked);
    outbox.adopt(0);
    report("");
    summarise(desk);
    dialog.showModal();
    (confirmButton.disabled ? byId("rest-show", HTMLElement) : confirmButton).focus();
  };
  return { id: "submit", keys: ["S"], does: "Submit", run: open, isOnce: true };
}

/** @param {string} words */
function report(words) {
  setText(problem, words);
  problem.hidden = !words;
}

/**
 * @param {Desk} desk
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

/** @param {Desk} desk */
function summarise({ copy, viewer, setup }) {
  const marks = copy.living();
  const kept = marks.filter(({ verdict }) => verdict === "accepted");
  const { durationS, labels } = viewer.scene.setup;
  const epochCount =
    Math.ceil((durationS - setup.epochOriginS) / setup.epochS) + Math.sign(setup.epochOriginS);
  const facts = labels
    .map(({ name }) => [capitalised(name), kept.filter(({ label }) => label === name).length])
    .filter(([, count]) => count)
    .concat([
      ["Rejected", marks.filter(({ verdict }) => verdict === "rejected").length],
      ["Epochs staged", `${kept.filter(isStage).length} of ${epochCount}`],
    ]);
  const rows = facts.flatMap(([term, value]) => [
    element("dt", {}, `${term}`),
    element("dd", {}, `${value}`),
  ]);
  byId("submit-summary", HTMLElement).replaceChildren(...rows);
  const openCount = marks.filter(isUndecided).length;
  byId("submit-rest", HTMLElement).hidden = !openCount;
  setText(byId("rest-count", HTMLElement), `Still undecided: ${counted(openCount, "proposal")}.`);
  confirmButton.disabled = openCount > 0;
}
