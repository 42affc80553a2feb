/** The scorer's marks as they see them, saved or not, with undo and redo. */

/** @import {Outbox} from "./outbox.js" */
/** @import {Mark, Values} from "./types.js" */

/**
 * @typedef {Map<string, Values>} Snapshot
 * @typedef {{before: Snapshot, after: Snapshot, gesture?: object}} Step
 */

// Typing and dragging are sent at a pause; each stroke is in the browser's storage at once.
const GESTURE_PAUSE_MS = 400;

/** @type {(mark: Values) => Values} */
const valuesOf = ({ onset_s, duration_s, label, channels, comment, verdict }) => {
  return { onset_s, duration_s, label, channels, comment, verdict };
};

/** Sends "change". */
export class WorkingCopy extends EventTarget {
  /** @type {Map<string, Mark>} deleted ones too */
  marks = new Map();
  /** @type {Step[]} */
  done = [];
  /** @type {Step[]} */
  undone = [];
  #outbox;

  /** @param {Outbox} outbox */
  constructor(outbox) {
    super();
    this.#outbox = outbox;
    outbox.addEventListener("marks", () => this.#rebuild());
    outbox.addEventListener("foreign", (event) =>
      this.#dropSteps(/** @type {CustomEvent} */ (event).detail),
    );
    this.#rebuild();
  }

  /** @returns {Mark[]} in time order */
  living() {
    const marks = [...this.marks.values()].filter(({ verdict }) => verdict !== "deleted");
    return marks.sort((a, b) => a.onset_s - b.onset_s);
  }

  /**
   * @param {(Partial<Values> & {key: string})[]} changes a new key needs all the values
   * @param {object} [gesture] changes that share one are undone together
   */
  change(changes, gesture) {
    const last = this.done.at(-1);
    const step =
      gesture && last?.gesture === gesture
        ? last
        : { before: new Map(), after: new Map(), gesture };
    /** @type {Snapshot} */
    const written = new Map();
    for (const change of changes) {
      const old = this.marks.get(change.key);
      const values = valuesOf(/** @type {Values} */ ({ ...old, ...change }));
      if (old && JSON.stringify(valuesOf(old)) === JSON.stringify(values)) continue;
      if (!step.before.has(change.key)) {
        step.before.set(change.key, old ? valuesOf(old) : { ...values, verdict: "deleted" });
      }
      step.after.set(change.key, values);
      written.set(change.key, values);
    }
    if (!written.size) return;
    if (step !== last) this.done.push(step);
    this.undone = [];
    this.#write(written, gesture ? GESTURE_PAUSE_MS : 0);
  }

  /**
   * @param {object} [gesture] undo only that, and for good
   * @returns {Mark | undefined} the first that it changed
   */
  undo(gesture) {
    if (gesture && this.done.at(-1)?.gesture !== gesture) return;
    const step = this.done.pop();
    if (step && !gesture) this.undone.push(step);
    return step && this.#write(step.before, 0);
  }

  /** @returns {Mark | undefined} */
  redo() {
    const step = this.undone.pop();
    if (step) this.done.push(step);
    return step && this.#write(step.after, 0);
  }

  /**
   * @param {Snapshot} snapshot
   * @param {number} delayMs
   */
  #write(snapshot, delayMs) {
    for (const [key, values] of snapshot) {
      this.#outbox.put(key, values);
      this.#show(key, values);
    }
    this.#outbox.syncIn(delayMs);
    this.dispatchEvent(new Event("change"));
    return this.marks.get([...snapshot.keys()][0]);
  }

  /**
   * @param {string} key
   * @param {Values} values
   */
  #show(key, values) {
    const blank = { key, edit: "", dispute: "", proposer: null, confidence: null };
    this.marks.set(key, { ...(this.marks.get(key) ?? blank), ...values });
  }

  #rebuild() {
    this.marks = new Map(this.#outbox.saved);
    for (const { key, values } of this.#outbox.pending) this.#show(key, values);
    this.dispatchEvent(new Event("change"));
  }

  /**
   * Undoing these would quietly undo another tab's work too.
   * @param {string[]} keys
   */
  #dropSteps(keys) {
    /** @param {Step} step */
    const isSafe = (step) => !keys.some((key) => step.before.has(key));
    this.done = this.done.filter(isSafe);
    this.undone = this.undone.filter(isSafe);
  }
}
