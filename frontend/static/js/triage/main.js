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
  const comment = mark.comment.replace(setup.unseenNote, "").trim();
  copy.change([{ key: mark.key, comment, ...values }]);
  const next = ranking.nextUndecided();
  if (next && isUndecided(mark)) ranking.select(next);
  const rest = next ? "" : " None is undecided; press S to submit.";
  say(`${ranking.titleOf(mark)}: ${outcome}.${rest}`);
}

/** As it is marked; but one's own artefact that is confirmed after all becomes a seizure. */
function confirm() {
  const { label = "", verdict } = ranking.selected ?? {};
  const isOverruled = setup.otherLabels.includes(label) && verdict !== "proposed";
  const kept = isOverruled ? setup.seizureLabels[0] : label;
  decide({ verdict: "accepted", label: kept }, `confirmed as ${kept}`);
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
  // Only what the machine itself did not call a seizure may go unseen.
  const strong = unseen().filter(({ confidence }) => (confidence ?? 1) >= setup.threshold);
  const [open, hidden] = [
    ranking.shown.filter(isUndecided).length + strong.length,
    unseen().length,
  ];
  const notice = byId("submit-rest", HTMLElement);
  notice.hidden = !(open || hidden);
  setText(
    notice,
    open
      ? `Still undecided: ${counted(open, "candidate")}. Each that is shown, or reaches confidence ${setup.threshold.toFixed(2)}, needs a decision.`
      : `${counted(hidden, "candidate")} below confidence ${ranking.threshold.toFixed(2)} will be rejected unseen, and noted as such. Raise the sensitivity to look first.`,
  );
  confirmButton.disabled = open > 0;
}

const openDialog = connectLocking(work, summarise, () => {
  copy.change(
    unseen().map(({ key, comment }) => {
      return { key, verdict: "rejected", comment: `${comment}\n${setup.unseenNote}`.trim() };
    }),
  );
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
    does: "Confirm, and go on",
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
