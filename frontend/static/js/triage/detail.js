/** The selected candidate, large, a page at a time. */

/** @import {Mark} from "../scoring/types.js" */
/** @import {Ranking} from "./ranking.js" */
/** @import {TriageSetup} from "./types.js" */

import { byId, setText } from "../dom.js";
import { drawStrip } from "./strip.js";

const PAGE_S = 15;
const LEAD_S = 4;
const MOST_ROWS = 8;

export class Detail {
  /** The candidate whose traces are on the screen. */
  drawnKey = "";
  #startS = 0;
  #key = "";
  #canvas = byId("detail-traces", HTMLCanvasElement);
  #setup;
  #ranking;

  /**
   * @param {TriageSetup} setup
   * @param {Ranking} ranking
   */
  constructor(setup, ranking) {
    this.#setup = setup;
    this.#ranking = ranking;
    ranking.addEventListener("select", () => this.#follow(ranking.selected));
    new ResizeObserver(() => this.draw()).observe(this.#canvas);
  }

  /** @param {number} pages */
  turn(pages) {
    const lastS = this.#setup.source.durationS - PAGE_S;
    this.#startS = Math.max(0, Math.min(this.#startS + pages * (PAGE_S - LEAD_S), lastS));
    return this.draw();
  }

  async draw() {
    const mark = this.#ranking.selected;
    if (!mark) return;
    const page = { onset_s: this.#startS, duration_s: PAGE_S };
    byId("open-traces", HTMLAnchorElement).search = `t=${this.#startS}`;
    const look = { page, mostRows: MOST_ROWS, isLarge: true };
    if (await drawStrip(this.#canvas, this.#setup, mark, look)) this.drawnKey = mark.key;
    this.#canvas.ariaBusy = String(this.drawnKey !== this.#key);
  }

  /** @param {Mark | undefined} mark */
  #follow(mark) {
    byId("detail", HTMLElement).hidden = !mark;
    const isNew = this.#key !== mark?.key;
    this.#key = mark?.key ?? "";
    if (!mark) return;
    setText(byId("detail-title", HTMLElement), this.#ranking.titleOf(mark));
    const marked = mark.proposer === null ? "" : `The scorer marked: ${mark.label}`;
    const words = [marked, mark.comment, "0.5–35 Hz, negative up"].filter(Boolean).join(" · ");
    setText(byId("detail-words", HTMLElement), words);
    if (!isNew) return;
    this.drawnKey = "";
    this.#canvas.ariaBusy = "true";
    this.#startS = mark.onset_s - LEAD_S;
    this.turn(0);
  }
}
