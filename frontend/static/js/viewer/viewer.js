/** Holds the scene, and paints it when it, the window or the theme changes. */

/** @import {Item, Lane, Page, Scene, Setup, Span, View} from "./types.js" */

import { ApiError } from "../api.js";
import { byId, setText } from "../dom.js";
import { recall } from "../storage.js";
import { onThemeChange, palette } from "../theme.js";
import { addressOf, keepAddress, viewInAddress } from "./address.js";
import { described, endOf, isStage } from "./items.js";
import { drawLanes, lanesHeightPx } from "./lanes.js";
import { drawOverlay } from "./overlay.js";
import { drawOverview, placeFrame } from "./overview.js";
import { PageRequest } from "./pages.js";
import { bytesOf, plotWidth } from "./plot.js";
import { channelOf, fittedRows } from "./rows.js";
import { drawSpectrogram } from "./spectrogram.js";
import { drawTraces, inked, rowsThatFit } from "./traces.js";

export const CSS_PX_PER_MM = 96 / 25.4;
export const CALIBRATION_KEY = "auricle.px-per-mm";
const RETRY_MS = 2000;
const FRAME_MS = 17;
// What is slow and can wait, waits for a pause this long.
const PAUSE_MS = 150;
// An event is shown with this share of the page before it, to see what it interrupts.
const LEAD_IN = 0.25;

/** @param {string} id */
const canvas = (id) => byId(id, HTMLCanvasElement);

/** Sends "view", "items" and "selection" when those change. */
export class Viewer extends EventTarget {
  root = byId("viewer", HTMLElement);
  stage = byId("stage", HTMLElement);
  /** The view that is on the canvases, which lags while its signals load. */
  shown;
  /** @type {Page | null} */
  page = null;
  /** @type {number | null} where pages start when they are turned, if they keep to epochs */
  gridOriginS = null;
  /** @type {() => Item | undefined} the item that is likely to be shown next */
  upcoming = () => undefined;
  said = "";
  #direction = 1;
  #isStarted = false;
  #isLoading = false;
  #overviewTimer = 0;
  #addressTimer = 0;
  #retryTimer = 0;

  /**
   * @param {Setup} setup
   * @param {Lane[]} lanes
   */
  constructor(setup, lanes) {
    super();
    const view = viewInAddress(setup);
    if (!lanes[view.listedLane]) {
      view.listedLane = Math.max(
        0,
        lanes.findIndex((lane) => lane.origin !== "imported"),
      );
    }
    /** @type {Scene} */
    this.scene = {
      setup,
      view,
      lanes,
      shares: setup.series && bytesOf(setup.series.shares),
      selected: null,
      handle: null,
      ruler: null,
      epoch: null,
      pxPerMm: Number(recall(CALIBRATION_KEY)) || CSS_PX_PER_MM,
      colours: palette(),
    };
    this.shown = view;
  }

  async start() {
    this.root.style.setProperty("--lanes-height", `${lanesHeightPx(this.scene)}px`);
    this.change({});
    this.#request(this.scene.view)
      .load()
      .catch(() => null);
    // A canvas does not ask for its fonts, nor redraw when they come.
    const family = getComputedStyle(document.body).fontFamily;
    const fonts = ["400", "600"].map((weight) => document.fonts.load(`${weight} 12px ${family}`));
    await Promise.allSettled(fonts);
    this.#isStarted = true;
    new ResizeObserver(() => this.redraw()).observe(this.stage); // which it does at once
    onThemeChange(() => {
      this.scene.colours = palette();
      this.redraw();
    });
    this.stage.focus({ preventScroll: true });
    // On a low screen the page's header gives way.
    new ResizeObserver(() => this.root.scrollIntoView({ block: "nearest" })).observe(this.root);
  }

  redraw() {
    this.change({});
    drawOverview(canvas("overview"), this.scene);
  }

