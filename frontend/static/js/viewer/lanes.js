/** Draws the lanes under the traces: each set's events and stages, and the run's probability. */

/** @import {Item, Lane, Scene} from "./types.js" */

import { faded } from "../theme.js";
import { areSame, capitalised, isStage, itemsIn } from "./items.js";
import { AXIS_PX, GUTTER_PX, Plot } from "./plot.js";
import { formatLength } from "./time.js";

const EVENTS_PX = 24;
const STAGES_PX = 15;
const SERIES_PX = 36;

/** @param {Lane} lane */
const heightOf = (lane) => EVENTS_PX + (lane.hasStages ? STAGES_PX : 0);

/** @param {Scene} scene */
export const lanesHeightPx = ({ lanes, shares }) =>
  lanes.reduce((sum, lane) => sum + heightOf(lane), AXIS_PX + (shares ? SERIES_PX : 0));

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 */
export function drawLanes(canvas, scene) {
  const { view, lanes, colours } = scene;
  const plot = new Plot(canvas, scene);
  plot.rule([0, 0, canvas.clientWidth, 0], colours.line);
  plot.timeAxis(0);
  let top = AXIS_PX;
  for (const lane of lanes) {
    const items = itemsIn(lane, view.startS, view.pageS);
    plot.rule([0, top, canvas.clientWidth, top], colours.line);
    plot.text(lane.title, 12, top + EVENTS_PX / 2, { isBold: true, width: GUTTER_PX - 18 });
    drawEvents(
      plot,
      items.filter((item) => !isStage(item)),
      top + 3,
    );
    if (lane.hasStages) drawStages(plot, lane, items.filter(isStage), top + EVENTS_PX - 1);
    top += heightOf(lane);
  }
  drawSeries(plot, top + 3, SERIES_PX - 8);
}

/**
 * Events that overlap share the lane's height between them.
 * @param {Plot} plot
 * @param {Item[]} events
 * @param {number} top
 */
function drawEvents(plot, events, top) {
  const fullPx = EVENTS_PX - 6;
  const places = events.flatMap((item) => {
    const place = plot.place(item);
    return place ? [{ item, ...place, level: 0, isShared: false }] : [];
  });
  let reaching = places[0];
  for (const place of places.slice(1)) {
    const right = reaching.left + reaching.width;
    if (place.left < right - 2) {
      Object.assign(place, { level: 1 - reaching.level, isShared: true });
      reaching.isShared = true;
    }
    if (place.left + place.width > right) reaching = place;
  }
  places.forEach(({ item, left, width, level, isShared }, at) => {
    const height = isShared ? fullPx / 2 : fullPx;
    const room = (places[at + 1]?.left ?? plot.right) - left;
    drawEvent(plot, item, [left, top + level * height, width, height], isShared ? 0 : room);
  });
}

/**
 * Undecided is dashed and rejected is struck through, so that colour is not the only sign.
 * @param {Plot} plot
 * @param {Item} item
 * @param {[number, number, number, number]} box
 * @param {number} room up to the next event, for its words
 */
function drawEvent(plot, item, box, room) {
  const { pen, scene } = plot;
  const [left, top, width, height] = box;
  const colour = plot.colourOf(item.label);
  const isSolid = (item.verdict ?? "accepted") === "accepted";
  if (item.verdict !== "rejected") plot.box(box, isSolid ? colour : faded(colour, 0.18));
  if (width > 4 && (!isSolid || areSame(item, scene.selected))) {
    pen.setLineDash(isSolid ? [] : [4, 3]);
    pen.strokeStyle = areSame(item, scene.selected) ? scene.colours.text : colour;
    pen.strokeRect(Math.floor(left) + 0.5, top + 0.5, Math.round(width), height - 1);
    pen.setLineDash([]);
  }
  if (item.verdict === "rejected") {
    plot.rule(
      [left, top + height / 2, left + width, top + height / 2],
      scene.colours["text-muted"],
    );
  }
  if (room < 40) return;
  const words = wordsFor(item, scene);
  const isInside = width > 6.6 * words.length + 12 || width > room - width;
  plot.text(words, left + (isInside ? 6 : width + 4), top + height / 2, {
    colour: isInside && isSolid ? scene.colours.surface : scene.colours.text,
    width: (isInside ? width : room - width) - 10,
  });
}

/**
 * @param {Item} item
 * @param {Scene} scene
 */
function wordsFor({ label, duration_s: lengthS, channels, comment }, scene) {
  const isPartial = channels.length && channels.length < scene.setup.sources[0].channels.length;
  const parts = [
    capitalised(label.slice(0, 80)) + (lengthS ? `, ${formatLength(lengthS)}` : ""),
    isPartial && (channels.length > 2 ? `${channels.length} channels` : channels.join(", ")),
    comment && `“${comment.slice(0, 80)}”`,
  ];
  return parts.filter(Boolean).join(" · ");
}

/**
 * @param {Plot} plot
 * @param {Lane} lane
 * @param {Item[]} stages
 * @param {number} top
 */
function drawStages(plot, lane, stages, top) {
  const { epoch, colours } = plot.scene;
  const height = STAGES_PX - 2;
  plot.text("Stage", GUTTER_PX - 8, top + height / 2, { align: "right" });
  for (const stage of stages) {
    const place = stage.verdict !== "rejected" && plot.place(stage);
    if (!place) continue;
    const isOpen = stage.verdict === "proposed";
    const colour = isOpen ? colours.caution : plot.colourOf(stage.label);
    const width = place.width - (place.width > 8 ? 1 : 0);
    plot.box([place.left, top, width, height], faded(colour, 0.25));
    if (place.width < 22) continue;
    const style = /** @type {const} */ ({ align: "center", isBold: true });
    plot.text(isOpen ? "?" : stage.label, place.left + width / 2, top + height / 2 + 1, style);
  }
  const current = lane.origin === "own" && epoch && plot.place(epoch);
  if (!current) return;
  plot.pen.strokeStyle = colours["line-strong"];
  plot.pen.strokeRect(current.left + 0.5, top + 0.5, current.width - 1, height - 1);
}

/**
 * @param {Plot} plot
 * @param {number} top
 * @param {number} height
 */
function drawSeries(plot, top, height) {
  const { setup, colours } = plot.scene;
  if (!setup.series) return;
  plot.text(capitalised(setup.series.name), 12, top + height / 2);
  plot.text(String(setup.series.highest), GUTTER_PX - 8, top + 3, { align: "right" });
  plot.text("0", GUTTER_PX - 8, top + height - 3, { align: "right" });
  plot.rule([GUTTER_PX, top + height, plot.right, top + height], colours.line);
  plot.probability(top, height);
  if (setup.series.threshold) {
    const y = top + (1 - setup.series.threshold) * height;
    plot.rule([GUTTER_PX, y, plot.right, y], colours["line-strong"], [2, 4]);
  }
}
