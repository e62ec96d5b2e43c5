// One work list, which prints on a page of its own.

import { element, elements } from "../chart/dom.js";
import { dateText, dueText, momentText } from "../chart/time.js";
import { when } from "./order-table.js";

/** @import { Line, List } from "./data.js" */

/**
 * The server's phrases have moments as they are typed. The page names the day, as elsewhere.
 * @param {string} phrase
 */
const withDays = (phrase) =>
  phrase.replace(
    /(\d{4}-\d\d-\d\d) (\d\d:\d\d)(:\d\d)?/g,
    (_, day, hour) => `${dateText(`${day}T00:00:00`)} ${hour}`,
  );

/** @type {[title: string, text: (line: Line) => string, needsTitle?: boolean][]} */
const COLUMNS = [
  ["Start", (line) => momentText(line.start)],
  ["End", (line) => when(momentText, line.end) || "open", true],
  ["Step", (line) => line.operation],
  ["Quantity", (line) => line.quantity, true],
  ["With", (line) => line.company, true],
  ["Parts", (line) => withDays(line.parts), true],
  ["State", (line) => line.state],
  ["Order", (line) => (line.operation.startsWith(`${line.orders}/`) ? "" : line.orders), true],
  ["Due", (line) => when(dueText, line.due), true],
];

/**
 * A line must not break at the hyphen of a date or an order number.
 * @param {string} text
 */
const unbroken = (text) =>
  text ? text.split(" ").flatMap((word) => [element("span", { class: "word" }, word), " "]) : [];

/** @param {List} list */
export function sheet(list) {
  const columns = COLUMNS.filter(([, text]) => list.lines.some(text));
  const colspan = columns.length + 1;
  const facts = (/** @type {string[][]} */ pairs) => {
    const spans = pairs.map(([title, text]) =>
      element("span", {}, element("b", {}, `${title}: `), text),
    );
    const row = element("tr", { class: "further" }, element("td", { colspan }, ...spans));
    return pairs.length > 0 && row;
  };
  const body = (/** @type {Line} */ line) => {
    const cells = columns.map(([title, textOf, needsTitle]) => {
      const text = textOf(line);
      const isPresumed = ["Parts", "State"].includes(title) && text.startsWith("presumed");
      const words = ["Start", "Step"].includes(title)
        ? [element("b", {}, ...unbroken(text))]
        : unbroken(text);
      const marks = { class: isPresumed && "presumed", "data-title": needsTitle ? title : null };
      return element("td", marks, ...words);
    });
    const row = element("tr", {}, ...cells, element("td", { class: "tick" }));
    const [above, below] = [line.setup, line.duties].map((pairs) =>
      pairs.map(([title, phrase]) => [title, withDays(phrase)]),
    );
    return element("tbody", {}, facts(above), row, facts([...below, ...line.carried]));
  };
  // In the table's head, as that is printed again on each further page of a long list.
  const title = element(
    "th",
    { colspan },
    element("h2", {}, list.name),
    element("span", { class: "hint" }, `${momentText(list.since)} to ${momentText(list.until)}`),
    ...list.warnings.map((text) => element("p", { class: "late" }, withDays(text))),
  );
  const titles = columns.map(([words]) => words);
  const done = element("th", { class: "tick" }, "Done");
  const head = element(
    "thead",
    {},
    element("tr", { class: "title" }, title),
    titles.length > 0 && element("tr", { class: "columns" }, ...elements("th", titles), done),
  );
  const table = element("table", {}, head);
  for (const line of list.lines) table.append(body(line));
  return element(
    "section",
    { class: "card sheet" },
    element("div", { class: "scroll" }, table),
    !list.lines.length && element("p", {}, "No work is planned in this time."),
    list.overdue.length > 0 &&
      element(
        "aside",
        {},
        element("b", {}, "Please report:"),
        ...elements("p", list.overdue.map(withDays)),
      ),
  );
}
