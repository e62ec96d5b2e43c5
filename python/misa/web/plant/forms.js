// The forms of the page. Each is tried here, so that a refusal shows beside what was typed.

import { field, openDialog, text, tick } from "../board/dialog.js";
import { button, element } from "../chart/dom.js";
import { ask, sentence } from "../client/api.js";
import { previewOnBoard } from "../client/frame.js";

/** @import { Child } from "../chart/dom.js" */
/** @import { Machine, MasterData, Operator, Pattern, Trip } from "./data.js" */

const HOURS = "Such as Mon-Fri 06:00-22:00; Sat 06:00-12:00";
// Those that the server takes as numbers.
const AMOUNTS = ["load_capacity"];

/** @param {Record<string, unknown>} fields */
export async function propose(fields) {
  const { live, time } = await ask("head");
  await ask("events", { ...fields, at: live ? undefined : time, dry_run: true });
  previewOnBoard({ route: "events", fields });
}

/**
 * @param {string} title
 * @param {string} name
 * @param {{value?: string | number | null, choices?: string[], hint?: string, type?: string, required?: boolean}} options
 */
function typed(title, name, { value, choices, hint, type = "text", required } = {}) {
  const [list, step] = [choices && `${name}-choices`, type === "number" && "any"];
  const input = element("input", { type, name, value, list, step, required, autocomplete: "off" });
  const made = field(title, input, hint);
  const options = [...new Set(choices)].map((one) => element("option", { value: one }));
  if (choices) made.append(element("datalist", { id: list }, ...options));
  return made;
}

/**
 * Only the fields that were changed are sent, so that the others stay the export's.
 * @param {string} title
 * @param {Record<string, unknown>} fixed
 * @param {Child[]} fields
 * @param {(values: FormData) => Record<string, unknown>} [further]
 */
function openForm(title, fixed, fields, further) {
  openDialog(title, fields, (values) => {
    const event = { ...fixed, ...further?.(values) };
    for (const input of document.querySelectorAll("dialog input:not([type=checkbox])")) {
      if (!(input instanceof HTMLInputElement)) continue;
      const { name, value, defaultValue, required } = input;
      if (value === defaultValue && !required) continue;
      const isList = name === "centres" || name === "skills";
      event[name] = AMOUNTS.includes(name)
        ? +value
        : isList
          ? value.split(";").filter((one) => one.trim())
          : value;
    }
    return propose(event);
  });
}

/** @type {(words: string, event: Record<string, unknown>) => HTMLElement} */
function sideAction(words, event) {
  const act = () =>
    propose(event).catch((error) => {
      const problem = document.querySelector("dialog .problem");
      if (problem) problem.textContent = sentence(error);
    });
  return element("div", {}, button(words, act));
}

/** @type {(data: MasterData, one?: Machine | Operator) => HTMLElement} */
function hoursField({ patterns }, one) {
  const choices = [...patterns.map((pattern) => pattern.name ?? pattern.hours), "24/7"];
  const hint = "A shift pattern, or such as Mon-Fri 06:00-22:00";
  return typed("Hours", "hours", { value: one?.pattern ?? one?.hours, choices, hint });
}

/** @type {(others: {name: string}[], hint: string) => Child[]} */
function newFields(others, hint) {
  const options = others.map(({ name }) => element("option", { value: name }, name));
  const like = element(
    "select",
    { name: "like" },
    element("option", { value: "" }, "none"),
    ...options,
  );
  return [
    typed("Name", "name", { required: true }),
    others.length > 0 && field("Like", like, hint),
  ];
}

/** @param {FormData} values */
const likeOf = (values) => ({ like: text(values, "like") });

/** @type {(data: MasterData, one?: Machine) => void} */
export function machineForm(data, one) {
  const { machines, shops } = data;
  const shop = typed("Shop", "shop", { value: one?.shop, choices: shops });
  const hint = "To each other shop, such as 30 min";
  const transport = typed("Transport time", "transport", { hint });
  transport.style.display = "none";
  shop.addEventListener("input", ({ target }) => {
    const name = target instanceof HTMLInputElement ? target.value.trim().toLowerCase() : "";
    const isNew = name && !shops.some((known) => known.toLowerCase() === name);
    transport.style.display = isNew ? "" : "none";
    if (!isNew) Object.assign(transport.querySelector("input") ?? {}, { value: "" });
  });
  const fields = [
    ...(one ? [] : newFields(machines, "It gets that one's work, and all that you leave empty.")),
    typed("Work centre", "centres", {
      value: one?.centres.join("; "),
      choices: machines.flatMap((machine) => machine.centres),
    }),
    shop,
    transport,
    hoursField(data, one),
    typed("Load capacity", "load_capacity", {
      value: one?.load_capacity,
      type: "number",
      hint: "Only for an oven: how much one load holds",
    }),
    one && sideAction("Retire this machine", { type: "retire", name: one.name }),
  ];
  openForm(one?.name ?? "New machine", { type: "machine", name: one?.name }, fields, likeOf);
}

/** @type {(data: MasterData, one?: Operator) => void} */
export function operatorForm(data, one) {
  const { operators } = data;
  const fields = [
    ...(one ? [] : newFields(operators, "Gets that one's work, and all that you leave empty.")),
    typed("Skills", "skills", {
      value: one?.skills.join("; "),
      choices: operators.flatMap((operator) => operator.skills),
      hint: "Such as welding; painting",
    }),
    hoursField(data, one),
    one && sideAction("Retire this operator", { type: "retire", name: one.name }),
  ];
  openForm(one?.name ?? "New operator", { type: "operator", name: one?.name }, fields, likeOf);
}

/** @type {(data: MasterData, one?: Pattern) => void} */
export function patternForm({ machines, operators }, one) {
  const name = one?.name ?? undefined;
  const others = [...machines, ...operators].filter((unit) => !name || unit.pattern !== name);
  const boxes = others.map(({ name }) => tick("names", name, !!one?.members.includes(name), name));
  const tickAll = () => {
    for (const box of boxes) Object.assign(box.querySelector("input") ?? {}, { checked: true });
  };
  const fields = [
    !name && typed("Name", "name", { required: true, hint: "Such as Two shifts" }),
    typed("Hours", "hours", { value: one?.hours, hint: HOURS, required: true }),
    boxes.length > 0 &&
      element(
        "fieldset",
        {},
        element("legend", {}, name ? "Give it also to " : "For ", button("All", tickAll)),
        element("div", {}, ...boxes),
      ),
    name && sideAction("Remove this pattern", { type: "pattern", name, remove: true }),
  ];
  openForm(name ?? "Shift pattern", { type: "pattern", name }, fields, (values) => ({
    names: values.getAll("names"),
  }));
}

export function holidayForm() {
  openForm("New holiday", { type: "holiday" }, [
    typed("First day", "since", { type: "date", required: true }),
    typed("Last day", "until", { type: "date", hint: "Leave empty for one day." }),
  ]);
}

/** @param {Trip} trip */
export function transportForm({ origin, target }) {
  const fields = [
    typed("Time", "length", { required: true, hint: "Such as 30 min or 2 h" }),
    tick("back", "The same on the way back", true),
  ];
  openForm(`${origin} to ${target}`, { type: "transport", origin, target }, fields, (values) => ({
    one_way: !values.has("back"),
  }));
}
