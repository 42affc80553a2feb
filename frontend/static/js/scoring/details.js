/** The form that shows the selected mark and changes it. */

/** @import {Desk} from "./desk.js" */
/** @import {Values} from "./types.js" */

import { byId, element, setText } from "../dom.js";
import { capitalised, isOpenEpoch, isStage } from "../viewer/items.js";

const form = byId("mark-form", HTMLFieldSetElement);
const label = byId("mark-label", HTMLSelectElement);
const onset = byId("mark-onset", HTMLInputElement);
const length = byId("mark-length", HTMLInputElement);
const comment = byId("mark-comment", HTMLTextAreaElement);

/** @param {Desk} desk */
export function connectDetails(desk) {
  const { viewer, copy } = desk;
  const { durationS, sources } = viewer.scene.setup;
  const boxes = sources[0].channels.map(({ name }) =>
    element("input", { type: "checkbox", value: name }),
  );
  byId("mark-channels", HTMLElement).append(
    ...boxes.map((box) => element("label", {}, box, box.value)),
  );
  let gesture = {};
  /** @type {(values: Partial<Values>, isTyped?: boolean) => void} */
  const set = (values, isTyped) => {
    const mark = desk.selected;
    if (!mark) return;
    copy.change([{ key: mark.key, ...values }], isTyped ? gesture : undefined);
    if (!isTyped) desk.selectKey(mark.key);
  };
  form.addEventListener("focusin", () => {
    gesture = {};
  });
  form.addEventListener("focusout", () => setTimeout(() => show(desk, boxes)));
  label.onchange = () => set({ label: label.value });
  // The database takes neither a NUL nor half of a character.
  comment.oninput = () => set({ comment: comment.value.replace(/\0|\p{Surrogate}/gu, "") }, true);
  onset.onchange = length.onchange = () => {
    const [onsetS, lengthS] = [onset.valueAsNumber, length.valueAsNumber];
    if (onsetS >= 0 && lengthS >= 0.01 && onsetS + lengthS <= durationS + 1e-3) {
      return set({ onset_s: onsetS, duration_s: lengthS });
    }
    viewer.say(`Not changed: an event lasts 0.01 s or more, between 0 and ${durationS} s.`);
  };
  for (const box of boxes) {
    box.onchange = () =>
      set({ channels: boxes.filter((each) => each.checked).map(({ value }) => value) });
  }
  for (const name of ["items", "selection"]) viewer.addEventListener(name, () => show(desk, boxes));
  desk.outbox.addEventListener("status", () => {
    form.disabled = !desk.selected || !!desk.outbox.whyLocked;
  });
}

/**
 * @param {Desk} desk
 * @param {HTMLInputElement[]} boxes
 */
function show({ selected: mark, viewer, outbox }, boxes) {
  const isFixed = !mark || isStage(mark);
  form.disabled = !mark || !!outbox.whyLocked;
  for (const field of [label, onset, length, ...boxes]) field.disabled = isFixed;
  const offered = viewer.scene.setup.labels
    .filter((each) => each.isOffered)
    .map(({ name }) => name);
  const shown = mark && isOpenEpoch(mark) ? "epoch to stage" : (mark?.label ?? "none selected");
  const names = [...new Set([...offered, shown])];
  if (document.activeElement !== label) {
    label.replaceChildren(...names.map((name) => new Option(capitalised(name), name)));
  }
  label.value = shown;
  for (const [field, value] of /** @type {const} */ ([
    [onset, mark?.onset_s],
    [length, mark?.duration_s],
  ])) {
    if (document.activeElement !== field)
      field.value = value === undefined ? "" : String(Number(value.toFixed(3)));
  }
  if (comment.value !== (mark?.comment ?? "")) comment.value = mark?.comment ?? "";
  for (const box of boxes) box.checked = !!mark?.channels.includes(box.value);
  setText(byId("mark-channel-names", HTMLElement), mark?.channels.join(", ") || "All channels");
}
