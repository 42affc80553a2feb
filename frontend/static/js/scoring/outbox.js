/** Gets edits to the server. Each stays in the browser's storage until the server has it. */

/** @import {Answer, Edit, Mark, Refusal, ScoringSetup, Values} from "./types.js" */

import { ApiError, call } from "../api.js";
import { recallAll, remember } from "../storage.js";

const EDITS_A_REQUEST = 100;
const RETRY_MS = 2000;
const POLL_MS = 10000;
const ABANDONED_AFTER_MS = 3000;

/** Random in any browser: `randomUUID` needs HTTPS. */
export function randomToken() {
  const bytes = crypto.getRandomValues(new Uint8Array(12));
  return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * A plain request, because only that is matched to the page's preload of it.
 * @param {ScoringSetup} setup
 * @param {HTMLElement} problem where to say that it is failing
 * @returns {Promise<Answer>}
 */
export async function loadMarks(setup, problem) {
  for (;;) {
    const answer = await fetch(setup.marksUrl)
      .then((each) => (each.ok ? each.json() : null))
      .catch(() => null);
    problem.hidden = !!answer;
    if (answer) return answer;
    problem.textContent = "Your marks could not be loaded. Trying again; reloading may help.";
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/**
 * Sends "status" whenever there is something new to say, "marks" when an answer changes what
 * should be shown, and "foreign", with their keys, when marks were changed elsewhere.
 */
export class Outbox extends EventTarget {
  /** @type {Map<string, Mark>} the marks as the server has them */
  saved = new Map();
  /** @type {Edit[]} */
  pending = [];
  /** @type {(Refusal & {refused: Edit})[]} */
  refusals = [];
  /** @type {ApiError | null} */
  failure = null;
  revision = 0;
  whyLocked = "";
  isStored = true;
  #setup;
  /** @type {Set<string>} edits that the server may have, so that a later one must name them */
  #sent = new Set();
  /** @type {WeakSet<Edit>} */
  #adopted = new WeakSet();
  /** @type {Promise<void> | null} */
  #exchange = null;
  #timer = 0;

  /**
   * @param {ScoringSetup} setup
   * @param {Answer} first the whole working copy
   */
  constructor(setup, first) {
    super();
    this.#setup = setup;
    this.#take(first);
    this.adopt(0);
    for (const name of ["online", "focus"]) addEventListener(name, () => this.sync());
    document.addEventListener("visibilitychange", () => this.sync());
    addEventListener("beforeunload", (event) => this.pending.length && event.preventDefault());
    this.syncIn(this.pending.length ? 0 : POLL_MS);
  }

  /**
   * Take over what another tab has left unsent. If that tab lives, sending twice does no harm.
   * @param {number} olderThanMs
   */
  adopt(olderThanMs) {
    /** @type {Edit[]} */
    const stored = recallAll(`${this.#setup.storageKey}.edit.`);
    const storedIds = new Set(stored.map(({ id }) => id));
    const known = new Set([
      ...this.pending.map(({ id }) => id),
      ...this.refusals.map(({ edit }) => edit),
    ]);
    const found = stored.filter(
      ({ id, madeAt }) => !known.has(id) && Math.abs(Date.now() - madeAt) >= olderThanMs,
    );
    const dealtWith = this.pending.filter(
      (edit) => this.#adopted.has(edit) && !storedIds.has(edit.id),
    );
    for (const edit of dealtWith) {
      this.#forget(edit);
      this.#sent.delete(edit.id);
    }
    for (const edit of found.sort((a, b) => a.madeAt - b.madeAt)) {
      this.#adopted.add(edit);
      this.#sent.add(edit.id);
      this.pending.push(edit);
    }
    if (found.length) {
      this.#announce(found);
      this.syncIn(0);
    }
    if (found.length || dealtWith.length) this.dispatchEvent(new Event("marks"));
  }

  /** @param {{key: string}[]} changes */
  #announce(changes) {
    this.dispatchEvent(new CustomEvent("foreign", { detail: changes.map(({ key }) => key) }));
  }

  /**
   * @param {string} key
   * @param {Values} values
   */
  put(key, values) {
    const earlier = this.pending.findLast((edit) => edit.key === key);
    const replaces = earlier ? [...earlier.replaces] : [this.saved.get(key)?.edit ?? ""];
    // Another tab may have found it in the storage and sent it, even if this one has not.
    if (earlier) replaces.push(earlier.id);
    const edit = {
      id: randomToken(),
      key,
      replaces: this.#worthNaming(replaces),
      values,
      madeAt: Date.now(),
    };
    this.isStored = remember(this.#storageKey(edit), edit);
    if (earlier) this.#forget(earlier);
    this.pending.push(edit);
  }

  /**
   * A drag makes hundreds of edits that were never sent.
   * @param {string[]} ids
   */
  #worthNaming(ids) {
    return ids.filter((id, at) => at === 0 || at >= ids.length - 20 || this.#sent.has(id));
  }

  /** @returns {Edit[]} the refused edits, which are then forgotten */
  clearRefusals() {
    const edits = this.refusals.splice(0).map(({ refused }) => refused);
    for (const edit of edits) this.#forget(edit);
    this.dispatchEvent(new Event("status"));
    return edits;
  }

  /** @param {number} delayMs */
  syncIn(delayMs) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.sync(), delayMs);
    this.dispatchEvent(new Event("status"));
  }

  /** Resolves when nothing is pending, or the server has failed to answer. */
  sync() {
    this.#exchange ??= this.#exchangeAll().finally(() => {
      this.#exchange = null;
      this.syncIn(this.failure ? RETRY_MS : this.pending.length ? 0 : POLL_MS);
    });
    return this.#exchange;
  }

  async #exchangeAll() {
    this.adopt(ABANDONED_AFTER_MS);
    do await this.#send(this.pending.slice(0, EDITS_A_REQUEST));
    while (this.pending.length && !this.failure);
  }

  /** @param {Edit[]} edits */
  async #send(edits) {
    const [{ marksUrl }, since] = [this.#setup, this.revision];
    for (const { id } of edits) this.#sent.add(id);
    try {
      const request = edits.length
        ? call(marksUrl, { body: { since, edits } })
        : call(`${marksUrl}?since=${since}`);
      /** @type {Answer} */
      const answer = await (await request).json();
      this.failure = null;
      this.#settle(edits, answer.refusals);
      const foreign = answer.marks.filter((mark) => !this.#sent.has(mark.edit));
      const isUnlocked = this.whyLocked && !answer.why_locked;
      this.#take(answer);
      // The scorers' sets came with the page, and are no longer those that the marks rest on.
      if (isUnlocked || foreign.some(({ edit }) => /^(proposal-|$)/.test(edit))) location.reload();
      if (foreign.length) this.#announce(foreign);
      if (foreign.length || answer.refusals.length) this.dispatchEvent(new Event("marks"));
    } catch (error) {
      this.failure =
        error instanceof ApiError ? error : new ApiError("The connection was lost.", 0);
      if (this.failure.mayPass || !edits.length) return;
      const reason = this.failure.message;
      this.failure = null;
      this.#settle(
        edits,
        edits.map(({ id }) => ({ edit: id, reason, is_conflict: false })),
      );
      this.dispatchEvent(new Event("marks"));
    }
  }

  /**
   * A refused edit stays in the storage until its author has decided what becomes of it.
   * @param {Edit[]} edits
   * @param {Refusal[]} refusals
   */
  #settle(edits, refusals) {
    for (const edit of edits.filter((each) => this.pending.includes(each))) {
      const refusal = refusals.find((each) => each.edit === edit.id);
      if (refusal) this.refusals.push({ ...refusal, refused: edit });
      this.#forget(edit, !!refusal);
    }
  }

  /** @param {Answer} answer */
  #take({ marks, revision, why_locked: whyLocked }) {
    for (const mark of marks) this.saved.set(mark.key, mark);
    Object.assign(this, { revision, whyLocked });
  }

  /**
   * @param {Edit} edit
   * @param {boolean} [staysStored]
   */
  #forget(edit, staysStored = false) {
    const at = this.pending.indexOf(edit);
    if (at >= 0) this.pending.splice(at, 1);
    if (!staysStored) remember(this.#storageKey(edit), null);
  }

  /** @param {Edit} edit */
  #storageKey({ id }) {
    return `${this.#setup.storageKey}.edit.${id}`;
  }
}
