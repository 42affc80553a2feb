/** Draws the channels, one row each. */

/** @import {Channel, Piece, Scene, Trace} from "./types.js" */

import { faded } from "../theme.js";
import { GUTTER_PX, Plot } from "./plot.js";

// Only these follow the clinical habit of drawing negative upwards.
const BIOPOTENTIALS = ["eeg", "eog", "emg", "mixed"];
const SWINGS_PER_ROW = 2.6;
const GRID_SPACING_PX = 24;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 * @param {Trace[]} traces
 */
export function drawTraces(canvas, scene, traces) {
  const { setup, view, findings, colours } = scene;
  const plot = new Plot(canvas, scene, view.startS, view.pageS);
  for (const event of findings.events) plot.band(event, 0, plot.height, 0.1);
  for (const timeS of plot.ticks(GRID_SPACING_PX)) {
    plot.rule([plot.x(timeS), 0, plot.x(timeS), plot.height], faded(colours.line, 0.7));
  }
  drawGaps(plot);
  const rowPx = plot.height / setup.channels.length;
  for (const { position, pieces } of traces) {
    const channel = setup.channels[position];
    const middle = (position + 0.5) * rowPx;
    const pxPerUnit = (rowPx * view.gain) / (SWINGS_PER_ROW * sharedSwing(channel, setup.channels));
    const isFlipped = view.isNegativeUp && BIOPOTENTIALS.includes(channel.role);
    drawLabel(plot, channel, middle, rowPx, pxPerUnit);
    plot.clipped(() => {
      for (const piece of pieces)
        drawPiece(plot, piece, middle, isFlipped ? pxPerUnit : -pxPerUnit);
    });
  }
  drawMarks(plot);
}

/**
 * Channels of one kind share a scale, so that their amplitudes can be compared.
 * @param {Channel} channel
 * @param {Channel[]} channels
 * @returns {number}
 */
function sharedSwing(channel, channels) {
  const alike = channels.filter((each) => each.role === channel.role && each.unit === channel.unit);
  const group = BIOPOTENTIALS.includes(channel.role) ? alike : [channel];
  return median(group.map((each) => each.typicalSwing)) || 1;
}

/**
 * @param {(number | null)[]} values
 * @returns {number} 0 if there are none
 */
function median(values) {
  const sorted = Float64Array.from(values.filter((value) => value !== null)).sort();
  return sorted[sorted.length >> 1] ?? 0;
}

/**
 * The name, and a scale bar of a round size.
 * @param {Plot} plot
 * @param {Channel} channel
 * @param {number} middle
 * @param {number} rowPx
 * @param {number} pxPerUnit
 */
function drawLabel(plot, { label, unit }, middle, rowPx, pxPerUnit) {
  const most = (rowPx * 0.6) / pxPerUnit;
  const decade = 10 ** Math.floor(Math.log10(most));
  const size = decade * ([5, 2].find((factor) => factor * decade <= most) ?? 1);
  const halfPx = (size * pxPerUnit) / 2;
  const x = GUTTER_PX - 10;
  const colour = plot.scene.colours["line-strong"];
  plot.rule([x, middle - halfPx, x, middle + halfPx], colour);
  for (const y of [middle - halfPx, middle + halfPx]) plot.rule([x - 3, y, x + 3, y], colour);
  plot.text(label, 16, middle - 8, { isBold: true, width: GUTTER_PX - 34 });
  plot.text(`${Number(size.toPrecision(1))} ${unit.replace(/^uV$/i, "µV")}`, 16, middle + 8);
}

/**
 * Centred on its median, since amplifiers add offsets far larger than the signal.
 * @param {Plot} plot
 * @param {Piece} piece
 * @param {number} middle
 * @param {number} pxPerUnit
 */
function drawPiece(plot, piece, middle, pxPerUnit) {
  const { onset_s: onsetS, step_s: stepS, values_per_step: perStep, values } = piece;
  /** @param {number} side 0 for each step's minimum, 1 for its maximum */
  const edge = (side) => median(values.filter((_, index) => index % 2 === side));
  const centre = perStep === 1 ? median(values) : (edge(0) + edge(1)) / 2;
  const path = new Path2D();
  let isJoined = false;
  values.forEach((value, index) => {
    if (value !== null) {
      const x = plot.x(onsetS + (index / perStep) * stepS);
      path[isJoined ? "lineTo" : "moveTo"](x, middle + (value - centre) * pxPerUnit);
    }
    isJoined = value !== null;
  });
  plot.pen.lineWidth = 0.9;
  plot.pen.strokeStyle = plot.scene.colours.trace;
  plot.pen.stroke(path);
}

/** @param {Plot} plot */
function drawGaps(plot) {
  for (const gap of plot.scene.setup.gaps) {
    const place = plot.place(gap);
    if (!place) continue;
    plot.pen.fillStyle = faded(plot.scene.colours.unscorable, 0.15);
    plot.pen.fillRect(place.left, 0, place.width, plot.height);
    if (place.width > 90) {
      plot.text("Not recorded", place.left + place.width / 2, 14, { align: "center" });
    }
  }
}

/** @param {Plot} plot */
function drawMarks(plot) {
  const { setup, colours } = plot.scene;
  for (const { timeS, label } of setup.marks) {
    const x = plot.x(timeS);
    if (x < GUTTER_PX || x > GUTTER_PX + plot.width) continue;
    plot.rule([x, 0, x, plot.height], colours.accent, [4, 3]);
    const isNearRight = x > GUTTER_PX + plot.width - 140;
    const align = isNearRight ? "right" : "left";
    plot.text(label, x + (isNearRight ? -6 : 6), 12, {
      colour: colours.accent,
      isBold: true,
      align,
    });
  }
}
