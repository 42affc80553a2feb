/** Deciding on proposals, and on the scorers' disagreements. */

/** @import {Command} from "../viewer/keys.js" */
/** @import {Desk} from "./desk.js" */
/** @import {Mark, Verdict} from "./types.js" */

import { adjust } from "../viewer/adjusting.js";
import { isOpenEpoch, isStage, itemsIn, overlap } from "../viewer/items.js";
import { counted } from "./status.js";

/**
 * Accepting one scorer's version rejects the others' that it overlaps.
 * @param {Desk} desk
 * @param {Mark} mark
 * @param {object} [gesture]
 * @returns {string} words for what else that did
 */
export function accept({ copy }, mark, gesture) {
  const rivals = versionsOf(copy.living(), mark).filter(
    (other) =>
      other.proposer !== mark.proposer && other.verdict !== "rejected" && overlap(other, mark),
  );
  copy.change(
    [ruled(mark, "accepted"), ...rivals.map((other) => ruled(other, "rejected"))],
    gesture,
  );
  return rivals.length ? `That rejected ${counted(rivals.length, "rival version")}. ` : "";
}

/** @type {(mark: Mark, verdict: Verdict) => {key: string, verdict: Verdict}} */
const ruled = ({ key }, verdict) => ({ key, verdict });

/** @type {(marks: Mark[], mark: Mark) => Mark[]} */
const versionsOf = (marks, { dispute }) =>
  dispute ? marks.filter((each) => each.dispute === dispute) : [];

/**
 * @param {Desk} desk
 * @returns {Command[]}
 */
export function verdictCommands(desk) {
  /** @type {(act: (mark: Mark) => unknown) => {run: () => void, isOnce: boolean}} */
  const decide = (act) => ({
    isOnce: true,
    run: desk.onSelected((mark) => {
      const aside = act(mark);
      if (desk.selected?.verdict === "proposed") return; // it was refused, and says why
      if (mark.verdict === "proposed") desk.goToUndecided();
      else desk.selectKey(mark.key);
      if (aside) desk.viewer.say(aside + desk.viewer.said);
    }),
  });
  const takings = desk.setup.rivals.map((_, at) => ({
    id: `take-${at}`,
    keys: [`Shift+${at + 1}`],
    does: `Take the version of scorer ${at + 1}`,
    ...decide((mark) => takeVersion(desk, mark, at)),
  }));
  const what = desk.setup.duty === "adjudicate" ? "disagreement" : "undecided proposal";
  return [
    { id: "undecided", keys: ["U"], does: `Next ${what}`, run: () => desk.goToUndecided() },
    ...takings,
    {
      id: "accept",
      keys: ["A"],
      does: "Accept, and go on",
      ...decide((mark) =>
        isOpenEpoch(mark)
          ? desk.viewer.say("Press a stage's key, or take a scorer's version.")
          : accept(desk, mark),
      ),
    },
    {
      id: "reject",
      keys: ["X"],
      does: "Reject, and go on",
      ...decide((mark) => desk.copy.change([ruled(mark, "rejected")])),
    },
    {
      id: "adjust",
      keys: ["E"],
      does: "Adjust with the arrow keys",
      run: desk.onSelected((mark) => adjustMark(desk, mark, {})),
    },
  ];
}

/**
 * Enter accepts it; Esc puts it back, or takes it away if it is new.
 * @param {Desk} desk
 * @param {Mark} mark
 * @param {object} gesture
 */
export function adjustMark(desk, mark, gesture) {
  const { viewer, keys, copy } = desk;
  if (isStage(mark))
    return viewer.say("An epoch keeps its times. Press a stage's key to change it.");
  viewer.scene.ruler = null;
  desk.gesture = gesture;
  adjust(viewer, keys, {
    span: mark,
    onMove: (span) => copy.change([{ key: mark.key, ...span }], gesture),
    onCancel: () => copy.undo(gesture),
    onDone() {
      accept(desk, copy.marks.get(mark.key) ?? mark, gesture);
      if (mark.verdict === "proposed") desk.goToUndecided();
      else desk.selectKey(mark.key);
    },
  });
}

/**
 * If that scorer marked nothing here, nothing is left.
 * @param {Desk} desk
 * @param {Mark} mark
 * @param {number} at the scorer's place among the rivals
 */
function takeVersion({ copy, setup, viewer }, mark, at) {
  if (isStage(mark)) {
    const theirs = itemsIn(viewer.scene.lanes[at + 1], mark.onset_s + mark.duration_s / 2, 0.001);
    const label = theirs.find(isStage)?.label;
    return copy.change([label ? { ...ruled(mark, "accepted"), label } : ruled(mark, "rejected")]);
  }
  const isTheirs = (/** @type {Mark} */ each) => each.proposer === setup.rivals[at];
  const versions = versionsOf(copy.living(), mark);
  copy.change(versions.map((each) => ruled(each, isTheirs(each) ? "accepted" : "rejected")));
}
