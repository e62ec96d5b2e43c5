// A sheet's columns, with their first values, what each is read as, and the doubts about it.

import { element, elements } from "../chart/dom.js";
import { capital } from "../client/wording.js";
import { input, select } from "./controls.js";
import {
  CARRIED,
  ELSEWHERE,
  isListed,
  listOf,
  STATUSES,
  setFilledDown,
  setListed,
  setUse,
  UNREAD,
  unitOf,
  useOf,
} from "./map.js";

/** @import { Column, Edit, Inspection, Sheet } from "./data.js" */

const CARRYING = ["orders", "steps", "routings", "items"];
const UNITS = [["s", "seconds"], ["min", "minutes"], ["h", "hours"], ["days"]];
const RATES = [
  ["pcs/h", "pieces per hour"],
  ["pcs/min", "pieces per minute"],
  ["min/100", "minutes per 100"],
  ["h/100", "hours per 100"],
];

/**
 * @param {Inspection} inspection
 * @param {Sheet} sheet
 * @param {Edit | null} edit None where the columns cannot be matched.
 */
export function columnTable(inspection, sheet, edit) {
  const titles = ["Column", "First values", "Read as"];
  const rows = sheet.columns.flatMap((column) => {
    const canMatch = edit && column.title && !(column.use === "read" && !column.column);
    const isUsed = sheet.read && ["read", "unit", "carried"].includes(column.use);
    const name = column.title || (column.letter ? `Column ${column.letter}` : "From the map");
    const doubts = sheet.read ? column.doubts : [];
    const words = edit ? statusChoices(inspection, column, edit) : [];
    return [
      element(
        "tr",
        { class: !isUsed && "unused" },
        element("th", { scope: "row" }, name),
        element("td", { class: "hint" }, column.samples.join(" · ") || "empty"),
        element(
          "td",
          {},
          canMatch
            ? choices(inspection, sheet, column, edit)
            : isUsed
              ? (column.column ?? "read")
              : "not read",
        ),
      ),
      doubts.length + words.length > 0 &&
        element(
          "tr",
          { class: "doubts" },
          element(
            "td",
            { colspan: 3 },
            ...elements("p", doubts.map(capital)),
            words.length > 0 && element("div", { class: "buttons" }, ...words),
          ),
        ),
    ];
  });
  const head = element("tr", {}, ...elements("th", titles));
  return element(
    "div",
    { class: "columns scroll" },
    element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows)),
  );
}

/**
 * @param {Inspection} inspection
 * @param {Sheet} sheet
 * @param {Column} found
 * @param {Edit} edit
 */
function choices({ map, columns }, sheet, found, edit) {
  const [table, title, use] = [sheet.table ?? "", found.title, useOf(found)];
  const options = [
    [UNREAD, "not read"],
    ...(use === ELSEWHERE ? [[ELSEWHERE, "in another table"]] : []),
    ...(CARRYING.includes(table) ? [[CARRIED, "text to carry along"]] : []),
    ...[...columns[table], ...sheet.columns.filter(isTime).map((one) => `${one.column} unit`)]
      .sort()
      .map((column) => [column]),
  ];
  const uses = select(`${title} in ${table} is read as`, options, use, (chosen) =>
    edit((map) => setUse(map, sheet, title, use, chosen)),
  );
  uses.className = "use";
  const unit = unitOf(map, table, use);
  const told = unit
    ? "as in the export"
    : `${found.unit} (${found.assumed ? "assumed" : "as read"})`;
  const units = [["", told], ...UNITS, ...(use === "time per piece" ? RATES : [])];
  const isFilledDown = isListed(map, "fill_down", table, title);
  const hasGaps = found.use === "read" && found.filled > 0 && found.filled < sheet.rows;
  return element(
    "div",
    { class: "buttons" },
    uses,
    isTime(found)
      ? select(`Unit of ${title} in ${table}`, units, unit, (chosen) =>
          edit((map) => setUse(map, sheet, title, use, use, chosen)),
        )
      : found.unit && element("span", { class: "hint" }, found.unit),
    (hasGaps || isFilledDown) &&
      element(
        "label",
        { class: "hint" },
        input(
          `Blank means as above for ${title} in ${table}`,
          { type: "checkbox", checked: isFilledDown },
          ({ checked }) => edit((map) => setFilledDown(map, sheet, title, checked)),
        ),
        " blank means as above",
      ),
  );
}

/**
 * Whether it has lengths of time as bare numbers. The unit of dates is an end of the day.
 * @param {Column} column
 */
function isTime({ use, unit }) {
  return use === "read" && unit !== null && !unit.endsWith(" of day");
}

/**
 * For the words that are not known, and those that the map explains.
 * @param {Inspection} inspection
 * @param {Column} column
 * @param {Edit} edit
 */
function statusChoices({ map }, column, edit) {
  if (!column.column?.endsWith("status")) return [];
  const explained = STATUSES.flatMap((status) => listOf(map.statuses?.[status]));
  const options = [["", "choose…"], ...STATUSES.map((status) => [status])];
  return [...explained, ...column.unknown_statuses].sort().map((word) => {
    const meaning = STATUSES.find((status) => isListed(map, "statuses", status, word)) ?? "";
    const choice = select(`${word} in ${column.title} means`, options, meaning, (chosen) =>
      edit((map) => {
        for (const status of STATUSES) setListed(map, "statuses", status, word, status === chosen);
      }),
    );
    return element("label", {}, `"${word}" means `, choice);
  });
}
