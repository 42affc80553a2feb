/** Events and stages: which are listed, in what order, and how they are put in words. */

/** @import {Item, Lane, Scene, Setup, Span} from "./types.js" */

import { clockOf, formatLength, formatTime } from "./time.js";

/** As a hypnogram has them, from the top. */
export const STAGES = ["W", "R", "N1", "N2", "N3"];

/** @type {(span: Span) => number} */
export const endOf = (span) => span.onset_s + span.duration_s;

/** @type {(one: Span, other: Span) => boolean} */
export const overlap = (one, other) => one.onset_s < endOf(other) && other.onset_s < endOf(one);

/** @type {(item: Item) => boolean} */
export const isStage = (item) => item.duration_s > 0 && STAGES.includes(item.label);

/** @type {(item: Item) => boolean} its stage is in dispute, so its label says nothing yet */
export const isOpenEpoch = (item) => isStage(item) && item.verdict === "proposed";

/** @type {(item: Item) => string} */
export const titleOf = (item) => (isOpenEpoch(item) ? "Epoch to stage" : capitalised(item.label));

/** @type {(one: Item | null, other: Item | null) => boolean} */
export const areSame = (one, other) => one === other || (!!one?.key && one.key === other?.key);

/** @param {string} words */
export const capitalised = (words) =>
  words.charAt(0).toUpperCase() + words.slice(1).replaceAll("_", " ");

/**
 * @param {Setup} setup
 * @returns {Lane[]}
 */
export function lanesIn(setup) {
  return setup.lanes.map(({ title, origin, events }) => {
    const items = events.map(([onset_s, duration_s, label, confidence, comment, channels]) => {
      return { onset_s, duration_s, label, confidence, channels, comment };
    });
    return { title, origin, items, hasStages: items.some(isStage) };
  });
}

/**
 * @param {Lane | undefined} lane
 * @param {boolean} isByDoubt the least confident first, and not by time
 * @returns {Item[]} its events, and the stages that there is something to say about
 */
export function listedItems(lane, isByDoubt) {
  const items = lane?.items.filter((item) => !isStage(item) || item.dispute || item.comment) ?? [];
  return isByDoubt ? items.sort((a, b) => (a.confidence ?? 2) - (b.confidence ?? 2)) : items;
}

/**
 * @param {Lane | undefined} lane
 * @param {number} startS
 * @param {number} lengthS
 * @returns {Item[]} instants included
 */
export function itemsIn(lane, startS, lengthS) {
  const isIn = (/** @type {Item} */ item) =>
    item.onset_s < startS + lengthS && (endOf(item) > startS || item.onset_s === startS);
  return lane?.items.filter(isIn) ?? [];
}

/**
 * @param {Scene} scene
 * @param {string} label
 * @returns {keyof Scene["colours"]}
 */
export function colourNameOf({ setup }, label) {
  if (STAGES.includes(label)) return label === "W" ? "unscorable" : "sleep";
  return setup.labels.find((each) => each.name === label)?.colour ?? "accent";
}

/**
 * @param {Item} item
 * @param {Scene} scene
 * @returns {string}
 */
export function described(item, scene) {
  const parts = [
    `${titleOf(item)} at ${formatTime(item.onset_s, clockOf(scene), true)}`,
    item.duration_s && formatLength(item.duration_s),
    item.by,
    item.channels.join(", "),
    item.confidence !== null && `confidence ${item.confidence.toFixed(2)}`,
    item.verdict === "proposed" ? "undecided" : item.verdict,
    item.comment && `“${item.comment}”`,
  ];
  return parts.filter(Boolean).join(" · ");
}
