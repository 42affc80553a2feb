/** Making, moving, relabelling and deleting events, and taking it back. */

/** @import {Command} from "../viewer/keys.js" */
/** @import {Drag, Point} from "../viewer/pointer.js" */
/** @import {Span} from "../viewer/types.js" */
/** @import {Desk} from "./desk.js" */
/** @import {Mark} from "./types.js" */

import { byId } from "../dom.js";
import { moved, spanOnPage } from "../viewer/adjusting.js";
import { areSame, capitalised, described, isStage } from "../viewer/items.js";
import { following } from "../viewer/navigation.js";
import { randomToken } from "./outbox.js";
import { accept, adjustMark } from "./verdicts.js";

const newLabel = byId("new-label", HTMLSelectElement);

/**
 * It is tied to the selected channel, or to all if none is selected.
 * @param {Desk} desk
 * @param {Span} span
 * @param {object} gesture
 * @param {string} [label]
 * @returns {Mark}
 */
function create(desk, span, gesture, label = newLabel.value) {
  const { setup, view } = desk.viewer.scene;
  const row = view.rows[view.selectedRow ?? -1];
  const channels = row && !row.source ? [setup.sources[0].channels[row.position].name] : [];
  const key = randomToken();
  desk.copy.change([{ key, ...span, label, channels, comment: "", verdict: "accepted" }], gesture);
  desk.selectKey(key);
  return /** @type {Mark} */ (desk.copy.marks.get(key));
}

/**
 * An edge resizes, the selected event moves, and anywhere else draws.
 * @param {Desk} desk
 * @param {Point} from
 * @returns {Drag}
 */
export function dragMark(desk, from) {
  const { viewer, copy } = desk;
  const { durationS } = viewer.scene.setup;
  if (!desk.mayEdit()) return { move() {}, end() {} };
  const gesture = {};
  const isHeld =
    from.item && (from.handle !== "whole" || areSame(from.item, viewer.scene.selected));
  const held = isHeld ? copy.marks.get(from.item?.key ?? "") : undefined;
  /** @param {Point} to */
  const spanTo = ({ timeS }) => {
    if (held) return moved(held, from.handle, timeS - from.timeS, durationS);
    const start = { onset_s: Math.min(from.timeS, timeS), duration_s: 0 };
    return moved(start, "end", Math.abs(timeS - from.timeS), durationS);
  };
  const { key } = held ?? create(desk, spanTo(from), gesture);
  desk.selectKey(key);
  return {
    move: (to) => copy.change([{ key, ...spanTo(to) }], gesture),
    end() {
      const mark = /** @type {Mark} */ (copy.marks.get(key));
      // A slip of the hand up or down is no event.
      if (mark.duration_s < viewer.scene.view.pageS / 500 && !held) return void copy.undo(gesture);
      accept(desk, mark, gesture);
      desk.selectKey(key);
    },
  };
}

/**
 * @param {Desk} desk
 * @returns {Command[]}
 */
export function drawingCommands(desk) {
  const { viewer, copy } = desk;
  const labels = viewer.scene.setup.labels.filter((each) => each.isOffered).map(({ name }) => name);
  newLabel.append(...labels.map((name) => new Option(capitalised(name), name)));
  const draw = () => {
    if (!desk.mayEdit()) return;
    const gesture = {};
    adjustMark(
      desk,
      create(desk, spanOnPage(viewer, viewer.scene.view.pageS / 10), gesture),
      gesture,
    );
  };
  const relabelSelected = desk.onSelected(({ key, label }) => {
    copy.change(
      [{ key, label: following(labels, label) }],
      viewer.scene.handle ? desk.gesture : undefined,
    );
    desk.selectKey(key);
  });
  const relabel = () => {
    if (desk.selected && !isStage(desk.selected)) return relabelSelected();
    newLabel.value = following(labels, newLabel.value);
    viewer.say(`New events will be “${newLabel.value}”.`);
  };
  const commentOnSelected = desk.onSelected(() => byId("mark-comment", HTMLElement).focus());
  const comment = () => {
    if (!desk.selected && desk.mayEdit()) {
      create(desk, spanOnPage(viewer, viewer.scene.view.pageS / 30), {}, "note");
    }
    commentOnSelected();
  };
  const remove = desk.onSelected((mark) => {
    // A proposal stays in sight as rejected, so that it is not taken for one that was missed.
    const isProposal = mark.dispute || mark.proposer || mark.confidence !== null;
    copy.change([{ key: mark.key, verdict: isProposal ? "rejected" : "deleted" }]);
    viewer.say(isProposal ? "Rejected." : "Deleted. Z brings it back.");
  });
  return [
    {
      id: "draw",
      keys: ["D"],
      does: "Draw an event, on the selected channel or all",
      run: draw,
      isOnce: true,
    },
    {
      keys: ["L"],
      fitsAdjusting: true,
      does: "Next label, for the selected event or new ones",
      run: relabel,
    },
    { keys: ["C"], does: "Comment on the event, or leave a note", run: comment, isOnce: true },
    {
      keys: ["I"],
      does: "Edit its label, times and channels",
      run: desk.onSelected(() => byId("mark-label", HTMLElement).focus()),
    },
    { id: "delete", keys: ["Delete", "Backspace"], does: "Delete the event", run: remove },
    { id: "undo", keys: ["Z", "Ctrl+Z"], does: "Undo", run: () => retrace(desk, "undo") },
    {
      id: "redo",
      keys: ["Y", "Ctrl+Y", "Ctrl+Shift+Z"],
      does: "Redo",
      run: () => retrace(desk, "redo"),
    },
  ];
}

/**
 * Turns to what was changed, so that nothing changes out of sight.
 * @param {Desk} desk
 * @param {"undo" | "redo"} direction
 */
function retrace({ viewer, copy, outbox }, direction) {
  if (outbox.whyLocked) return viewer.say(outbox.whyLocked);
  const mark = copy[direction]();
  if (!mark) return viewer.say(`There is nothing to ${direction}.`);
  viewer.select(mark);
  if (mark.verdict === "deleted") viewer.select(null);
  viewer.say(`${direction === "undo" ? "Undone" : "Redone"}: ${described(mark, viewer.scene)}`);
}