  /** @param {Partial<View>} changes */
  change(changes) {
    const before = this.scene.view;
    canvas("spectrogram").hidden = !(changes.showsSpectrogram ?? before.showsSpectrogram);
    const view = this.#bounded({ ...before, ...changes });
    this.scene.view = view;
    if (view.startS !== before.startS) {
      this.#direction = Math.abs(view.startS + view.pageS - before.startS) < 0.01 ? -1 : 1;
    }
    if (view.rows.length !== before.rows.length || view.montage !== before.montage) {
      this.scene.ruler = null;
    }
    this.dispatchEvent(new Event("view"));
    if (view.showsClock !== before.showsClock || view.listedLane !== before.listedLane) {
      this.itemsChanged();
    }
    placeFrame(byId("overview-frame", HTMLElement), plotWidth(this.stage), this.scene);
    if (this.#isStarted) void this.#show();
  }

  /**
   * @param {View} view
   * @returns {View}
   */
  #bounded(view) {
    const { durationS } = this.scene.setup;
    /** @type {(value: number, least: number, most: number) => number} */
    const within = (value, least, most) =>
      Math.round(Math.max(least, Math.min(value, most)) * 1000) / 1000;
    const lastPageS = Math.ceil(durationS - view.pageS);
    const hiddenRows = view.rows.length - rowsThatFit(this.stage, view.rows);
    return {
      ...view,
      startS: within(view.startS < durationS ? view.startS : lastPageS, 0, durationS),
      pageS: within(view.pageS, 1, Math.max(Math.ceil(durationS), 30)),
      offsetS: within(view.offsetS, -7e6, 7e6),
      firstRow: within(view.firstRow, 0, hiddenRows),
      selectedRow: view.rows[view.selectedRow ?? -1] ? view.selectedRow : null,
    };
  }

  /**
   * @param {number} pages forwards, or backwards if negative
   * @returns {number} where the page that many turns away starts
   */
  startAfter(pages) {
    const { setup, view } = this.scene;
    const turns = this.gridOriginS === null ? 0 : (view.startS - this.gridOriginS) / view.pageS;
    const onGrid = pages > 0 ? Math.floor(turns + 1e-6) : Math.ceil(turns - 1e-6);
    const startS = view.startS + (onGrid + pages - turns) * view.pageS;
    return startS < setup.durationS ? startS : view.startS;
  }

  /**
   * @param {Span} span
   * @returns {number} where the page that shows it starts: this one, if it does so well enough
   */
  startFor(span) {
    const { startS, pageS } = this.scene.view;
    const marginS = pageS / 15;
    if (span.onset_s >= startS + marginS && endOf(span) <= startS + pageS - marginS) return startS;
    const leadS = Math.max(marginS, Math.min(LEAD_IN * pageS, (pageS - span.duration_s) / 2));
    return pageS < 5 ? span.onset_s - leadS : Math.round(span.onset_s - leadS);
  }

  /**
   * @param {Item | null} item
   * @param {boolean} [reveals] turn to it
   */
  select(item, reveals = true) {
    this.scene.selected = item;
    this.say(item ? described(item, this.scene) : "");
    if (item && reveals)
      this.change({ startS: this.#startForItem(item), firstRow: this.#firstRowFor(item) });
    this.dispatchEvent(new Event("selection"));
    this.drawMarks();
  }

  /**
   * Scrolls to one of its channels, if none is on the screen.
   * @param {Item} item
   */
  #firstRowFor(item) {
    const { setup, view } = this.scene;
    const count = rowsThatFit(this.stage, view.rows);
    const own = view.rows.flatMap((row, at) =>
      !row.source && item.channels.includes(channelOf(setup, row).name) ? [at] : [],
    );
    const isInSight = own.some((at) => at >= view.firstRow && at < view.firstRow + count);
    return isInSight || !own.length ? view.firstRow : own[0] - Math.floor(count / 2);
  }

  /** @param {Item} item */
  #startForItem(item) {
    return isStage(item) ? item.onset_s : this.startFor(item);
  }

