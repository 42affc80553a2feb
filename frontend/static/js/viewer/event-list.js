/** The events as a list: what the canvas shows, in a form anyone can reach and step through. */

/** @import {Command} from "./keys.js" */
/** @import {Item} from "./types.js" */
/** @import {Viewer} from "./viewer.js" */

import { byId, element, setText } from "../dom.js";
import { areSame, colourNameOf, listedItems, overlap, titleOf } from "./items.js";
import { clockOf, formatLength, formatTime } from "./time.js";

const ROW_PX = 30;
const SPARE_ROWS = 4;
const AHEAD_ROWS = 3;
/** @type {Record<string, [string, string]>} */
const VERDICT_SIGNS = {
  proposed: ["?", "undecided"],
  accepted: ["✓", "accepted"],
  rejected: ["✕", "rejected"],
};

/** Only the rows in sight exist, since days of recording hold thousands. */
/**
 * The machine gives a fault as the comment, which says more than "unscorable" does.
 * @param {Item} item
 * @returns {string | undefined}
 */
function faultOf({ label, comment, confidence, channels, verdict }) {
  if (!["unscorable", "mains"].includes(label) || !comment || confidence === null || verdict)
    return;
  return channels.length === 1 ? `${comment}, ${channels[0]}` : comment;
}

export class EventList {
  /** @type {Item[]} */
  items = [];
  #viewer;
  /** @type {Map<number, HTMLElement>} by place in the list */
  #rows = new Map();
  #box = byId("event-list", HTMLElement);
  #order = byId("event-order", HTMLSelectElement);

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
    viewer.addEventListener("items", () => this.#fill());
    viewer.addEventListener("selection", () => this.#scrollTo(this.#selectedAt()));
    viewer.addEventListener("view", () => this.#followPage());
    this.#order.onchange = () => this.#reorder();
    this.#box.onscroll = () => this.#render();
    this.#box.onkeydown = (event) => {
      if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
      event.preventDefault();
      this.step(event.key === "ArrowDown" ? 1 : -1);
    };
    const lane = byId("listed-lane", HTMLSelectElement);
    lane.append(...viewer.scene.lanes.map(({ title }) => new Option(title)));
    lane.selectedIndex = viewer.scene.view.listedLane;
    lane.disabled = lane.length < 2;
    lane.onchange = () => {
      viewer.change({ listedLane: lane.selectedIndex });
      viewer.select(null);
    };
    this.#fill();
  }

  /** @returns {Command[]} */
  commands() {
    const toggleOrder = () => {
      this.#order.selectedIndex = 1 - this.#order.selectedIndex;
      this.#reorder();
    };
    return [
      { id: "next", keys: ["N"], does: "Next event", run: () => this.step(1) },
      { id: "previous", keys: ["P"], does: "Previous event", run: () => this.step(-1) },
      { keys: ["O"], does: "Order events by time or by doubt", run: toggleOrder },
    ];
  }

  /**
   * From the selected event, or from the page if the reader has moved on since.
   * @param {number} direction 1 or -1
   * @param {(item: Item) => boolean} [isWanted]
   * @returns {Item | undefined}
   */
  neighbour(direction, isWanted = () => true) {
    const { startS, pageS } = this.#viewer.scene.view;
    let at = this.#selectedAt();
    if (this.#order.value === "time" && !(at >= 0 && this.#isOnPage(this.items[at]))) {
      const edgeS = direction > 0 ? startS : startS + pageS;
      at = this.items.findLastIndex((item) => item.onset_s < edgeS) + (direction > 0 ? 0 : 1);
    }
    if (direction > 0) return this.items.find((item, index) => index > at && isWanted(item));
    return this.items.findLast((item, index) => index < at && isWanted(item));
  }

  /** @param {number} direction */
  step(direction) {
    const item = this.neighbour(direction);
    if (item) this.#viewer.select(item);
    else this.#viewer.say(`There is no ${direction > 0 ? "further" : "earlier"} event.`);
  }

  isSelectionOnPage() {
    const { selected } = this.#viewer.scene;
    return !!selected && this.#isOnPage(selected);
  }

  #selectedAt() {
    return this.items.findIndex((item) => areSame(item, this.#viewer.scene.selected));
  }

  /** @param {Item} item */
  #isOnPage(item) {
    const { startS, pageS } = this.#viewer.scene.view;
    const span = { onset_s: item.onset_s, duration_s: item.duration_s || 1e-6 };
    return overlap(span, { onset_s: startS, duration_s: pageS });
  }

  #reorder() {
    this.#fill();
    this.#viewer.select(null);
    this.#viewer.say(this.#order.value === "time" ? "By time" : "By doubt: the least sure first");
    this.#scrollTo(0);
  }

