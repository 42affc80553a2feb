/** On the import page: copies the first channel's unit or role to all the others. */

import { byId } from "./dom.js";

const buttons = byId("same-for-all", HTMLElement);

for (const button of buttons.querySelectorAll("button")) {
  button.addEventListener("click", () => {
    /** @type {NodeListOf<HTMLInputElement | HTMLSelectElement>} */
    const fields = document.querySelectorAll(`[name^="${button.dataset.copy}_"]`);
    for (const field of fields) field.value = fields[0].value;
  });
}
