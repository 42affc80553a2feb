/**
 * @typedef {{session: string, study: string, zone: string, url: string}} Place
 * @typedef {{label: string, state: string, advice: string, kohm: number | null}} Contact
 * @typedef {{first_s: number, percents: (number | null)[]}} Sleep
 * @typedef {{at: string, values: string, pulse_bpm: number | null, source: string, note: string,
 *   alert: string}} Pressure
 * @typedef {Place & {assignment: number, name: string, state: string, warning: string,
 *   battery: number | null, is_simulated: boolean, is_compressed: boolean, stream: number | null,
 *   zero_at: string | null, contact: Contact[], sleep: Sleep | null, has_patterns: boolean,
 *   pressures: Pressure[] | null, lacks: string}} Device
 * @typedef {Place & {key: string, kind: string, title: string, message: string, at: string,
 *   is_open: boolean, acknowledged: string, acknowledge_url: string, needs_action: boolean}} Alert
 * @typedef {{now: string, devices: Device[], alerts: Alert[]}} State
 * @typedef {{label: string, unit: string, role: string, is_centred: boolean, onset_s: number,
 *   step_s: number, values: (number | null)[]}} Row
 * @typedef {{until_s: number, zero_at: string, unshown_count: number, rows: Row[],
 *   patterns: {row: number, onset_s: number, words: string}[]}} Traces
 */

export {};
