/** Fetches what the viewer shows. */

/** @import {Findings, ScoredEvent, Setup, Trace} from "./types.js" */

const PAGES_KEPT = 24;

/** @type {Map<string, Promise<Trace[]>>} */
const pages = new Map();

/**
 * @param {string} url
 * @returns {Promise<any>}
 */
async function getJson(url) {
  const response = await fetch(url).catch(() => {
    throw new Error("The server cannot be reached. Turn the page to try again.");
  });
  if (response.ok) return response.json();
  if (response.status === 401) throw new Error("Your sign-in has expired. Reload the page.");
  const { detail } = await response.json().catch(() => ({}));
  throw new Error(detail ?? `The server answered with error ${response.status}.`);
}

/**
 * @param {Setup} setup
 * @param {number} startS
 * @param {number} pageS
 * @param {number} columns
 * @returns {Promise<Trace[]>}
 */
export function loadTraces({ tracesUrl }, startS, pageS, columns) {
  const url = `${tracesUrl}?onset_s=${startS}&duration_s=${pageS}&columns=${columns}`;
  const page = pages.get(url) ?? getJson(url);
  pages.delete(url);
  pages.set(url, page);
  page.catch(() => pages.delete(url));
  if (pages.size > PAGES_KEPT) pages.delete([...pages.keys()][0]);
  return page;
}

/**
 * @param {Setup} setup
 * @returns {Promise<Findings>}
 */
export async function loadFindings({ eventsUrl, importedUrl, seriesUrl }) {
  const [events, imported, series] = await Promise.all([
    eventsUrl ? loadEvents(eventsUrl) : [],
    importedUrl ? loadEvents(importedUrl) : [],
    seriesUrl ? getJson(seriesUrl) : [],
  ]);
  return { events, imported, series: series[0] ?? null };
}

/**
 * @param {string} url
 * @returns {Promise<ScoredEvent[]>}
 */
async function loadEvents(url) {
  const events = [];
  for (let page = 1; ; page++) {
    const { results, next } = await getJson(`${url}?page_size=5000&page=${page}`);
    events.push(...results);
    if (!next) return events;
  }
}
