/**
 * What the page and the API give the viewer.
 *
 * @typedef {{label: string, unit: string, role: string, typicalSwing: number | null}} Channel
 * @typedef {{onset_s: number, duration_s: number}} Span
 * @typedef {Span & {label: string, confidence: number | null}} ScoredEvent
 * @typedef {{name: string, step_s: number, values: (number | null)[]}} Series
 * @typedef {{events: ScoredEvent[], imported: ScoredEvent[], series: Series | null}} Findings
 *
 * @typedef {object} Setup
 * @property {number} durationS
 * @property {number | null} clockStartS seconds after midnight, by the device's clock
 * @property {Channel[]} channels
 * @property {Span[]} gaps
 * @property {{timeS: number, label: string}[]} marks
 * @property {number | null} threshold
 * @property {string} tracesUrl
 * @property {string | null} eventsUrl
 * @property {string | null} importedUrl
 * @property {string | null} seriesUrl
 *
 * @typedef {{onset_s: number, step_s: number, values_per_step: number, values: (number | null)[]}} Piece
 * @typedef {{position: number, pieces: Piece[]}} Trace
 *
 * @typedef {object} View what the reader has chosen to see
 * @property {number} startS
 * @property {number} pageS
 * @property {number} gain
 * @property {boolean} isNegativeUp
 * @property {boolean} showsClock
 *
 * @typedef {object} Scene everything a drawing needs but the traces
 * @property {Setup} setup
 * @property {Findings} findings
 * @property {View} view
 * @property {import("../theme.js").Palette} colours
 */

export {};
