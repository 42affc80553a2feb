/** The dialog in which rows are chosen, derived, filtered and saved as a montage. */

/** @import {Row, Setup} from "./types.js" */
/** @import {Viewer} from "./viewer.js" */

import { call } from "../api.js";
import { byId, element, setText } from "../dom.js";
import { chooseMontage } from "./navigation.js";
import { areAlike, bandHz, channelOf, hasAverage, nameOf, plainRow } from "./rows.js";
import { listMontages } from "./toolbar.js";

const HIGH_PASSES_HZ = [0.05, 0.1, 0.16, 0.3, 0.5, 1, 1.6, 2, 4, 5, 8, 10, 12, 20];
const LOW_PASSES_HZ = [5, 8, 10, 12, 15, 20, 30, 35, 40, 50, 70, 100, 200];

/** Each change shows on the traces at once. */
export class MontageEditor {
  #viewer;
  #dialog = byId("montage-dialog", HTMLDialogElement);
  #body = byId("montage-rows", HTMLTableSectionElement);
  #outcome = byId("montage-outcome", HTMLElement);
  #delete = byId("montage-delete", HTMLButtonElement);

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
    const added = byId("added-channel", HTMLSelectElement);
    const { setup } = viewer.scene;
    const plain = setup.sources.flatMap(({ channels }, source) =>
      channels.map((_, position) => plainRow(source, position)),
    );
    added.append(...plain.map((row) => new Option(nameOf(setup, row))));
    byId("add-row", HTMLButtonElement).onclick = () =>
      this.#setRows([...viewer.scene.view.rows, plain[added.selectedIndex]]);
    byId("fit-rows", HTMLButtonElement).onclick = () =>
      this.#setRows(viewer.scene.view.rows.map((row) => ({ ...row, per_mm: null })));
    byId("montage-form", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      void this.#report(this.#save(byId("montage-name", HTMLInputElement).value));
    };
    this.#delete.onclick = () => this.#report(this.#remove());
  }

  open() {
    setText(this.#outcome, "");
    this.#fill();
    this.#dialog.showModal();
  }

  /**
   * @param {Row[]} rows
   * @param {string} [focusId] the control to stay on
   */
  #setRows(rows, focusId) {
    this.#viewer.change({ rows, selectedRow: null });
    this.#fill();
    if (focusId) (document.getElementById(focusId) ?? byId("add-row", HTMLElement)).focus();
  }

  #fill() {
    const { setup, view } = this.#viewer.scene;
    const montage = setup.montages.find((each) => each.key === view.montage);
    this.#body.replaceChildren(...view.rows.map((row, at) => this.#lineFor(row, at)));
    this.#delete.hidden = !montage?.may_delete;
    setText(this.#delete, `Delete “${montage?.name}”`);
  }

  /**
   * @param {Row} row
   * @param {number} at
   */
  #lineFor(row, at) {
    const { setup, view } = this.#viewer.scene;
    const name = nameOf(setup, row);
    /** @type {(field: keyof Row, value: unknown) => void} */
    const set = (field, value) =>
      this.#setRows(
        this.#viewer.scene.view.rows.with(at, { ...row, [field]: value }),
        `${field}-${at}`,
      );
    /** @type {(field: keyof Row, title: string, choices: [unknown, string][]) => HTMLElement} */
    const choice = (field, title, choices) => {
      const options = choices.map(
        ([value, text]) => new Option(text, "", false, value === row[field]),
      );
      const list = element(
        "select",
        { id: `${field}-${at}`, ariaLabel: `${title} of ${name}` },
        ...options,
      );
      list.onchange = () => set(field, choices[list.selectedIndex][0]);
      return list;
    };
    const [presetHigh, presetLow] = bandHz(setup, view, {
      ...row,
      high_pass_hz: null,
      low_pass_hz: null,
    });
    const below = channelOf(setup, row).rateHz * 0.49;
    const highs = HIGH_PASSES_HZ.filter((hz) => hz < Math.min(below, row.low_pass_hz || Infinity));
    const lows = LOW_PASSES_HZ.filter((hz) => hz < below && hz > (row.high_pass_hz ?? 0));
    const perMm = element("input", {
      id: `per_mm-${at}`,
      type: "number",
      min: "1e-9",
      max: "1e9",
      step: "any",
      value: String(row.per_mm ?? ""),
      placeholder: "fit",
      ariaLabel: `Sensitivity of ${name}`,
      onchange: () => {
        if (!perMm.reportValidity()) return;
        row = { ...row, per_mm: perMm.valueAsNumber || null };
        this.#viewer.change({ rows: this.#viewer.scene.view.rows.with(at, row) });
      },
    });
    const cells = [
      [choice("reference", "Reference", referencesFor(setup, row))],
      [
        choice(
          "high_pass_hz",
          "High-pass",
          cornerChoices(highs, presetHigh < below ? presetHigh : 0, row.high_pass_hz),
        ),
      ],
      [
        choice(
          "low_pass_hz",
          "Low-pass",
          cornerChoices(lows, presetLow < below ? presetLow : 0, row.low_pass_hz),
        ),
      ],
      [perMm, ` ${channelOf(setup, row).unit}/mm`],
      this.#buttonsFor(at, name),
    ];
    const heading = element("th", { scope: "row" }, nameOf(setup, { ...row, reference: null }));
    return element("tr", {}, heading, ...cells.map((content) => element("td", {}, ...content)));
  }

  /**
   * @param {number} at
   * @param {string} name
   */
  #buttonsFor(at, name) {
    const count = this.#viewer.scene.view.rows.length;
    /** @type {(verb: string, sign: string, to: number | null) => HTMLElement} */
    const button = (verb, sign, to) => {
      const onclick = () => {
        const { rows } = this.#viewer.scene.view;
        const others = rows.toSpliced(at, 1);
        this.#setRows(
          to === null ? others : others.toSpliced(to, 0, rows[at]),
          `${verb}-${to ?? at}`,
        );
      };
      const disabled = to === null ? count === 1 : to < 0 || to >= count;
      const properties = { id: `${verb}-${at}`, ariaLabel: `${verb} ${name}`, disabled, onclick };
      return element("button", { className: "button button-small", ...properties }, sign);
    };
    return [
      button("Raise", "↑", at - 1),
      button("Lower", "↓", at + 1),
      button("Remove", "✕", null),
    ];
  }

  /** @param {Promise<string>} work */
  async #report(work) {
    setText(this.#outcome, await work.catch((error) => error.message));
    listMontages(this.#viewer);
    this.#viewer.change({});
    this.#fill();
  }

  /** @param {string} name */
  async #save(name) {
    const { setup, view } = this.#viewer.scene;
    const { channels } = setup.sources[0];
    const own = view.rows.filter((row) => !row.source);
    const rows = own.map(({ position, reference, role, high_pass_hz, low_pass_hz, per_mm }) => ({
      channel: channels[position].name,
      reference: typeof reference === "number" ? channels[reference].name : null,
      is_against_average: reference === "average",
      ...{ role, high_pass_hz, low_pass_hz, per_mm },
    }));
    const body = { study: setup.study, name, rows };
    const saved = await (await call(setup.montagesUrl, { body })).json();
    const key = String(saved.id);
    setup.montages.push({
      key,
      name: saved.name,
      rows: own,
      missing_count: 0,
      saved_by: -1,
      may_delete: true,
    });
    this.#viewer.change({ montage: key });
    return `“${saved.name}” is saved for everyone in the study.`;
  }

  async #remove() {
    const { setup, view } = this.#viewer.scene;
    const at = setup.montages.findIndex((each) => each.key === view.montage);
    if (!confirm(`Delete “${setup.montages[at].name}” for everyone in the study?`)) return "";
    await call(`${setup.montagesUrl}${view.montage}/`, { method: "DELETE" });
    const [{ name }] = setup.montages.splice(at, 1);
    chooseMontage(this.#viewer, setup.montages[0].key);
    return `“${name}” was deleted.`;
  }
}

/**
 * @param {Setup} setup
 * @param {Row} row
 * @returns {[unknown, string][]}
 */
function referencesFor(setup, row) {
  const { channels } = setup.sources[row.source];
  const channel = channels[row.position];
  /** @type {[unknown, string][]} */
  const choices = [[null, "As recorded"]];
  if (hasAverage(channels, channel)) choices.push(["average", "Average of the EEG"]);
  channels.forEach((other, position) => {
    if (other !== channel && areAlike(other, channel)) choices.push([position, other.name]);
  });
  return choices;
}

/**
 * @param {number[]} cornersHz
 * @param {number} presetHz
 * @param {number | null} chosenHz
 * @returns {[unknown, string][]}
 */
function cornerChoices(cornersHz, presetHz, chosenHz) {
  const all = [...new Set([...cornersHz, ...(chosenHz ? [chosenHz] : [])])].sort((a, b) => a - b);
  /** @type {[unknown, string][]} */
  const fixed = all.map((hz) => [hz, `${hz} Hz`]);
  return [[null, `Preset (${presetHz ? `${presetHz} Hz` : "off"})`], [0, "Off"], ...fixed];
}
