/** The light and dark themes, and their colours for what CSS cannot style. */

const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const YEAR_S = 365 * 24 * 3600;

const COLOURS = /** @type {const} */ ([
  "surface",
  "line",
  "line-strong",
  "text",
  "text-muted",
  "accent",
  "trace",
  "microsleep",
  "sleep",
  "unscorable",
  "caution",
  "red",
  "gold",
  "green",
  "blue",
  "purple",
  "pink",
]);

/** @typedef {Record<typeof COLOURS[number], string>} Palette */

/** @returns {Palette} the current theme's colours, as `rgb(...)` */
export function palette() {
  const probe = document.body.appendChild(document.createElement("span"));
  const entries = COLOURS.map((name) => {
    probe.style.color = `var(--${name})`;
    return [name, getComputedStyle(probe).color];
  });
  probe.remove();
  return Object.fromEntries(entries);
}

/**
 * @param {string} colour from `palette`
 * @param {number} opacity
 * @returns {string}
 */
export function faded(colour, opacity) {
  return colour.replace("rgb(", "rgba(").replace(")", `, ${opacity})`);
}

/** @param {() => void} redraw */
export function onThemeChange(redraw) {
  prefersDark.addEventListener("change", redraw);
  new MutationObserver(redraw).observe(root, { attributeFilter: ["data-theme"] });
}

document.getElementById("theme-switch")?.addEventListener("click", () => {
  const isDark = root.dataset.theme ? root.dataset.theme === "dark" : prefersDark.matches;
  root.dataset.theme = isDark ? "light" : "dark";
  // A cookie lets the server send the next page in this theme, with no flash of the other.
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs HTTPS
  document.cookie = `auricle_theme=${root.dataset.theme}; path=/; max-age=${YEAR_S}; samesite=lax`;
});
