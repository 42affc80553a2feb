/**
 * @typedef {object} TriageSetup
 * @property {import("../viewer/types.js").Source} source
 * @property {number | null} clockStartS
 * @property {string} workstationUrl
 * @property {number} threshold the run's
 * @property {number} lowestConfidence
 * @property {string} unseenNote
 * @property {string[]} seizureLabels the first has no type
 * @property {string[]} otherLabels
 */

export {};
