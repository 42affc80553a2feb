/** Says whether the work is saved, and what to do if it is not. */

/** @import {Desk} from "./desk.js" */
/** @import {Work} from "./types.js" */

import { byId, setText } from "../dom.js";
import { isUndecided } from "./desk.js";

const state = byId("save-state", HTMLElement);

/** @type {(count: number, thing: string) => string} */
export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;

/**
 * @param {string} id a notice, whose first paragraph takes the words
 * @param {string} words none hides it
 */
function notify(id, words) {
  const notice = byId(id, HTMLElement);
  notice.hidden = !words;
  setText(/** @type {Element} */ (notice.querySelector("p")), words);
}

/** @param {Desk} desk */
export function connectStatus(desk) {
  desk.viewer.addEventListener("items", () => showProgress(desk));
  connectSaving(desk, desk.viewer.stage);
}

/**
 * @param {Work} work
 * @param {HTMLElement} home where the focus goes back to
 */
export function connectSaving(work, home) {
  const { outbox, copy } = work;
  outbox.addEventListener("status", () => showSaving(work));
  copy.addEventListener("change", () => showUndoing(work));
  outbox.addEventListener("foreign", (event) => {
    const count = /** @type {CustomEvent} */ (event).detail.length;
    const words = `${counted(count, "mark")} changed in another tab or window; this one now shows that.`;
    if (!outbox.refusals.length) notify("changed-elsewhere", words);
  });
  /** @type {(id: string, act: () => void) => void} */
  const onClick = (id, act) => {
    byId(id, HTMLButtonElement).onclick = () => {
      act();
      home.focus();
    };
  };
  onClick("seen-elsewhere", () => notify("changed-elsewhere", ""));
  onClick("discard-refused", () => outbox.clearRefusals());
  onClick("repeat-refused", () => {
    copy.change(outbox.clearRefusals().map(({ key, values }) => ({ key, ...values })));
  });
  showSaving(work);
  showUndoing(work);
}

/** @param {Work} work */
function showSaving({ outbox, setup }) {
  const { pending, failure, refusals, whyLocked } = outbox;
  const unsaved = refusals.length + (failure ? pending.length : 0);
  const tone = unsaved ? "failed" : pending.length || whyLocked ? "cancelled" : "done";
  setText(
    state,
    unsaved ? `${unsaved} not saved` : pending.length ? "Saving…" : whyLocked ? "Locked" : "Saved",
  );
  state.className = `badge badge-${tone}`;
  notify("locked", refusals.length ? "" : whyLocked);
  const needsSignIn = !!failure && [401, 403, 404].includes(failure.status);
  const cause =
    needsSignIn && failure.status !== 401
      ? `The server does not take you for ${setup.username}, or you may no longer score this.`
      : failure?.message;
  notify("out-of-reach", failure ? `${cause} ${safetyOf(outbox)}` : "");
  byId("sign-in-again", HTMLElement).hidden = !needsSignIn;
  const isConflict = refusals.every((each) => each.is_conflict);
  const reasons = [...new Set(refusals.map(({ reason }) => reason))].join(" ");
  notify(
    "refused",
    reasons && `${counted(refusals.length, "edit")} could not be saved. ${reasons}`,
  );
  byId("repeat-refused", HTMLElement).hidden = !!whyLocked;
  setText(byId("repeat-refused", HTMLElement), isConflict ? "Use mine" : "Try again");
  setText(byId("discard-refused", HTMLElement), isConflict ? "Keep the other" : "Discard");
}

/** @param {Desk["outbox"]} outbox */
function safetyOf({ pending, isStored }) {
  if (!pending.length) return "All your edits are saved.";
  const waiting = `${counted(pending.length, "edit")} will be saved as soon as possible`;
  return isStored
    ? `Nothing is lost: ${waiting}, even if you close this tab.`
    : `Keep this tab open: ${waiting}, but this browser cannot store edits.`;
}

/** @param {Desk} desk */
function showProgress({ viewer, setup }) {
  const open = viewer.scene.lanes[0].items.filter(isUndecided);
  const words =
    setup.duty === "adjudicate"
      ? counted(new Set(open.map(({ dispute }) => dispute)).size, "disagreement")
      : `${open.length} undecided`;
  setText(byId("undecided-count", HTMLElement), words);
}

/** @param {Work} work */
function showUndoing({ copy }) {
  byId("undo", HTMLElement).ariaDisabled = String(!copy.done.length);
  byId("redo", HTMLElement).ariaDisabled = String(!copy.undone.length);
}
