// Asks for the terms of a change. A refusal shows in the dialog, so that nothing typed is lost.

import { button, element, fill, find } from "../chart/dom.js";
import { Refused, sentence } from "../client/api.js";

/** @import { Child } from "../chart/dom.js" */
/** @import { Time } from "../chart/time.js" */

/**
 * @param {string} title
 * @param {Child[]} fields
 * @param {(values: FormData) => Promise<unknown>} submit
 */
export function openDialog(title, fields, submit, action = "Preview") {
  const dialog = find("dialog", HTMLDialogElement);
  const problem = element("p", { class: "problem", role: "alert" });
  const go = element("button", { class: "primary" }, action);
  const cancel = button("Cancel", () => dialog.close());
  const form = element(
    "form",
    {},
    element("h2", { id: "dialog-title" }, title),
    ...fields,
    problem,
    element("div", { class: "buttons" }, cancel, go),
  );
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    Object.assign(go, { disabled: true, textContent: "Working…" });
    problem.textContent = "";
    try {
      await submit(new FormData(form));
      if (form.isConnected) dialog.close();
    } catch (error) {
      problem.textContent = sentence(error);
      const blamed = error instanceof Refused && form.elements.namedItem(error.field ?? "");
      if (blamed instanceof HTMLElement) blamed.focus();
    }
    Object.assign(go, { disabled: false, textContent: action });
  });
  fill(dialog, [form]).showModal();
}

/** @type {(title: string, control: HTMLElement, hint?: string) => HTMLElement} */
export const field = (title, control, hint) =>
  element("label", { class: "field" }, title, control, hint && element("small", {}, hint));

/** @type {(name: string, words: string, checked: boolean, value?: string) => HTMLElement} */
export const tick = (name, words, checked, value) =>
  element(
    "label",
    { class: "check" },
    element("input", { type: "checkbox", name, checked, value }),
    ` ${words}`,
  );

/** @type {(name: string, choices: string[], chosen?: string) => HTMLElement} */
export const select = (name, choices, chosen) =>
  element(
    "select",
    { name },
    ...choices.map((value) => element("option", { value, selected: value === chosen }, value)),
  );

/**
 * Its value is text that the server reads as a moment.
 * @param {Time} time
 * @param {string} name
 * @param {number | null} tick
 */
export function momentInput(time, name, tick, required = false) {
  if (!time.dated) return element("input", { type: "number", name, min: 0, value: tick, required });
  const bySecond = time.clock.tick % 60_000 !== 0;
  const value = tick === null ? null : time.wall(tick).toISOString();
  return element("input", {
    type: "datetime-local",
    name,
    required,
    step: bySecond && 1,
    max: "9999-12-31T23:59",
    value: value?.slice(0, bySecond ? 19 : 16),
  });
}

/**
 * Undefined for an empty field.
 * @param {FormData} values
 * @param {string} name
 */
export function text(values, name) {
  return `${values.get(name) ?? ""}` || undefined;
}
