/** What the scoring commands share: the working copy, joined to the viewer that shows it. */

/** @import {EventList} from "../viewer/event-list.js" */
/** @import {Keys} from "../viewer/keys.js" */
/** @import {Item} from "../viewer/types.js" */
/** @import {Viewer} from "../viewer/viewer.js" */
/** @import {Answer, Mark, ScoringSetup} from "./types.js" */

import { described } from "../viewer/items.js";
import { Outbox } from "./outbox.js";
import { WorkingCopy } from "./working-copy.js";

/** @param {Item} item */
export const isUndecided = (item) => item.verdict === "proposed";

export class Desk {
  /** That of the adjustment by keys which is under way, or was last. */
  gesture = {};

  /**
   * @param {ScoringSetup} setup
   * @param {{viewer: Viewer, keys: Keys, list: EventList}} parts whose first lane is the scorer's
   * @param {Answer} first
   */
  constructor(setup, { viewer, keys, list }, first) {
    this.setup = setup;
    this.viewer = viewer;
    this.keys = keys;
    this.list = list;
    this.outbox = new Outbox(setup, first);
    this.copy = new WorkingCopy(this.outbox);
    this.copy.addEventListener("change", () => this.showMarks());
    viewer.upcoming = () => (list.isSelectionOnPage() ? this.nextUndecided() : undefined);
  }

  showMarks() {
    const { scene } = this.viewer;
    const { selected } = this;
    const marks = this.copy.living();
    for (const mark of marks) {
      const at = mark.proposer === null ? -1 : this.setup.rivals.indexOf(mark.proposer);
      if (at >= 0) mark.by = `version of ${scene.lanes[at + 1].title}`;
    }
    scene.lanes[0].items = marks;
    if (scene.selected?.key)
      scene.selected = selected?.verdict === "deleted" ? null : (selected ?? null);
    this.viewer.itemsChanged();
  }

  /** @returns {Mark | undefined} */
  get selected() {
    return this.copy.marks.get(this.viewer.scene.selected?.key ?? "");
  }

  /** Says why not, if not. Nobody should score what they cannot see. */
  mayEdit() {
    const { page, shown, scene } = this.viewer;
    const isInSight = page && shown.startS === scene.view.startS;
    const reason =
      this.outbox.whyLocked || (isInSight ? "" : "Nothing was done: wait for the traces.");
    if (reason) this.viewer.say(reason);
    return !reason;
  }

  /**
   * @param {(mark: Mark) => void} act
   * @returns {() => void} a command that does it to the selected mark, if that is in sight
   */
  onSelected(act) {
    return () => {
      const { selected, viewer } = this;
      if (!this.mayEdit()) return;
      if (!selected) return viewer.say("Select one of your events first: U, N or a click.");
      if (this.list.isSelectionOnPage()) return act(selected);
      viewer.select(selected);
      viewer.say(`This is the selected event; press again. ${described(selected, viewer.scene)}`);
    };
  }

  /** @param {string} key */
  selectKey(key, reveals = false) {
    this.viewer.select(this.copy.marks.get(key) ?? null, reveals);
  }

  /** After the last, it starts again from the first. */
  nextUndecided() {
    return this.list.neighbour(1, isUndecided) ?? this.list.items.find(isUndecided);
  }

  goToUndecided() {
    const item = this.nextUndecided();
    if (item) this.viewer.select(item);
    else this.viewer.say("Nothing is undecided. Press S to submit once you have seen it all.");
  }
}
