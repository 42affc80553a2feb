/** Writing and reading times, as elapsed time or by the device's clock. */

const DAY_S = 86400;
const TICK_STEPS_S = [
  0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200,
];

/** @param {number} value */
const twoDigits = (value) => String(value).padStart(2, "0");

/**
 * @param {number} timeS from the start of the recording
 * @param {number | null} clockStartS null for elapsed time
 * @param {boolean} [withTenths]
 * @returns {string}
 */
export function formatTime(timeS, clockStartS, withTenths = false) {
  const shownS = (clockStartS === null ? timeS : (clockStartS + timeS) % DAY_S) + 1e-6;
  if (withTenths) return `${formatTime(timeS, clockStartS)}.${Math.floor(shownS * 10) % 10}`;
  const whole = Math.floor(shownS);
  const hours = Math.floor(whole / 3600);
  const minutes = Math.floor(whole / 60) % 60;
  const rest = `${twoDigits(minutes)}:${twoDigits(whole % 60)}`;
  if (clockStartS !== null) return `${twoDigits(hours)}:${rest}`;
  return hours ? `${hours}:${rest}` : `${minutes}:${twoDigits(whole % 60)}`;
}

/**
 * The reverse of `formatTime`. Two parts are hh:mm on the clock and mm:ss elapsed.
 * @param {string} text
 * @param {number | null} clockStartS
 * @param {number} nearS a time of day comes round daily; the one nearest to this is meant
 * @param {number} durationS
 * @returns {number | null} null if it is not a time in the recording
 */
export function parseTime(text, clockStartS, nearS, durationS) {
  if (!/^\d+(:[0-5]\d){1,2}(\.\d+)?$/.test(text.trim())) return null;
  const parts = text.split(":").map(Number);
  if (clockStartS !== null && parts.length === 2) parts.push(0);
  const seconds = parts.reduce((total, part) => total * 60 + part, 0);
  if (clockStartS === null) return seconds <= durationS ? seconds : null;
  const firstS = (seconds - Math.floor(clockStartS) + DAY_S) % DAY_S;
  if (seconds >= DAY_S || firstS > durationS) return null;
  const lastDay = Math.floor((durationS - firstS) / DAY_S);
  return firstS + DAY_S * Math.max(0, Math.min(Math.round((nearS - firstS) / DAY_S), lastDay));
}

/**
 * @param {number} lengthS
 * @returns {string} such as 2.5 s, 5 min or 1.5 h
 */
export function formatLength(lengthS) {
  if (lengthS < 120 && lengthS !== 60) return `${Number(lengthS.toFixed(lengthS < 1 ? 2 : 1))} s`;
  const [unitS, unit] = lengthS < 3600 ? [60, "min"] : [3600, "h"];
  return `${Number((lengthS / unitS).toFixed(1))} ${unit}`;
}

/**
 * Round times inside a window, at most `most` of them.
 * @param {number} startS
 * @param {number} lengthS
 * @param {number} most
 * @param {number | null} clockStartS
 * @returns {number[]}
 */
export function ticks(startS, lengthS, most, clockStartS) {
  const leastS = lengthS / Math.max(most, 1);
  const stepS = TICK_STEPS_S.find((step) => step >= leastS) ?? Math.ceil(leastS / DAY_S) * DAY_S;
  const shiftS = clockStartS ?? 0;
  const times = [];
  for (let n = Math.ceil((startS + shiftS) / stepS); n * stepS - shiftS <= startS + lengthS; n++) {
    times.push(n * stepS - shiftS);
  }
  return times;
}

/**
 * @param {import("./types.js").Scene} scene
 * @returns {number | null} what the functions above take as `clockStartS`
 */
export function clockOf({ setup, view }) {
  return view.showsClock ? setup.clockStartS : null;
}
