/** Sends one file in chunks, and carries on from the server's count after any interruption. */

/**
 * @typedef {object} Upload as the API gives it
 * @property {number} id
 * @property {"receiving" | "reading" | "asking" | "refused" | "imported"} status
 * @property {number} received_bytes
 * @property {string} error
 * @property {boolean} is_repeat
 * @property {number | null} annotation_set
 * @property {{status: string, progress: number, error: string} | null} job
 *
 * @typedef {object} Target
 * @property {string} url
 * @property {string} csrfToken
 * @property {number} session
 * @property {Record<string, string>} answers
 *
 * @typedef {(share: number, words: string) => void} Report
 */

const CHUNK_BYTES = 4 * 2 ** 20;
const POLL_MS = 500;
const RETRY_PAUSES_MS = [500, 1000, 2000, 4000, 8000, 15000, 30000, 30000, 30000];
const CONNECTION_LOST = "The connection to the server was lost.";

/** Trying again later may work; what has arrived is kept. */
export class Interrupted extends Error {}

/** @param {number} bytes */
export const fileSize = (bytes) =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

export class Transfer {
  /**
   * @param {File} file
   * @param {Target} target
   * @param {Report} report
   */
  constructor(file, target, report) {
    this.file = file;
    this.target = target;
    this.report = report;
    this.stopper = new AbortController();
    this.share = 0;
    /** @type {number | null} */
    this.uploadId = null;
  }

  /** @returns {Promise<Upload>} once the server has the file and has read it, or cannot */
  async run() {
    this.stopper = new AbortController();
    for (let failures = 0; ; failures++) {
      const shareBefore = this.share;
      try {
        return await this.untilRead(await this.untilSent(await this.ask()));
      } catch (error) {
        if (this.share > shareBefore) failures = 0;
        const isLost = error instanceof Interrupted && error.message === CONNECTION_LOST;
        if (!isLost || failures >= RETRY_PAUSES_MS.length) throw error;
        this.report(this.share, `${CONNECTION_LOST} Trying again…`);
        await this.pause(RETRY_PAUSES_MS[failures]);
      }
    }
  }

  stop() {
    this.stopper.abort();
  }

  /** @returns {Promise<Upload>} */
  async ask() {
    if (this.uploadId) return this.request("GET", `${this.uploadId}/`, null);
    const { session, answers } = this.target;
    const { name, size, lastModified } = this.file;
    const fields = {
      session,
      answers,
      file_name: name,
      size_bytes: size,
      fingerprint: `${lastModified}`,
    };
    const json = new Blob([JSON.stringify(fields)], { type: "application/json" });
    const upload = await this.request("POST", "", json);
    this.uploadId = upload.id;
    return upload;
  }

  /**
   * @param {Upload} upload
   * @returns {Promise<Upload>}
   */
  async untilSent(upload) {
    const { size } = this.file;
    while (upload.status === "receiving") {
      const offset = upload.received_bytes;
      this.share = offset / (size || 1);
      const chunk = await this.readChunk(offset);
      upload = await this.request(
        "PATCH",
        `${upload.id}/content/?offset=${offset}`,
        chunk,
        (sent) => {
          const bytes = offset + sent;
          const words = bytes < size ? `${fileSize(bytes)} of ${fileSize(size)} sent` : "Reading…";
          this.report(bytes / (size || 1), words);
        },
      );
    }
    return upload;
  }

  /**
   * Read first, so that a file that has changed or gone is not taken for a lost connection.
   * @param {number} offset
   * @returns {Promise<ArrayBuffer>}
   */
  async readChunk(offset) {
    try {
      return await this.file.slice(offset, offset + CHUNK_BYTES).arrayBuffer();
    } catch {
      throw new Error("The file has changed or can no longer be read. Choose it again.");
    }
  }

  /**
   * @param {Upload} upload
   * @returns {Promise<Upload>}
   */
  async untilRead(upload) {
    while (upload.status === "reading" && /queued|running/.test(upload.job?.status ?? "")) {
      this.report(upload.job?.progress ?? 0, "Sent. The server is reading it; you need not wait.");
      await this.pause(POLL_MS);
      upload = await this.ask();
    }
    return upload;
  }

  /**
   * fetch() reports no progress while it sends, hence XMLHttpRequest.
   * @param {string} method
   * @param {string} path
   * @param {Blob | ArrayBuffer | null} body
   * @param {(sentBytes: number) => void} [onProgress]
   * @returns {Promise<Upload>}
   */
  request(method, path, body, onProgress) {
    return new Promise((resolve, reject) => {
      const { signal } = this.stopper;
      const request = new XMLHttpRequest();
      request.open(method, this.target.url + path);
      request.setRequestHeader("X-CSRFToken", this.target.csrfToken);
      request.responseType = "json";
      request.upload.onprogress = ({ loaded }) => onProgress?.(loaded);
      request.onloadend = () => {
        const { status, response } = request;
        // 409 carries the offset to go on from.
        if ([200, 201, 409].includes(status)) resolve(response);
        else reject(signal.aborted ? new Interrupted("Paused.") : errorFor(status, response));
      };
      signal.onabort = () => request.abort();
      request.send(body);
      if (signal.aborted) request.abort();
    });
  }

  /** @param {number} ms ends early if the network returns or the transfer is stopped */
  pause(ms) {
    return new Promise((resolve) => {
      setTimeout(resolve, ms);
      addEventListener("online", resolve, { once: true });
      this.stopper.signal.onabort = resolve;
    });
  }
}

/**
 * @param {number} status
 * @param {Record<string, string | string[]> | null} response
 * @returns {Error}
 */
function errorFor(status, response) {
  const cause = response && Object.values(response).flat().join(" ");
  if ([0, 502, 503, 504].includes(status)) return new Interrupted(CONNECTION_LOST);
  if (status === 401) {
    return new Error("Your sign-in has expired. Sign in and choose the file again to resume.");
  }
  if (status >= 500 || !cause) return new Interrupted(cause || `The server gave error ${status}.`);
  return new Error(`${cause} Nothing was added.`);
}
