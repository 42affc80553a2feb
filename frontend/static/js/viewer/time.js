/** Writing and reading times, as elapsed time or by the device's clock. */

const DAY_S = 86400;
const TICK_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200];

/** @param {number} value */
const twoDigits = (value) => String(value).padStart(2, "0");

/**
 * @param {number} timeS from the start of the recording
 * @param {number | null} clockStartS null for elapsed time
 * @returns {string}
 */
export function formatTime(timeS, clockStartS) {
  const whole = Math.floor(clockStartS === null ? timeS : (clockStartS + timeS) % DAY_S);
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
 * @returns {number | null} null if it is not a time
 */
export function parseTime(text, clockStartS) {
  if (!/^\d+(:[0-5]\d){1,2}$/.test(text.trim())) return null;
  const parts = text.split(":").map(Number);
  if (clockStartS !== null && parts.length === 2) parts.push(0);
  const seconds = parts.reduce((total, part) => total * 60 + part, 0);
  return clockStartS === null ? seconds : (seconds - Math.floor(clockStartS) + DAY_S) % DAY_S;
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
    // The nudge keeps rounding from labelling a tick with the second before it.
    times.push(n * stepS - shiftS + 1e-6);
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
