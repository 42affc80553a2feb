/** Asks for the live state twice a second, and says so when it stops coming. */

import { ApiError, call } from "../api.js";

const STALE_AFTER_MS = 4000;

/**
 * @param {string} url
 * @param {(state: import("./types.js").State) => void} show
 * @param {(problem: string) => void} warn called at every tick, with "" if all is well
 */
export function follow(url, show, warn) {
  let answeredAt = performance.now();
  let askedAt = -Infinity;
  let cause = "";

  async function ask() {
    const own = performance.now();
    askedAt = own;
    try {
      const state = await (await call(url)).json();
      if (askedAt !== own) return;
      [answeredAt, cause] = [performance.now(), ""];
      show(state);
    } catch (error) {
      if (!(error instanceof ApiError || error instanceof SyntaxError)) throw error;
      cause = error instanceof ApiError ? error.message : "";
    }
    if (askedAt === own) askedAt = -Infinity;
  }

  new Worker(new URL("./ticker.js", import.meta.url)).onmessage = () => {
    const now = performance.now();
    const why = cause || "The server does not answer.";
    const isStale = now - answeredAt > STALE_AFTER_MS;
    warn(isStale ? `This page is not live, and shows no new alerts. ${why}` : "");
    // One that hangs must not keep the next from being tried.
    if (now - askedAt > 2 * STALE_AFTER_MS) ask();
  };
  ask();
}
