/** Buttons that tick or clear every checkbox of the name in `data-check` or `data-uncheck`. */

for (const button of document.querySelectorAll("button")) {
  const name = button.dataset.check ?? button.dataset.uncheck;
  if (!name) continue;
  button.addEventListener("click", () => {
    for (const box of document.querySelectorAll("input")) {
      if (box.name === name) box.checked = "check" in button.dataset;
    }
  });
}
