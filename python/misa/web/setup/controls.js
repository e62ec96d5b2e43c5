// Controls that say what to do when they change. Their label also finds them after a redraw.

import { element } from "../chart/dom.js";

/**
 * @param {string} label
 * @param {string[][]} options Each a value and, if it differs, a text.
 * @param {string} value It is offered too if it is none of them.
 * @param {(value: string) => void} chosen
 */
export function select(label, options, value, chosen) {
  const all = options.some(([one]) => one === value) ? options : [...options, [value]];
  const made = element(
    "select",
    { "aria-label": label },
    ...all.map(([one, text]) => element("option", { value: one }, text ?? one)),
  );
  made.value = value;
  made.addEventListener("change", () => chosen(made.value));
  return made;
}

/**
 * @param {string} label
 * @param {Record<string, string | boolean | undefined>} attributes
 * @param {(input: HTMLInputElement) => void} changed
 */
export function input(label, attributes, changed) {
  const made = element("input", { type: "text", "aria-label": label, ...attributes });
  made.addEventListener("change", () => changed(made));
  return made;
}
