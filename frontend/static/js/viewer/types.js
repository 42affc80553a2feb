/**
 * What the page gives the viewer.
 *
 * @typedef {{onset_s: number, duration_s: number}} Span
 * @typedef {[number, number, string, number, string]} Stretch of a recovered channel: onset, length, what became of it, factor and pattern
 * @typedef {{name: string, role: string, unit: string, rateHz: number, typicalSwing: number, leastSwing: number, isTwin: boolean, hasSpectrum: boolean, stretches: Stretch[]}} Channel a twin is one that a cleaned copy shares with its original
 *
 * @typedef {object} Source the recording, or a second one alongside
 * @property {string} title
 * @property {number} offsetS where its start falls on the first one's time axis, by their clocks
 * @property {number} durationS
 * @property {Span[]} gaps
 * @property {Channel[]} channels
 * @property {string} pageUrl
 * @property {string} measurementUrl
 *
 * @typedef {object} MontageRow null follows the channel, the preset or the signal's size
 * @property {number} position
 * @property {number | "average" | null} reference
 * @property {string | null} role
 * @property {number | null} high_pass_hz
 * @property {number | null} low_pass_hz
 * @property {number | null} per_mm
 *
 * @typedef {{key: string, name: string, rows: MontageRow[], missing_count: number, saved_by: number | null, may_delete: boolean}} Montage
 * @typedef {[number, number, string, number | null, string, string[]]} PackedEvent
 *
 * @typedef {object} Setup shares from 0 to 1 come as bytes in base 64
 * @property {number} durationS
 * @property {number | null} clockStartS seconds after midnight, by the device's clock
 * @property {Source[]} sources
 * @property {Montage[]} montages
 * @property {string} montagesUrl
 * @property {string} viewerUrl
 * @property {[string, number][]} setsShown as the address names them
 * @property {number} study
 * @property {{timeS: number, label: string}[]} landmarks
 * @property {{flat: string, large: string}} faults
 * @property {{name: string, colour: keyof Palette, isOffered: boolean}[]} labels
 * @property {{title: string, origin: string, events: PackedEvent[]}[]} lanes
 * @property {{name: string, highest: number, stepS: number, threshold: number | null, shares: string} | null} series
 */

/**
 * What the API gives for one page.
 *
 * @typedef {{onset_s: number, step_s: number, centre: number, high_pass_hz: number, low_pass_hz: number, values: Float32Array}} Line
 * @typedef {{columns: number, rows: number, bin_hz: number, is_sampled: boolean, decibels: Float32Array}} Spectrogram
 * @typedef {{isFiltered: boolean, lines: Line[], spectrogram: Spectrogram | null}} Page
 */

/**
 * What the viewer holds.
 *
 * @typedef {import("../theme.js").Palette} Palette
 * @typedef {MontageRow & {source: number}} Row
 * @typedef {"proposed" | "accepted" | "rejected" | "deleted"} Verdict
 * @typedef {Span & {label: string, confidence: number | null, channels: string[], comment: string, key?: string, verdict?: Verdict, dispute?: string, by?: string}} Item an event or a stage
 * @typedef {{title: string, origin: string, items: Item[], hasStages: boolean}} Lane its items are in time order
 * @typedef {Span & {row: number, heights: [number, number] | null, words: string}} Ruler `heights` are where a drag began and ended, in px
 *
 * @typedef {object} View what the reader has chosen to see; the address holds all of it
 * @property {number} startS
 * @property {number} pageS
 * @property {string} montage
 * @property {Row[]} rows
 * @property {number} firstRow
 * @property {number | null} selectedRow
 * @property {string} preset
 * @property {number} notchHz
 * @property {boolean} isNegativeUp
 * @property {boolean} showsClock
 * @property {boolean} showsSpectrogram
 * @property {number} offsetS of the second recording
 * @property {number} listedLane the one that is on the traces and in the list
 *
 * @typedef {object} Scene everything a drawing needs but the signals
 * @property {Setup} setup
 * @property {View} view
 * @property {Lane[]} lanes
 * @property {Uint8Array | null} shares the run's series
 * @property {Item | null} selected
 * @property {"start" | "whole" | "end" | null} handle what the arrow keys are moving
 * @property {Ruler | null} ruler
 * @property {Span | null} epoch the one that a stage key would stage
 * @property {number} pxPerMm
 * @property {Palette} colours
 */

export {};
