/** The triage page: confirm, reject and classify a recording's candidates by key. */

/** @import {ScoringSetup, Values} from "../scoring/types.js" */
/** @import {TriageSetup} from "./types.js" */

import { byId, pageData, setText } from "../dom.js";
import { confirmButton, connectLocking, showFacts } from "../scoring/locking.js";
import { loadMarks, Outbox } from "../scoring/outbox.js";
import { connectSaving, counted } from "../scoring/status.js";
import { WorkingCopy } from "../scoring/working-copy.js";
import { onThemeChange } from "../theme.js";
import { capitalised } from "../viewer/items.js";
import { Keys } from "../viewer/keys.js";
import { Detail } from "./detail.js";
import { isUndecided, Ranking } from "./ranking.js";
import { forgetColours } from "./strip.js";

/** @type {ScoringSetup} */
const scoring = pageData("scoring-setup");
/** @type {TriageSetup} */
const setup = pageData("triage-setup");
const outbox = new Outbox(scoring, await loadMarks(scoring, byId("loading-problem", HTMLElement)));
const copy = new WorkingCopy(outbox);
const work = { setup: scoring, outbox, copy };
const ranking = new Ranking(setup, copy, `${scoring.storageKey}.sensitivity`);
const detail = new Detail(setup, ranking);
const keys = new Keys(ranking.list);

/** @param {string} words */
const say = (words) => setText(byId("triage-says", HTMLElement), words);
const unseen = () => ranking.all.filter((mark) => !ranking.shown.includes(mark));

/**
 * Nobody should rule on what they cannot see.
 * @param {Partial<Values>} values
 * @param {string} outcome
 */
function decide(values, outcome) {
  const mark = ranking.selected;
  if (outbox.whyLocked || !mark) return say(outbox.whyLocked);
  if (detail.drawnKey !== mark.key) return say("Nothing was done: wait for the traces.");
  copy.change([{ key: mark.key, ...values }]);
  const next = ranking.nextUndecided();
  if (next && isUndecided(mark)) ranking.select(next);
  const rest = next ? "" : " None is undecided; press S to submit.";
  say(`${ranking.titleOf(mark)}: ${outcome}.${rest}`);
}

/** A type that was given stays; an artefact that is confirmed after all becomes a seizure. */
function confirm() {
  const { label = "" } = ranking.selected ?? {};
  const isArtefact = setup.otherLabels.includes(label) && ranking.selected?.verdict !== "proposed";
  decide({ verdict: "accepted", label: isArtefact ? setup.seizureLabels[0] : label }, "confirmed");
}

/** @param {"undo" | "redo"} step */
function retrace(step) {
  if (outbox.whyLocked) return say(outbox.whyLocked);
  const key = copy[step]()?.key;
  if (key) ranking.select(ranking.shown.find((mark) => mark.key === key) ?? ranking.selected);
  say(key ? `${step === "undo" ? "Undone" : "Redone"}.` : `There is nothing to ${step}.`);
}

function summarise() {
  const kept = ranking.all.filter(({ verdict }) => verdict === "accepted");
  const seizures = kept.filter(({ label }) => setup.seizureLabels.includes(label));
  showFacts([
    ["Seizures", seizures.length],
    ["Other events", kept.length - seizures.length],
    ["Rejected", ranking.all.filter(({ verdict }) => verdict === "rejected").length],
  ]);
  const [open, hidden] = [ranking.shown.filter(isUndecided).length, unseen().length];
  const notice = byId("submit-rest", HTMLElement);
  notice.hidden = !(open || hidden);
  setText(
    notice,
    open
      ? `Still undecided: ${counted(open, "candidate")}. Decide each one that is shown first.`
      : `${counted(hidden, "candidate")} below confidence ${ranking.threshold.toFixed(2)} will be rejected unseen, and noted as such. Raise the sensitivity to look first.`,
  );
  confirmButton.disabled = open > 0;
}

const openDialog = connectLocking(work, summarise, () => {
  const comment = `Not looked at: below the triage's confidence of ${ranking.threshold.toFixed(2)}.`;
  copy.change(unseen().map(({ key }) => ({ key, verdict: "rejected", comment })));
});

function submit() {
  if (outbox.whyLocked) return say(outbox.whyLocked);
  openDialog();
  confirmButton.focus();
}

keys.add("Deciding", [
  {
    id: "accept",
    keys: ["A"],
    does: "Confirm as a seizure, and go on",
    run: confirm,
    isOnce: true,
  },
  {
    id: "reject",
    keys: ["X"],
    does: "Reject, and go on",
    run: () => decide({ verdict: "rejected" }, "rejected"),
    isOnce: true,
  },
  ...[...setup.seizureLabels.slice(1), ...setup.otherLabels].map((label, at) => ({
    id: `label-${at + 1}`,
    keys: [`${at + 1}`],
    does: capitalised(label) + (setup.otherLabels.includes(label) ? ", not a seizure" : ""),
    run: () => decide({ verdict: "accepted", label }, label),
    isOnce: true,
  })),
  { id: "undo", keys: ["Ctrl+Z"], does: "Undo", run: () => retrace("undo") },
  { id: "redo", keys: ["Ctrl+Shift+Z", "Ctrl+Y"], does: "Redo", run: () => retrace("redo") },
  { id: "submit", keys: ["S"], does: "Submit", run: submit, isOnce: true },
]);
keys.add("Moving", [
  { keys: ["ArrowDown", "N"], does: "Next candidate", run: () => ranking.move(1) },
  { keys: ["ArrowUp", "P"], does: "The candidate before", run: () => ranking.move(-1) },
  {
    keys: ["U"],
    does: "Next undecided",
    run: () => ranking.select(ranking.nextUndecided() ?? ranking.selected),
  },
  { id: "earlier", keys: ["ArrowLeft"], does: "Earlier", run: () => detail.turn(-1) },
  { id: "later", keys: ["ArrowRight"], does: "Later", run: () => detail.turn(1) },
  { keys: ["+", "="], does: "More sensitive", run: () => ranking.slide(5) },
  { keys: ["-"], does: "Less sensitive", run: () => ranking.slide(-5) },
  {
    keys: ["E"],
    does: "Adjust on the full traces",
    run: () => byId("open-traces", HTMLElement).click(),
  },
  {
    id: "help",
    keys: ["?"],
    does: "These keys",
    run: () => byId("keys-dialog", HTMLDialogElement).showModal(),
  },
]);
// After a drag the slider keeps the focus, and would swallow the keys.
byId("sensitivity", HTMLElement).onpointerup = () => ranking.list.focus({ preventScroll: true });
onThemeChange(() => {
  forgetColours();
  ranking.redraw();
  detail.draw();
});
connectSaving(work, ranking.list);
ranking.show();
ranking.list.focus({ preventScroll: true });
byId("triage", HTMLElement).ariaBusy = "false";
