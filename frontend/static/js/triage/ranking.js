/** The candidates in order of confidence, as many as the slider lets through. */

/** @import {Mark} from "../scoring/types.js" */
/** @import {WorkingCopy} from "../scoring/working-copy.js" */
/** @import {TriageSetup} from "./types.js" */

import { byId, element, setText } from "../dom.js";
import { counted } from "../scoring/status.js";
import { recall, remember } from "../storage.js";
import { capitalised, isStage } from "../viewer/items.js";
import { formatLength, formatTime } from "../viewer/time.js";
import { drawStrip } from "./strip.js";

const THUMBNAIL = { leadS: 3, lengthS: 12, rows: 2 };

/** @type {(mark: Mark) => boolean} */
export const isUndecided = (mark) => mark.verdict === "proposed";

/** Sends "select". */
export class Ranking extends EventTarget {
  /** @type {Mark[]} */
  all = [];
  /** @type {Mark[]} a decided one stays, wherever the slider is */
  shown = [];
  selectedKey = "";
  list = byId("candidates", HTMLElement);
  #slider = byId("sensitivity", HTMLInputElement);
  /** @type {Map<string, HTMLElement>} */
  #cards = new Map();
  #setup;
  #copy;
  #storageKey;
  #inSight = new IntersectionObserver((entries) => this.#drawThumbnails(entries), {
    root: this.list,
    rootMargin: "200px",
  });

  /**
   * @param {TriageSetup} setup
   * @param {WorkingCopy} copy
   * @param {string} storageKey
   */
  constructor(setup, copy, storageKey) {
    super();
    this.#setup = setup;
    this.#copy = copy;
    this.#storageKey = storageKey;
    this.#slider.max = String(Math.round(100 * (1 - setup.lowestConfidence)));
    this.#slider.value = String(recall(storageKey) ?? Math.round(100 * (1 - setup.threshold)));
    this.#slider.oninput = () => this.slide(0);
    copy.addEventListener("change", () => this.show());
  }

  get threshold() {
    return (100 - this.#slider.valueAsNumber) / 100;
  }

  get selected() {
    return this.shown.find(({ key }) => key === this.selectedKey);
  }

  /** @param {number} steps */
  slide(steps) {
    this.#slider.valueAsNumber += steps;
    remember(this.#storageKey, this.#slider.value);
    this.show();
  }

  show() {
    const marks = this.#copy.living().filter((mark) => !isStage(mark) && mark.label !== "note");
    this.all = marks.sort((a, b) => (b.confidence ?? 2) - (a.confidence ?? 2));
    this.shown = this.all.filter(
      (mark) => !isUndecided(mark) || (mark.confidence ?? 1) >= this.threshold,
    );
    this.list.replaceChildren(...this.shown.map((mark) => this.#card(mark)));
    byId("no-candidates", HTMLElement).hidden = this.shown.length > 0;
    const words = `${this.shown.length} of ${counted(this.all.length, "candidate")}, from confidence ${this.threshold.toFixed(2)}`;
    this.#slider.ariaValueText = words;
    setText(
      byId("shown-words", HTMLElement),
      `${words}; ${this.shown.filter(isUndecided).length} undecided`,
    );
    this.select(this.selected ?? this.shown.find(isUndecided) ?? this.shown[0]);
  }

  /** @param {Mark | undefined} mark */
  select(mark) {
    const isNew = this.selectedKey !== mark?.key;
    this.selectedKey = mark?.key ?? "";
    for (const [key, card] of this.#cards) card.ariaSelected = String(key === mark?.key);
    const card = this.#cards.get(this.selectedKey);
    if (card) this.list.setAttribute("aria-activedescendant", card.id);
    else this.list.removeAttribute("aria-activedescendant");
    if (isNew) card?.scrollIntoView({ block: "nearest" });
    this.dispatchEvent(new Event("select"));
  }

  /** @param {number} step */
  move(step) {
    const at = this.shown.findIndex(({ key }) => key === this.selectedKey);
    this.select(this.shown[at + step] ?? this.selected);
  }

  /** After the last, it starts again from the first. */
  nextUndecided() {
    const at = this.shown.findIndex(({ key }) => key === this.selectedKey);
    return this.shown.slice(at + 1).find(isUndecided) ?? this.shown.find(isUndecided);
  }

  redraw() {
    for (const card of this.#cards.values()) {
      this.#inSight.unobserve(card);
      this.#inSight.observe(card);
    }
  }

  /** @param {Mark} mark */
  titleOf(mark) {
    return `${formatTime(mark.onset_s, this.#setup.clockStartS)} · ${formatLength(mark.duration_s)}`;
  }

  /** @param {Mark} mark */
  #card(mark) {
    const card = this.#cards.get(mark.key) ?? this.#newCard(mark.key);
    const [title, badge, words] = card.children;
    const isSeizure = this.#setup.seizureLabels.includes(mark.label);
    const isPlain = mark.label === this.#setup.seizureLabels[0];
    const isUnseen = mark.comment.includes(this.#setup.unseenNote);
    const [state, tone] = {
      proposed: [isPlain ? "Undecided" : `${capitalised(mark.label)}?`, "accent"],
      accepted: [capitalised(mark.label), isSeizure ? "failed" : "caution"],
      rejected: [isUnseen ? "Not looked at" : "Rejected", "cancelled"],
      deleted: ["", ""],
    }[mark.verdict];
    setText(title, this.titleOf(mark));
    setText(badge, state);
    badge.className = `badge badge-${tone}`;
    const confidence = mark.confidence === null ? "" : `Confidence ${mark.confidence.toFixed(2)}`;
    setText(words, [confidence, mark.channels.slice(0, 2).join(", ")].filter(Boolean).join(" · "));
    return card;
  }

  /** @param {string} key */
  #newCard(key) {
    const card = element(
      "div",
      { className: "candidate", id: `candidate-${key}`, role: "option" },
      element("strong"),
      element("span"),
      element("p", { className: "muted small" }),
      element("canvas", { ariaHidden: "true" }),
    );
    card.dataset.key = key;
    card.onclick = () => this.select(this.#copy.marks.get(key));
    this.#cards.set(key, card);
    this.#inSight.observe(card);
    return card;
  }

  /** @param {IntersectionObserverEntry[]} entries */
  #drawThumbnails(entries) {
    for (const { target, isIntersecting } of entries) {
      const mark = this.#copy.marks.get(/** @type {HTMLElement} */ (target).dataset.key ?? "");
      const canvas = target.querySelector("canvas");
      if (!(isIntersecting && mark && canvas)) continue;
      // A long event is shown from its middle, where it is plainest.
      const startS =
        mark.onset_s + Math.max(-THUMBNAIL.leadS, mark.duration_s / 2 - THUMBNAIL.lengthS);
      const page = { onset_s: Math.max(0, startS), duration_s: THUMBNAIL.lengthS };
      drawStrip(canvas, this.#setup, mark, { page, mostRows: THUMBNAIL.rows, isLarge: false }).then(
        (isDrawn) => isDrawn && this.#inSight.unobserve(target),
      );
    }
  }
}
