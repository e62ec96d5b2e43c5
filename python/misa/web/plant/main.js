// The page of the master data: machines, operators, shift patterns, holidays and transport.

import { button, element, fill, find } from "../chart/dom.js";
import { dateText, workText } from "../chart/time.js";
import { ask } from "../client/api.js";
import { openPage, showProblem, table } from "../client/frame.js";
import {
  holidayForm,
  machineForm,
  operatorForm,
  patternForm,
  propose,
  transportForm,
} from "./forms.js";

/** @import { Child } from "../chart/dom.js" */
/** @import { Holiday, Machine, MasterData, Operator } from "./data.js" */

const MEMBERS_SHOWN = 6;

/**
 * A column that is empty in every row is left out.
 * @template Row
 * @param {string} title
 * @param {Row[]} rows
 * @param {[string, (row: Row) => Child | Child[], string?][]} columns
 * @param {{add?: [string, () => void], none?: string, wide?: boolean}} options
 */
function card(title, rows, columns, { add, none, wide } = {}) {
  const filled = columns.filter(([, cell]) => rows.some(cell));
  return element(
    "section",
    { class: wide ? "card wide" : "card", "aria-label": title },
    element(
      "div",
      { class: "heading" },
      element("h2", {}, title),
      add && button(...add, { class: "changes" }),
    ),
    rows.length ? table(filled, rows) : element("p", { class: "hint" }, none),
  );
}

/**
 * @template Row
 * @param {string} words
 * @param {(row: Row) => string} name
 * @param {(row: Row) => void} act
 * @returns {[string, (row: Row) => Child, string]}
 */
function action(words, name, act) {
  /** @param {Row} row */
  const cell = (row) =>
    button(words, () => act(row), { class: "changes", "aria-label": `${words} ${name(row)}` });
  return ["", cell, "action"];
}

/** @type {(one: Machine | Operator, like: string | null) => Child[]} */
function named({ name, entered }, like) {
  const remark = like ? `like ${like}` : entered && "entered here";
  return [name, remark && element("small", { class: "hint" }, remark)];
}

/** @param {string} hours */
const hoursText = (hours) => (hours === "24/7" ? "Around the clock" : hours);

/** @param {string[]} names */
function some(names) {
  const more = names.length - MEMBERS_SHOWN;
  return more > 1
    ? `${names.slice(0, MEMBERS_SHOWN).join(", ")} and ${more} more`
    : names.join(", ");
}

/** @param {Holiday} holiday */
function days({ first_day: first, last_day: last }) {
  const ends = [first, last].map(
    (day) => `${dateText(`${day.slice(0, 10)}T00:00:00`)} ${day.slice(0, 4)}${day.slice(10)}`,
  );
  return [...new Set(ends)].join(" to ");
}

/** @param {MasterData} data */
function cards(data) {
  const { machines, operators, patterns, holidays, transport, retired, shops } = data;
  const offer = (/** @type {Record<string, unknown>} */ event) => propose(event).catch(showProblem);
  /** @type {(a: string, b: string) => number | undefined} */
  const length = (a, b) => transport.find((one) => one.origin === a && one.target === b)?.length;
  const isSame = (/** @type {MasterData["transport"][0]} */ one) =>
    length(one.target, one.origin) === one.length;
  const trips = transport.filter(
    (one) => !isSame(one) || shops.indexOf(one.origin) < shops.indexOf(one.target),
  );
  return [
    card(
      "Machines",
      machines,
      [
        ["Machine", (one) => named(one, one.like), "name"],
        ["Work centre", (one) => one.centres.join("; ")],
        ["Shop", (one) => shops.length > 1 && one.shop],
        ["Hours", (one) => one.pattern ?? hoursText(one.hours)],
        ["Load capacity", (one) => one.load_capacity?.toLocaleString(), "load"],
        action(
          "Change",
          (one) => one.name,
          (one) => machineForm(data, one),
        ),
      ],
      { add: ["Add a machine", () => machineForm(data)], wide: true },
    ),
    card(
      "Operators",
      operators,
      [
        ["Operator", (one) => named(one, one.stands_in_for.at(-1) ?? null), "name"],
        ["Skills", (one) => one.skills.join("; ")],
        ["Hours", (one) => one.pattern ?? hoursText(one.hours)],
        action(
          "Change",
          (one) => one.name,
          (one) => operatorForm(data, one),
        ),
      ],
      {
        add: ["Add an operator", () => operatorForm(data)],
        none: "None. No step waits for one.",
        wide: true,
      },
    ),
    card(
      "Shift patterns",
      patterns,
      [
        ["Name", (one) => one.name],
        ["Hours", (one) => hoursText(one.hours)],
        ["For", (one) => some(one.members)],
        action(
          "Change",
          (one) => one.name ?? one.hours,
          (one) => patternForm(data, one),
        ),
      ],
      { add: ["Add a pattern", () => patternForm(data)], wide: true },
    ),
    card(
      "Holidays",
      holidays,
      [
        ["The plant is closed", days],
        action("Remove", days, (one) =>
          offer({ type: "holiday", since: one.first_day, until: one.last_day, remove: true }),
        ),
      ],
      { add: ["Add a holiday", holidayForm], none: "None ahead." },
    ),
    card(
      "Transport",
      trips,
      [
        ["Trip", (one) => `${one.origin} to ${one.target}${isSame(one) ? " and back" : ""}`],
        ["Time", (one) => workText(one.length, data.tick_seconds)],
        action("Change", (one) => `${one.origin} to ${one.target}`, transportForm),
      ],
      { none: "All machines stand in one shop." },
    ),
    retired.length > 0 &&
      card("Retired", retired, [
        ["Name", (one) => one.name, "name"],
        action(
          "Restore",
          (one) => one.name,
          (one) => offer({ type: one.kind, name: one.name }),
        ),
      ]),
  ];
}

openPage(async () => fill(find("main"), cards(await ask("master-data"))));
