/** What the workstation says of the work before it is locked. */

/** @import {Command} from "../viewer/keys.js" */
/** @import {Desk} from "./desk.js" */

import { byId, setText } from "../dom.js";
import { capitalised, isStage } from "../viewer/items.js";
import { isUndecided } from "./desk.js";
import { confirmButton, connectLocking, dialog, showFacts } from "./locking.js";
import { counted } from "./status.js";

/**
 * @param {Desk} desk
 * @returns {Command}
 */
export function submitCommand(desk) {
  const { copy, outbox, viewer } = desk;
  const show = connectLocking(desk, () => summarise(desk));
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
  const open = () => {
    if (outbox.whyLocked) return viewer.say(outbox.whyLocked);
    show();
    (confirmButton.disabled ? byId("rest-show", HTMLElement) : confirmButton).focus();
  };
  return { id: "submit", keys: ["S"], does: "Submit", run: open, isOnce: true };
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
  showFacts(facts);
  const openCount = marks.filter(isUndecided).length;
  byId("submit-rest", HTMLElement).hidden = !openCount;
  setText(byId("rest-count", HTMLElement), `Still undecided: ${counted(openCount, "proposal")}.`);
  confirmButton.disabled = openCount > 0;
}
