/** Draws the whole recording as a strip: events, stages or probability, and signal quality. */

/** @import {Item, Scene} from "./types.js" */

import { faded } from "../theme.js";
import { endOf, isStage, STAGES } from "./items.js";
import { AXIS_PX, bytesOf, GUTTER_PX, Plot } from "./plot.js";

const EVENTS = { top: 6, height: 8 };
const COURSE = { top: 18, height: 20 };
const QUALITY = { top: 42, height: 7 };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 */
export function drawOverview(canvas, scene) {
  const { setup, view, lanes, colours } = scene;
  const plot = new Plot(canvas, scene, 0, setup.durationS);
  const bottom = plot.height - AXIS_PX;
  const staged = [lanes[view.listedLane], ...lanes].find((lane) => lane?.items.some(isStage));
  plot.text("Whole recording", 12, plot.height - 11, { isBold: true });
  plot.text("Events", 12, EVENTS.top + 4);
  drawEvents(plot, lanes[view.listedLane]?.items.filter((item) => !isStage(item)) ?? []);
  if (staged) {
    plot.text(`Stages: ${staged.title}`, 12, COURSE.top + 10, { width: GUTTER_PX - 18 });
    drawHypnogram(plot, staged.items.filter(isStage));
  } else if (scene.shares) {
    const { name = "" } = plot.scene.setup.series ?? {};
    plot.text(name.includes("probab") ? "Probability" : name, 12, COURSE.top + 10);
    plot.probability(COURSE.top, COURSE.height);
  }
  plot.text("Signal quality", 12, QUALITY.top + 3);
  drawQuality(plot);
  for (const { timeS } of setup.landmarks) {
    plot.rule([plot.x(timeS), 4, plot.x(timeS), bottom], colours.accent, [4, 3]);
  }
  plot.timeAxis(bottom);
}

/**
 * The frame is an element of its own, so that turning a page draws nothing here.
 * @param {HTMLElement} frame
 * @param {number} width that of the strip's plot
 * @param {Scene} scene
 */
export function placeFrame(frame, width, { setup, view }) {
  const share = Math.min(view.pageS, setup.durationS - view.startS) / setup.durationS;
  frame.style.translate = `${GUTTER_PX + (view.startS / setup.durationS) * width}px`;
  frame.style.width = `${Math.max(3, share * width)}px`;
}

/**
 * Undecided events are half as tall.
 * @param {Plot} plot
 * @param {Item[]} events
 */
function drawEvents(plot, events) {
  let last = "";
  for (const event of events) {
    const place = event.verdict !== "rejected" && plot.place(event);
    if (!place) continue;
    const height = event.verdict === "proposed" ? EVENTS.height / 2 : EVENTS.height;
    const look = `${Math.round(place.left)} ${Math.round(place.width)} ${height} ${event.label}`;
    if (look !== last)
      plot.box([place.left, EVENTS.top, place.width, height], plot.colourOf(event.label));
    last = look;
  }
}

/**
 * @param {Plot} plot
 * @param {Item[]} stages
 */
function drawHypnogram(plot, stages) {
  const line = new Path2D();
  let reachedS = -1;
  for (const stage of stages.filter((each) => (each.verdict ?? "accepted") === "accepted")) {
    const y =
      COURSE.top + 0.5 + (STAGES.indexOf(stage.label) * COURSE.height) / (STAGES.length - 1);
    line[stage.onset_s - reachedS > 0.01 ? "moveTo" : "lineTo"](plot.x(stage.onset_s), y);
    reachedS = endOf(stage);
    line.lineTo(plot.x(reachedS), y);
  }
  plot.pen.strokeStyle = plot.scene.colours.sleep;
  plot.clipped(() => plot.pen.stroke(line));
}

/**
 * A thin line where all is well. Flat signal is a bar below it, very large signal one above it.
 * @param {Plot} plot
 */
function drawQuality(plot) {
  const { setup, colours } = plot.scene;
  const middle = QUALITY.top + QUALITY.height / 2;
  plot.rule([GUTTER_PX, middle, plot.right, middle], colours["line-strong"]);
  for (const [fault, base64] of Object.entries(setup.faults)) {
    const shares = bytesOf(base64);
    const [colour, top] = fault === "flat" ? [colours.red, middle] : [colours.gold, middle - 5];
    const width = plot.width / shares.length;
    shares.forEach((share, at) => {
      const fill = share && faded(colour, 0.3 + (0.7 * share) / 254);
      if (fill) plot.box([GUTTER_PX + at * width, top, Math.max(width, 1), 5], fill);
    });
  }
  let reached = 0;
  for (const gap of setup.sources[0].gaps) {
    const place = plot.place(gap);
    if (!place || place.left + place.width < reached + 1) continue;
    reached = place.left + place.width;
    // A dropped packet is far less than a pixel, and must not look like a pixel's worth of loss.
    const share = Math.min(1, (gap.duration_s / plot.lengthS) * plot.width);
    const fill = faded(colours.unscorable, 0.1 + 0.3 * share);
    plot.box([place.left, EVENTS.top, place.width, middle + 5 - EVENTS.top], fill);
  }
}
