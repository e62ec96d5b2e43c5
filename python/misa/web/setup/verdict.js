// Whether the export can be planned, and what its reader should know.

import { element, elements } from "../chart/dom.js";
import { capital, counted } from "../client/wording.js";

/** @import { Inspection } from "./data.js" */

// A mistake tells how to mend a file or a map. By its code, where this page does the same.
/** @type {Record<string, string | undefined>} */
const HERE = {
  "nothing-to-plan": "Here, choose each status word's meaning under its column.",
  "missing-time": "Here, add the trip under Transport.",
};

/** @param {Inspection} inspection */
export function verdict(inspection) {
  const { size, missing_tables: missing, questions, mistakes, mistake_count: count } = inspection;
  if (size) {
    const counts = [
      counted(size.orders, "order"),
      counted(size.operations, "operation"),
      counted(size.machines, "machine"),
    ];
    return [
      element("h2", { class: "ready" }, "Ready to plan"),
      element("p", {}, counts.join(", "), size.start && `, from ${size.start}`, "."),
    ];
  }
  const lacking =
    missing.join() === "machines"
      ? "Add a file that lists the machines, or name them under Machines."
      : `No sheet or file is read as ${missing.join(" or ")}. Choose the table of each. ` +
        "One list with a row for each step of each order is the table steps, and needs no other.";
  const more =
    count > mistakes.length ? [`And ${counted(count - mistakes.length, "more mistake")}.`] : [];
  const items = [...mistakes, ...more].map((text, at) => {
    const here = HERE[inspection.mistake_codes[at]];
    return element("li", {}, capital(text), here && element("b", {}, ` ${here}`));
  });
  return [
    element("h2", { class: "late" }, "Not ready yet"),
    questions.length > 0 &&
      element(
        "p",
        {},
        `Answer the ${questions.length > 1 ? `${questions.length} questions` : "question"} on this page.`,
      ),
    missing.length > 0 && element("p", {}, lacking),
    element("ul", {}, ...items),
  ];
}

/** @param {Inspection} inspection */
export function remarks({ doubts, notes, tables }) {
  const unread = tables.flatMap(({ name, read, columns }) => {
    if (!read) return [`All of "${name}"`];
    const spare = columns.filter((column) => column.use === "unread");
    const titles = spare.map((column) => column.title || `column ${column.letter}`);
    return titles.length ? [`In "${name}": ${titles.join(", ")}`] : [];
  });
  return Object.entries({ "To check": [...doubts, ...notes], "Not read": unread })
    .filter(([, lines]) => lines.length)
    .map(([title, lines]) => {
      const list = element("ul", {}, ...elements("li", lines.map(capital)));
      return element("div", {}, element("h3", {}, title), list);
    });
}