  itemsChanged() {
    this.dispatchEvent(new Event("items"));
    if (!this.#isStarted) return;
    this.drawMarks();
    clearTimeout(this.#overviewTimer);
    this.#overviewTimer = setTimeout(() => drawOverview(canvas("overview"), this.scene), PAUSE_MS);
  }

  drawMarks() {
    const scene = { ...this.scene, view: this.shown };
    drawOverlay(canvas("overlay"), scene);
    drawLanes(canvas("lanes"), scene);
  }

  /** @param {string} words for the status line, which screen readers also hear */
  say(words) {
    this.said = words;
    setText(byId("viewer-says", HTMLElement), words);
  }

  /** @param {View} view */
  #request(view) {
    const columns = Math.min(
      4096,
      Math.round(plotWidth(this.stage) * Math.min(devicePixelRatio, 2)),
    );
    return new PageRequest(this.scene.setup, view, rowsThatFit(this.stage, view.rows), columns);
  }

  /** One page is waited for at a time; views passed over meanwhile are never asked for. */
  async #show() {
    const { view } = this.scene;
    const request = this.#request(view);
    const ready = request.ready();
    if (ready) return this.#paint(view, ready);
    this.root.ariaBusy = "true";
    if (this.#isLoading) return;
    this.#isLoading = true;
    const outcome = await request.load().catch((error) => error);
    this.#isLoading = false;
    if (this.shown === this.scene.view && this.root.ariaBusy === "false") return;
    if (outcome instanceof Error) this.#paint(view, null, outcome);
    else this.#paint(view, outcome);
    if (this.shown !== this.scene.view) void this.#show();
  }

  /**
   * Traces and lanes are painted together, from the view that the signals were fetched for.
   * @param {View} asked
   * @param {Page | null} page
   * @param {Error} [error]
   */
  #paint(asked, page, error) {
    const isCurrent = asked === this.scene.view;
    const rowMm =
      this.stage.clientHeight / rowsThatFit(this.stage, asked.rows) / this.scene.pxPerMm;
    const rows = fittedRows(this.scene.setup, asked, page?.lines ?? [], rowMm);
    this.shown = rows === asked.rows ? asked : { ...asked, rows };
    this.page = page;
    const scene = { ...this.scene, view: this.shown };
    drawTraces(canvas("traces"), scene, page);
    if (asked.showsSpectrogram) drawSpectrogram(canvas("spectrogram"), scene, page);
    this.drawMarks();
    this.#report(page, error);
    if (!isCurrent) return;
    this.scene.view = this.shown;
    if (rows !== asked.rows) this.dispatchEvent(new Event("view"));
    this.root.ariaBusy = "false";
    clearTimeout(this.#addressTimer);
    this.#addressTimer = setTimeout(
      () => keepAddress(addressOf(scene.setup, this.shown)),
      PAUSE_MS,
    );
    const prefetch = () => setTimeout(() => this.#prefetch(scene.view), FRAME_MS);
    if (page) requestAnimationFrame(prefetch); // once this frame is out, so as not to delay it
  }

  /**
   * @param {Page | null} page
   * @param {Error} [error]
   */
  #report(page, error) {
    const problem = byId("viewer-problem", HTMLElement);
    const mayPass = error instanceof ApiError && error.mayPass;
    setText(
      problem,
      error ? `${error.message}${mayPass ? " The traces return with it." : ""}` : "",
    );
    if (error instanceof ApiError && error.status === 401) {
      setText(problem, `${error.message} Sign in again in another tab, and the traces return.`);
    }
    problem.hidden = !error;
    byId("viewer-outlined", HTMLElement).hidden = page?.isFiltered ?? true;
    clearTimeout(this.#retryTimer);
    if (mayPass) this.#retryTimer = setTimeout(() => this.#show(), RETRY_MS);
  }

  /** @param {View} view */
  async #prefetch(view) {
    const item = this.upcoming();
    const starts = [1, 2, -1].map((turns) => this.startAfter(turns * this.#direction));
    if (item) starts.unshift(this.#startForItem(item));
    for (const startS of starts) {
      if (view !== this.scene.view) return;
      const ahead = this.#bounded({ ...view, startS });
      const page = await this.#request(ahead)
        .load()
        .catch(() => null);
      if (page && startS === starts[0]) inked(this.stage, { ...this.scene, view: ahead }, page);
    }
  }
}
