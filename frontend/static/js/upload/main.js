/** The upload page: one row for each chosen file, sent one after another. */

/** @import {Target, Upload} from "./transfer.js" */

import { byId } from "../dom.js";
import { fileSize, Interrupted, Transfer } from "./transfer.js";

const input = byId("files", HTMLInputElement);
const list = byId("transfers", HTMLUListElement);
const { url = "", csrfToken = "", session, recording, stateUrl = "" } = input.dataset;

/** @type {Target} */
const target = {
  url,
  csrfToken,
  session: Number(session),
  answers: recording ? { recording } : {},
};

let queue = Promise.resolve();
let unfinishedCount = 0;

class Row {
  /** @param {File} file */
  constructor(file) {
    list.append(byId("transfer-row", HTMLTemplateElement).content.cloneNode(true));
    const item = /** @type {HTMLElement} */ (list.lastElementChild);
    /** @type {(selector: string) => any} */
    const part = (selector) => item.querySelector(selector);
    /** @type {HTMLProgressElement} */
    this.bar = part("progress");
    /** @type {HTMLElement} */
    this.words = part("[data-words]");
    /** @type {HTMLElement} */
    this.alert = part("[role=alert]");
    /** @type {HTMLButtonElement} */
    this.button = part("button");
    /** @type {HTMLAnchorElement} */
    this.link = part("a");
    part("strong").textContent = file.name;
    part("[data-size]").textContent = fileSize(file.size);
    this.bar.ariaLabel = `Upload of ${file.name}`;
    this.transfer = new Transfer(file, target, (share, words) => {
      this.bar.value = share;
      this.words.textContent = words;
    });
  }

  enqueue() {
    this.show({ words: "Waiting its turn" });
    this.bar.hidden = false;
    unfinishedCount++;
    queue = queue.then(() => this.send());
  }

  async send() {
    this.offer("Pause", () => this.transfer.stop());
    const outcome = await this.transfer.run().catch((/** @type {Error} */ error) => error);
    unfinishedCount--;
    if (!(outcome instanceof Error)) return this.finish(outcome);
    this.show({ problem: outcome.message });
    if (outcome instanceof Interrupted) this.offer("Resume", () => this.enqueue());
  }

  /** @param {Upload} upload */
  finish(upload) {
    if (upload.status === "refused")
      return this.show({ problem: `${upload.error} Nothing was added.` });
    const [words, action] = describe(upload);
    this.show({ words });
    const href = stateUrl.replace("/0/", `/${upload.id}/`);
    Object.assign(this.link, { href, textContent: action, hidden: false });
    if (list.children.length === 1) location.assign(href);
  }

  /** @param {{words?: string, problem?: string}} state */
  show({ words = "", problem = "" }) {
    this.words.textContent = words;
    this.alert.textContent = problem;
    this.bar.hidden = this.button.hidden = true;
  }

  /**
   * @param {string} textContent
   * @param {() => void} onclick
   */
  offer(textContent, onclick) {
    Object.assign(this.button, { textContent, onclick, hidden: false });
  }
}

/**
 * @param {Upload} upload
 * @returns {[string, string]} what became of it, and what to do next
 */
function describe(upload) {
  if (upload.status === "asking") return ["The file leaves something open.", "Answer"];
  if (upload.status === "reading") return ["It arrived, but was not read to the end.", "Open"];
  if (upload.is_repeat) return ["Already uploaded, so not added again.", "Open"];
  return upload.annotation_set ? ["Attached.", "Open"] : ["Uploaded.", "Check and confirm"];
}

input.addEventListener("change", () => {
  for (const file of input.files ?? []) new Row(file).enqueue();
  input.value = "";
});

addEventListener("beforeunload", (event) => {
  if (unfinishedCount) event.preventDefault();
});
