/** Mouse, pen and touch on the traces and the overview. */

/** @import {Keys} from "./keys.js" */
/** @import {Item} from "./types.js" */
/** @import {Viewer} from "./viewer.js" */

import { byId } from "../dom.js";
import { areSame, endOf, isStage, itemsIn } from "./items.js";
import { selectRow, zoom } from "./navigation.js";
import { GUTTER_PX, plotWidth } from "./plot.js";
import { dragRuler, removeRuler } from "./ruler.js";
import { rowsThatFit } from "./traces.js";

/**
 * @typedef {{timeS: number, y: number, row: number, item?: Item, handle: "start" | "whole" | "end"}} Point `item` is the event there
 * @typedef {{move: (to: Point) => void, end: () => void}} Drag
 */

const CLICK_PX = 4;
const EDGE_PX = 6;
const WHEEL_NOTCH_PX = 100;

export class Pointer {
  /** @type {((from: Point) => Drag) | null} what a drag does when the ruler is not in hand */
  tool = null;
  #viewer;
  #rulerButton = byId("ruler", HTMLButtonElement);
  #wheeledPx = 0;

  /**
   * @param {Viewer} viewer
   * @param {Keys} keys
   */
  constructor(viewer, keys) {
    this.#viewer = viewer;
    const { stage } = viewer;
    stage.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      keys.onOther();
      this.#press(event);
    });
    stage.addEventListener("pointermove", (event) => event.buttons || this.#hover(event));
    stage.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.#rulerButton.onclick = () => {
      this.#rulerButton.ariaPressed = String(this.#rulerButton.ariaPressed !== "true");
      viewer.say(this.#measures() ? "Drag across a trace to measure it, or press T." : "");
      removeRuler(viewer);
    };
    const overview = byId("overview-slider", HTMLElement);
    overview.onpointerdown = overview.onpointermove = (event) => {
      if (event.buttons !== 1) return;
      overview.setPointerCapture(event.pointerId);
      const { setup, view } = viewer.scene;
      const startS = Math.round(this.#shareAt(event) * setup.durationS - view.pageS / 2);
      viewer.change({ startS: Math.min(startS, Math.ceil(setup.durationS - view.pageS)) });
    };
  }

  /** @param {MouseEvent} [event] */
  #measures(event) {
    return !!event?.shiftKey || this.#rulerButton.ariaPressed === "true";
  }

  /** @param {MouseEvent} event */
  #shareAt(event) {
    const { stage } = this.#viewer;
    return (event.clientX - stage.getBoundingClientRect().left - GUTTER_PX) / plotWidth(stage);
  }

  /**
   * @param {MouseEvent} event
   * @returns {Point}
   */
  #pointAt(event) {
    const { stage, shown, scene } = this.#viewer;
    const share = Math.max(0, Math.min(this.#shareAt(event), 1));
    const timeS = Math.min(shown.startS + share * shown.pageS, scene.setup.durationS - 0.02);
    const y = event.clientY - stage.getBoundingClientRect().top;
    const count = rowsThatFit(stage, shown.rows);
    const place = Math.max(0, Math.min(Math.floor((y / stage.clientHeight) * count), count - 1));
    const edgeS = (EDGE_PX / plotWidth(stage)) * shown.pageS;
    const near = itemsIn(scene.lanes[shown.listedLane], timeS - edgeS, 2 * edgeS)
      .filter((item) => !isStage(item) && item.verdict !== "rejected")
      .sort((a, b) => a.duration_s - b.duration_s);
    /** @param {Item} item */
    const handleOf = (item) => {
      if (Math.abs(timeS - endOf(item)) < edgeS) return "end";
      return Math.abs(timeS - item.onset_s) < edgeS ? "start" : "whole";
    };
    const item = near.find((each) => areSame(each, scene.selected)) ?? near[0];
    return { timeS, y, row: shown.firstRow + place, item, handle: item ? handleOf(item) : "whole" };
  }

  /** @param {PointerEvent} event */
  #hover(event) {
    const { item, handle } = this.#pointAt(event);
    const isHeld = this.tool && !this.#measures(event) && item;
    let cursor = "crosshair";
    if (isHeld && handle !== "whole") cursor = "ew-resize";
    else if (isHeld && areSame(item, this.#viewer.scene.selected)) cursor = "move";
    this.#viewer.stage.style.cursor = this.#shareAt(event) < 0 ? "pointer" : cursor;
  }

  /** @param {PointerEvent} press */
  #press(press) {
    const viewer = this.#viewer;
    const from = this.#pointAt(press);
    if (this.#shareAt(press) < 0) {
      return selectRow(viewer, from.row === viewer.scene.view.selectedRow ? null : from.row);
    }
    if (!viewer.page) return;
    /** @type {Drag | null} */
    let drag = null;
    const released = new AbortController();
    /** @param {PointerEvent} event */
    const move = (event) => {
      const isFar =
        Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > CLICK_PX;
      if (isFar)
        drag ??= this.tool && !this.#measures(press) ? this.tool(from) : dragRuler(viewer, from);
      drag?.move(this.#pointAt(event));
    };
    const release = () => {
      released.abort();
      if (drag) return drag.end();
      removeRuler(viewer);
      viewer.select(from.item ?? null, false);
    };
    viewer.stage.setPointerCapture(press.pointerId);
    viewer.stage.addEventListener("pointermove", move, released);
    viewer.stage.addEventListener("lostpointercapture", release, released);
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    event.preventDefault();
    const viewer = this.#viewer;
    const { startS, pageS, firstRow, rows } = viewer.scene.view;
    const [acrossPx, downPx] = [event.deltaX, event.deltaY].map((by) =>
      event.deltaMode ? by * 33 : by,
    );
    if (event.ctrlKey) {
      const wantedS = Math.max(1, pageS * 1.5 ** (downPx / WHEEL_NOTCH_PX));
      return zoom(viewer, Number(wantedS.toPrecision(3)), Math.max(0, this.#shareAt(event)));
    }
    if (Math.abs(acrossPx) > Math.abs(downPx)) {
      return viewer.change({ startS: startS + (acrossPx / plotWidth(viewer.stage)) * pageS });
    }
    this.#wheeledPx += downPx;
    const notches = Math.trunc(this.#wheeledPx / WHEEL_NOTCH_PX);
    this.#wheeledPx -= notches * WHEEL_NOTCH_PX;
    if (!notches) return;
    const hasMoreRows = rowsThatFit(viewer.stage, rows) < rows.length;
    viewer.change(
      hasMoreRows ? { firstRow: firstRow + 3 * notches } : { startS: viewer.startAfter(notches) },
    );
  }
}
