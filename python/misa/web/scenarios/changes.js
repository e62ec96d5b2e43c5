// The dialogs that add a change to a scenario.

import { field, openDialog, select, text } from "../board/dialog.js";
import { shiftFields, shiftTerms } from "../board/shift_fields.js";
import { element } from "../chart/dom.js";
import { ask, formOf, Refused } from "../client/api.js";

/** @import { Child } from "../chart/dom.js" */
/**
 * What the dialogs choose from. `today` is null in a plant without dates.
 * @typedef {{ machines: string[], operators: string[], all: string[], today: string | null }} Known
 */
/**
 * Its fields, and what they amount to: an event, or the files of an enquiry.
 * @typedef {[Child[], (values: FormData) => Record<string, unknown> | File[]]} Form
 */

/** @type {(name: string, attributes?: import("../chart/dom.js").Attributes) => HTMLElement} */
const input = (name, attributes) => element("input", { name, required: true, ...attributes });

/** @type {(known: Known, name: string, required?: boolean) => HTMLElement} */
const day = ({ today }, name, required = true) =>
  input(name, today ? { type: "date", max: "9999-12-31", required } : { type: "number", required });

/** @type {(type: string, ...names: string[]) => Form[1]} */
const eventFrom =
  (type, ...names) =>
  (values) => ({ type, ...Object.fromEntries(names.map((name) => [name, text(values, name)])) });

/** @type {(type: string, names: string[]) => Form} */
function further(type, names) {
  if (!names.length) throw new Refused(422, `The plant has no ${type}s.`);
  const like = field("Like", select("like", names), "It does the same work, in the same hours.");
  return [[field("Name", input("name")), like], eventFrom(type, "name", "like")];
}

/** @type {Record<string, (known: Known) => Form | Promise<Form>>} */
export const FORMS = {
  "Extra shifts": ({ all, today }) => [
    shiftFields(all, [], today),
    (values) => ({ type: "shift", ...shiftTerms(values) }),
  ],
  "Further machine": ({ machines }) => further("machine", machines),
  "Further operator": ({ operators }) => further("operator", operators),
  Enquiry: async (known) => {
    /** @type {{ items: string[], reason: string | null }} */
    const { items, reason } = await ask("items");
    if (reason) throw new Refused(422, reason);
    const fields = [
      field("Item", input("item", { list: "items", autocomplete: "off" })),
      element("datalist", { id: "items" }, ...items.map((value) => element("option", { value }))),
      field("Quantity", input("quantity", { type: "number", min: 0, step: "any" })),
      field("Due", day(known, "due")),
    ];
    const terms = eventFrom("add", "item", "due");
    return [fields, (values) => ({ ...terms(values), quantity: Number(values.get("quantity")) })];
  },
  "Enquiry from a file": () => [
    [field("New orders", input("files", { type: "file", multiple: true }))],
    (values) => values.getAll("files").filter((one) => one instanceof File),
  ],
  "Outage or absence": (known) => [
    [
      field("Machine, operator or tool", select("machine", known.all)),
      field("First day", day(known, "since")),
      field("Last day", day(known, "until")),
    ],
    eventFrom("down", "machine", "since", "until"),
  ],
  "New due date": (known) => [
    [field("Order", input("order")), field("Due", day(known, "due"))],
    eventFrom("change", "order", "due"),
  ],
  "Hold an order": () => [[field("Order", input("order"))], eventFrom("hold", "order")],
};

/**
 * @param {string} name Of the scenario.
 * @param {string} title One of `FORMS`.
 * @param {() => Promise<void>} saved
 */
export async function askForChange(name, title, saved) {
  const [fields, termsOf] = await FORMS[title](await knownNames());
  const submit = async (/** @type {FormData} */ values) => {
    const terms = termsOf(values);
    if (Array.isArray(terms)) await ask("scenarios/enquiry", formOf(terms, { name }));
    else await ask("scenarios/save", { name, changes: [terms], append: true });
    await saved();
  };
  openDialog(title, fields, submit, "Add");
}

/** @returns {Promise<Known>} */
async function knownNames() {
  /** @type {{ time: string | number, centres: { kind: string, members: string[] }[] }} */
  const { time, centres } = await ask("load");
  const named = (/** @type {string} */ kind) => [
    ...new Set(centres.flatMap((one) => (one.kind === kind ? one.members : []))),
  ];
  const [machines, operators, tools] = ["machine", "operator", "tool"].map(named);
  const today = typeof time === "string" ? time.slice(0, 10) : null;
  return { machines, operators, all: [...machines, ...operators, ...tools], today };
}
