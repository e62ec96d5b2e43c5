// A card for each sheet or file: which table it is, and which columns it lacks.

import { button, element } from "../chart/dom.js";
import { counted } from "../client/wording.js";
import { columnTable } from "./columns.js";
import { select } from "./controls.js";
import { addTable, isWritten, listOf, setListed, setTable, setUse, UNREAD } from "./map.js";
import { MASTER_TABLES } from "./master-data.js";

/** @import { Edit, Inspection, Missing, Sheet } from "./data.js" */

const CANDIDATES_SHOWN = 4;
/** @type {Record<string, string>} */
const TABLE_NAMES = { steps: "steps (of each order)", bom: "bom (bill of materials)" };

/**
 * @param {Inspection} inspection
 * @param {Edit} edit
 */
export function tableCards(inspection, edit) {
  const { map, tables } = inspection;
  const ignored = listOf(map.ignore?.sheets).map((name) =>
    element(
      "section",
      { class: "card" },
      element(
        "div",
        { class: "heading" },
        element("h2", {}, name),
        element("span", { class: "hint" }, "is left out"),
        button("Take it in again", () =>
          edit((map) => setListed(map, "ignore", "sheets", name, false)),
        ),
      ),
    ),
  );
  // The map's shifts have a card of their own.
  const shown = tables.filter(
    (sheet) => !(isWritten(map, sheet) && `${sheet.table}` in MASTER_TABLES),
  );
  return [...shown.map((sheet) => card(inspection, sheet, edit)), ...ignored];
}

/**
 * @param {Inspection} inspection
 * @param {Sheet} sheet
 * @param {Edit} edit
 */
function card(inspection, sheet, edit) {
  const { name, table, read } = sheet;
  const written = isWritten(inspection.map, sheet);
  const canMatch = read && !written;
  const guess =
    !read &&
    table &&
    element(
      "div",
      { class: "ask buttons" },
      `This looks like the table ${table}.`,
      button(`Read it as ${table}`, () =>
        edit((map) => setTable(map, inspection.tables, sheet, table)),
      ),
    );
  const missing = canMatch ? [...sheet.missing].sort((a, b) => +b.required - +a.required) : [];
  return element(
    "section",
    { class: "card", "aria-label": read ? `${name} as ${table}` : name },
    element(
      "div",
      { class: "heading" },
      element("h2", {}, name),
      element("span", { class: "hint" }, counted(sheet.rows, "row"), written && ", from the map"),
      ...(written ? [] : tableChoices(inspection, sheet, edit)),
    ),
    guess,
    ...missing.map((one) => question(sheet, one, edit)),
    sheet.columns.length > 0 && columnTable(inspection, sheet, canMatch ? edit : null),
  );
}

/**
 * @param {Inspection} inspection
 * @param {Sheet} sheet
 * @param {Edit} edit
 */
function tableChoices({ tables, columns }, sheet, edit) {
  const names = Object.keys(columns).sort();
  const options = names.map((name) => [name, TABLE_NAMES[name] ?? name]);
  const table = (sheet.read && sheet.table) || "";
  const first = select(
    `${sheet.name} is the table`,
    [["", "not read"], ...options],
    table,
    (chosen) => edit((map) => setTable(map, tables, sheet, chosen)),
  );
  const others = options.filter(([name]) => !tables.some((one) => one.read && one.table === name));
  const further = select(`${sheet.name} is also`, [["", "and also…"], ...others], "", (chosen) =>
    edit((map) => {
      addTable(map, tables, sheet, table);
      addTable(map, tables, sheet, chosen);
    }),
  );
  return [
    element("label", {}, "Table ", first),
    !["", "settings", "steps"].includes(table) && further,
  ];
}

/**
 * @param {Sheet} sheet
 * @param {Missing} missing
 * @param {Edit} edit
 */
function question(sheet, { column, required, effect, candidates }, edit) {
  const sequel = required ? ", and one is needed" : effect ? `, so ${effect}` : "";
  const takes = candidates
    .slice(0, CANDIDATES_SHOWN)
    .map((title) =>
      button(`Use ${title}`, () => edit((map) => setUse(map, sheet, title, UNREAD, column))),
    );
  return element(
    "div",
    { class: `ask buttons${required ? " needed" : ""}` },
    element("span", {}, "No column is read as ", element("b", {}, column), `${sequel}.`),
    ...takes,
  );
}
