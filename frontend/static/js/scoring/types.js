/**
 * @typedef {import("../viewer/types.js").Verdict} Verdict
 * @typedef {{onset_s: number, duration_s: number, label: string, channels: string[], comment: string, verdict: Verdict}} Values
 * @typedef {Values & {key: string, edit: string, dispute: string, proposer: number | null, confidence: number | null, by?: string}} Mark
 * @typedef {{id: string, key: string, replaces: string[], values: Values, madeAt: number}} Edit
 * @typedef {{edit: string, reason: string, is_conflict: boolean}} Refusal
 * @typedef {{revision: number, why_locked: string, marks: Mark[], refusals: Refusal[]}} Answer
 * @typedef {{setup: ScoringSetup, outbox: import("./outbox.js").Outbox, copy: import("./working-copy.js").WorkingCopy}} Work
 *
 * @typedef {object} ScoringSetup
 * @property {string} storageKey
 * @property {string} username
 * @property {"score" | "verify" | "adjudicate"} duty
 * @property {number[]} rivals the scorers' assignments, in the order of their lanes
 * @property {number} epochS
 * @property {number} epochOriginS
 * @property {string} marksUrl
 * @property {string} submitUrl
 * @property {string} doneUrl
 */

export {};
