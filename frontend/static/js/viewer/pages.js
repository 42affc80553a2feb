/** Fetches pages of signal, and keeps the recent ones so that turning to them takes no wait. */

/** @import {Line, Page, Row, Setup, View} from "./types.js" */

import { ApiError, call } from "../api.js";
import { apiRow, channelOf } from "./rows.js";

const ANSWERS_KEPT = 48;

/** @type {Map<string, {pending: Promise<Page>, page?: Page}>} */
const answers = new Map();

/**
 * The row whose spectrogram is shown: the selected one, or else the first that has one.
 * @param {Setup} setup
 * @param {View} view
 * @returns {Row | undefined}
 */
export function spectrogramRow(setup, view) {
  const candidates = [view.rows[view.selectedRow ?? -1], ...view.rows];
  return candidates.find(
    (row) => view.showsSpectrogram && row && channelOf(setup, row).hasSpectrum,
  );
}

export class PageRequest {
  /**
   * @param {Setup} setup
   * @param {View} view
   * @param {number} rowCount how many fit on the screen
   * @param {number} columns
   */
  constructor(setup, view, rowCount, columns) {
    this.rows = view.rows.slice(view.firstRow, view.firstRow + rowCount);
    this.offsetS = view.offsetS;
    const pictured = spectrogramRow(setup, view);
    this.urls = setup.sources.map(({ pageUrl }, source) => {
      const own = this.rows.filter((row) => row.source === source);
      const query = new URLSearchParams({
        onset_s: (view.startS - (source && view.offsetS)).toFixed(3),
        duration_s: String(view.pageS),
        columns: String(columns),
        notch_hz: String(view.notchHz),
      });
      if (own.length) query.set("rows", own.map((row) => apiRow(setup, view, row)).join());
      if (pictured?.source === source) query.set("spectrogram", apiRow(setup, view, pictured));
      return query.has("rows") || query.has("spectrogram") ? `${pageUrl}?${query}` : null;
    });
  }

  /** @returns {Page | null} if it is all here already */
  ready() {
    const parts = this.urls.map((url) => (url ? answers.get(url)?.page : null));
    return parts.includes(undefined) ? null : this.#joined(parts);
  }

  async load() {
    return this.#joined(await Promise.all(this.urls.map((url) => (url ? answerTo(url) : null))));
  }

  /**
   * @param {(Page | null | undefined)[]} parts one for each recording
   * @returns {Page}
   */
  #joined(parts) {
    const waiting = parts.map((part) => [...(part?.lines ?? [])]);
    return {
      isFiltered: parts.every((part) => part?.isFiltered ?? true),
      spectrogram: parts.find((part) => part?.spectrogram)?.spectrogram ?? null,
      lines: this.rows.map(({ source }) => {
        const line = /** @type {Line} */ (waiting[source].shift());
        return source ? { ...line, onset_s: line.onset_s + this.offsetS } : line;
      }),
    };
  }
}

/** @param {string} url */
function answerTo(url) {
  const answer = answers.get(url) ?? { pending: download(url) };
  answers.delete(url);
  answers.set(url, answer);
  if (answers.size > ANSWERS_KEPT) answers.delete([...answers.keys()][0]);
  answer.pending.then(
    (page) => Object.assign(answer, { page }),
    () => answers.delete(url),
  );
  return answer.pending;
}

/**
 * @param {string} url
 * @returns {Promise<Page>}
 */
export async function download(url) {
  const bytes = await (await call(url)).arrayBuffer().catch(() => {
    throw new ApiError("The connection to the server was lost.", 0);
  });
  const headerLength = new DataView(bytes).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, headerLength)));
  let numbers = new Float32Array(bytes, 4 + headerLength);
  const lines = header.lines.map((/** @type {Line & {count: number}} */ line) => {
    const values = numbers.subarray(0, line.count);
    numbers = numbers.subarray(line.count);
    return { ...line, values };
  });
  const spectrogram = header.spectrogram && { ...header.spectrogram, decibels: numbers };
  return { isFiltered: header.is_filtered, lines, spectrogram };
}
