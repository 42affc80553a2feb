/** Commands, the keys that run them, and the sheet that lists them. */

import { byId, element } from "../dom.js";
import { recall, remember } from "../storage.js";

/**
 * @typedef {object} Command
 * @property {string} [id] buttons whose `data-command` is this run it too
 * @property {string[]} keys such as "N", "Shift+ArrowLeft" or "Ctrl+Z"
 * @property {string} [does] for the sheet
 * @property {() => void} run
 * @property {boolean} [isOnce] holding the key down does not repeat it
 * @property {boolean} [fitsAdjusting] it can run in the middle of an adjustment
 */

const LETTERS_OFF_KEY = "auricle.letter-keys-off";
/** @type {Record<string, string>} */
const KEY_CAPS = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", Escape: "Esc" };

export class Keys {
  /** @type {Command[]} while something is being adjusted, these come first */
  urgent = [];
  /** Called before any other command runs. */
  onOther = () => {};
  /** @type {Command[]} */
  #commands = [];
  /** @type {Element | null} */
  #pointedAt = null;
  #lettersOn = byId("letter-keys", HTMLInputElement);

  /** @param {HTMLElement} home where the focus goes back to */
  constructor(home) {
    this.#lettersOn.checked = !recall(LETTERS_OFF_KEY);
    this.#lettersOn.onchange = () => remember(LETTERS_OFF_KEY, !this.#lettersOn.checked);
    document.addEventListener("keydown", (event) => this.#press(event, home));
    document.addEventListener("pointerdown", ({ target }) => {
      this.#pointedAt = target instanceof Element ? target.closest("select") : null;
    });
    document.addEventListener("click", (event) => {
      const button = event.target instanceof Element && event.target.closest("[data-command]");
      if (!button) return;
      // After a click, the keys should go on working on the traces.
      if (event.detail && !button.closest("dialog")) home.focus({ preventScroll: true });
      this.onOther();
      this.#commands.find(({ id }) => id === button.getAttribute("data-command"))?.run();
    });
  }

  /**
   * @param {string} heading
   * @param {Command[]} commands
   */
  add(heading, commands) {
    this.#commands.push(...commands);
    const rows = commands.flatMap(({ keys, does }) =>
      does ? [element("dt", {}, ...keys.map(keyCap)), element("dd", {}, does)] : [],
    );
    const section = element("section", {}, element("h3", {}, heading), element("dl", {}, ...rows));
    byId("key-sheet", HTMLElement).append(section);
    for (const { id, keys, does } of commands) {
      for (const button of document.querySelectorAll(`[data-command="${id}"]`)) {
        if (does) button.setAttribute("title", `${does} (${keyCap(keys[0]).textContent})`);
      }
    }
  }

  /**
   * @param {KeyboardEvent} event
   * @param {HTMLElement} home
   */
  #press(event, home) {
    let target = /** @type {HTMLElement} */ (event.target);
    if (event.defaultPrevented || document.querySelector("dialog[open]")) return;
    // A list that was used by pointer keeps the focus, and would take a command for a choice.
    if (target === this.#pointedAt && event.key !== "Tab" && !isOpen(target)) {
      target = home;
      home.focus({ preventScroll: true });
    }
    if (event.key === "Tab") this.#pointedAt = null;
    if (target.matches("input:not([type=checkbox]), select, textarea")) {
      if (event.key === "Escape") home.focus();
      return;
    }
    if (event.key === "Enter" && target.matches("a, button, summary")) return;
    for (const name of namesOf(event)) {
      if (!this.#lettersOn.checked && /^(Shift\+)?.$/.test(name)) continue;
      const urgent = this.urgent.find(({ keys }) => keys.includes(name));
      const command = urgent ?? this.#commands.find(({ keys }) => keys.includes(name));
      if (!command) continue;
      event.preventDefault();
      if (event.repeat && command.isOnce) return;
      if (!urgent && !command.fitsAdjusting) this.onOther();
      return command.run();
    }
  }
}

/**
 * What is printed comes first; a digit also goes by its place, which no layout changes.
 * @param {KeyboardEvent} event
 * @returns {string[]}
 */
function namesOf({ key, code, shiftKey, ctrlKey, metaKey, altKey }) {
  if (altKey) return [];
  const digit = /^Digit(\d)$/.exec(code)?.[1];
  return [key.length === 1 ? key.toUpperCase() : key, ...(digit ? [digit] : [])].map((name) => {
    const isSign = /^\W$/.test(name);
    return `${ctrlKey || metaKey ? "Ctrl+" : ""}${shiftKey && !isSign ? "Shift+" : ""}${name}`;
  });
}

/** @param {Element} list */
const isOpen = (list) => CSS.supports("selector(:open)") && list.matches(":open");

/** @param {string} name */
function keyCap(name) {
  return element(
    "kbd",
    {},
    name.replace(/Arrow\w+|Escape/, (key) => KEY_CAPS[key]),
  );
}
