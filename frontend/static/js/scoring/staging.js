/** Staging epochs, one key each. */

/** @import {Command} from "../viewer/keys.js" */
/** @import {Span} from "../viewer/types.js" */
/** @import {Desk} from "./desk.js" */

import { endOf } from "../viewer/items.js";

const KEYS_BY_STAGE = { W: ["W", "0"], N1: ["1"], N2: ["2"], N3: ["3"], R: ["R", "5"] };

/**
 * The one that fills most of the page, or the first on a longer page. As the server counts them,
 * number 0 is what lies before the origin.
 * @param {Desk} desk
 * @returns {Span & {key: string, number: number}}
 */
function currentEpoch({ setup: { epochS, epochOriginS }, viewer }) {
  const { setup, view } = viewer.scene;
  const middleS = view.startS && view.startS + Math.min(view.pageS, epochS) / 2;
  const number =
    Math.floor((Math.min(middleS, setup.durationS - 1e-3) - epochOriginS) / epochS) + 1;
  const endS = epochOriginS + number * epochS;
  const onsetS = Math.max(endS - epochS, 0);
  const lengthS = Math.min(endS, setup.durationS) - onsetS;
  return { key: `epoch-${number}`, number, onset_s: onsetS, duration_s: lengthS };
}

/**
 * @param {Desk} desk
 * @returns {Command[]}
 */
export function stagingCommands(desk) {
  const { viewer, copy, setup } = desk;
  viewer.gridOriginS = setup.epochOriginS;
  viewer.addEventListener("view", () => {
    viewer.scene.epoch = currentEpoch(desk);
  });
  /** @param {string} label */
  const stage = (label) => () => {
    if (!desk.mayEdit()) return;
    const { key, number, ...span } = currentEpoch(desk);
    const old = copy.marks.get(key);
    copy.change([{ channels: [], comment: "", ...old, key, ...span, label, verdict: "accepted" }]);
    if (old?.verdict === "proposed") return desk.goToUndecided();
    const isLast = endOf(span) >= viewer.scene.setup.durationS - 1e-3;
    // On a shorter page, going on would skip signal that has not been seen.
    if (!isLast && viewer.scene.view.pageS >= setup.epochS) viewer.change({ startS: endOf(span) });
    viewer.say(`Epoch ${number} is ${label}.${isLast ? " It is the last." : ""}`);
  };
  const clear = () => {
    const { key, number } = currentEpoch(desk);
    if (!desk.mayEdit() || !copy.marks.has(key)) return;
    copy.change([{ key, verdict: "deleted" }]);
    viewer.say(`Epoch ${number} has no stage.`);
  };
  return [
    ...Object.entries(KEYS_BY_STAGE).map(([label, keys]) => {
      return { id: `stage-${label}`, keys, does: `Stage ${label}, and go on`, run: stage(label) };
    }),
    { id: "unstage", keys: ["9"], does: "Clear the epoch's stage", run: clear },
  ];
}
