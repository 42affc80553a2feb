/** Chooses all scorings or none, and offers only the settings of the chosen method. */

/** @type {Record<string, string[] | undefined>} */
const METHODS_BY_SETTING = {
  epoch_s: ["wake-cascade", "wake-network"],
  selector: ["wake-cascade"],
  width: ["wake-network"],
  passes: ["wake-network"],
};

/** @type {HTMLFormElement | null} */
const form = document.querySelector("main form");

function showSettings() {
  const method = form && new FormData(form).get("method");
  for (const group of form?.querySelectorAll("fieldset") ?? []) {
    const methods = METHODS_BY_SETTING[group.dataset.field ?? ""];
    // Disabled as well, or a bad value out of sight would block the form without a word.
    group.disabled = Boolean(methods && !methods.includes(String(method)));
  }
}

for (const button of form?.querySelectorAll("button") ?? []) {
  if (!button.dataset.choose) continue;
  button.addEventListener("click", () => {
    for (const box of form?.querySelectorAll("input") ?? []) {
      if (box.name === "annotation_sets") box.checked = button.dataset.choose === "all";
    }
  });
}

form?.addEventListener("change", showSettings);
showSettings();