  #fill() {
    const { lanes, view } = this.#viewer.scene;
    this.items = listedItems(lanes[view.listedLane], this.#order.value === "doubt");
    setText(byId("event-count", HTMLElement), String(this.items.length));
    this.#box.hidden = !this.items.length;
    byId("no-events", HTMLElement).hidden = this.items.length > 0;
    this.#box.style.setProperty("--height", `${this.items.length * ROW_PX}px`);
    this.#box.replaceChildren();
    this.#rows.clear();
    this.#render();
  }

  #followPage() {
    const isByTime = this.#order.value === "time";
    this.#scrollTo(isByTime ? this.items.findIndex((item) => this.#isOnPage(item)) : -1);
  }

  /** @param {number} at */
  #scrollTo(at) {
    const { scrollTop, clientHeight } = this.#box;
    const isOut = at * ROW_PX < scrollTop || (at + AHEAD_ROWS) * ROW_PX > scrollTop + clientHeight;
    // No further than it takes, so that reading on adds a row at a time.
    const isBelow = at * ROW_PX >= scrollTop;
    if (at >= 0 && isOut)
      this.#box.scrollTop = isBelow ? (at + AHEAD_ROWS) * ROW_PX - clientHeight : at * ROW_PX;
    this.#render();
  }

  /** Rows that stay in sight are kept: laying them out afresh would slow every page turn. */
  #render() {
    const first = Math.max(0, Math.floor(this.#box.scrollTop / ROW_PX) - SPARE_ROWS);
    const count = Math.ceil(this.#box.clientHeight / ROW_PX) + 2 * SPARE_ROWS;
    const items = this.items.slice(first, first + count);
    for (const [at, row] of this.#rows) {
      if (at >= first && at < first + count) continue;
      row.remove();
      this.#rows.delete(at);
    }
    this.#box.removeAttribute("aria-activedescendant");
    items.forEach((item, index) => {
      const row = this.#rows.get(first + index) ?? this.#addRow(item, first + index);
      const isSelected = areSame(item, this.#viewer.scene.selected);
      if (row.ariaSelected !== String(isSelected)) row.ariaSelected = String(isSelected);
      if (isSelected) this.#box.setAttribute("aria-activedescendant", row.id);
      row.classList.toggle("on-page", this.#isOnPage(item));
    });
  }

  /**
   * @param {Item} item
   * @param {number} at
   */
  #addRow(item, at) {
    const { scene } = this.#viewer;
    const colour = colourNameOf(scene, item.label);
    const isByDoubt = this.#order.value === "doubt" && item.confidence !== null;
    const [sign, verdict] = VERDICT_SIGNS[item.verdict ?? ""] ?? [];
    const name = element("span", {}, faultOf(item) ?? titleOf(item) + (item.comment ? " *" : ""));
    const row = element(
      "div",
      {
        id: `event-${at}`,
        role: "option",
        className: verdict ?? "",
        ariaPosInSet: String(at + 1),
        ariaSetSize: String(this.items.length),
        onclick: () => {
          this.#viewer.select(item);
          this.#viewer.stage.focus({ preventScroll: true });
        },
      },
      element("span", { className: item.label === colour ? `key key-${colour}` : "key" }, name),
      element("span", {}, formatTime(item.onset_s, clockOf(scene))),
      element(
        "span",
        {},
        (isByDoubt && item.confidence?.toFixed(2)) || formatLength(item.duration_s),
      ),
      sign ? element("span", { role: "img", ariaLabel: verdict }, sign) : "",
    );
    row.style.cssText = `top: ${at * ROW_PX}px; height: ${ROW_PX}px; --key: var(--${colour})`;
    this.#box.insertBefore(row, this.#rows.get(this.#firstRowAfter(at)) ?? null);
    this.#rows.set(at, row);
    return row;
  }

  /** @param {number} at */
  #firstRowAfter(at) {
    return Math.min(...[...this.#rows.keys()].filter((other) => other > at));
  }
}
