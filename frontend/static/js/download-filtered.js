/** A list keeps its filters in the address, so a download takes them from there. */

for (const button of document.querySelectorAll("[data-download]")) {
  const url = button.getAttribute("data-download");
  button.addEventListener("click", () => location.assign(url + location.search));
}
