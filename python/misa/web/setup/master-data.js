// The master data that an export lacks. It goes into the map as tables, which the plant remembers.

import { button, element } from "../chart/dom.js";
import { capital } from "../client/wording.js";
import { input } from "./controls.js";
import { isWritten, listOf } from "./map.js";

/** @import { Edit, ExportMap, Inspection, MasterTable } from "./data.js" */
/** @typedef {Record<string, unknown>} Row */

const USUAL_SHIFTS = [
  { days: "Mon-Fri", from: "06:00", to: "14:00" },
  { days: "Mon-Fri", from: "14:00", to: "22:00" },
  { days: "Mon-Fri", from: "22:00", to: "06:00" },
];

/**
 * Each column has an example. A row is sent once it has its `needs`.
 * @type {Record<MasterTable, {title: string, row: string, hint: string, columns: Record<string, string>, needs: string[]}>}
 */
export const MASTER_TABLES = {
  machines: {
    title: "Machines",
    row: "machine",
    hint: "The export has no list of them. If you name any here, name them all.",
    columns: {
      machine: "Lathe 1",
      "work centre": "",
      shop: "",
      "shift pattern": "",
      "load capacity": "",
    },
    needs: ["machine"],
  },
  shifts: {
    title: "Working hours",
    row: "shift",
    hint: "Without shifts, work goes on around the clock. A shift without a pattern is for all.",
    columns: { days: "Mon-Fri", from: "06:00", to: "14:00", "shift pattern": "", machine: "" },
    needs: ["days", "from", "to"],
  },
  holidays: {
    title: "Holidays",
    row: "holiday",
    hint: "Days on which the whole plant is closed. One day needs no end.",
    columns: { from: "date", to: "date" },
    needs: ["from"],
  },
  operators: {
    title: "Operators",
    row: "operator",
    hint: "They count where a step names an operator or a skill.",
    columns: { operator: "Name", skills: "welding; painting", "shift pattern": "" },
    needs: ["operator"],
  },
  transport: {
    title: "Transport",
    row: "trip",
    hint: "Needed where machines stand in several shops. One direction stands for both.",
    columns: { from: "Hall A", to: "Hall B", time: "30 min" },
    needs: ["from", "to", "time"],
  },
};

/** @type {Map<MasterTable, Row>} The row that is being typed, and is not yet whole. */
const drafts = new Map();

/**
 * A card for each table that no file has.
 * @param {Inspection} inspection
 * @param {Edit} edit
 */
export function masterDataCards(inspection, edit) {
  const { map, tables } = inspection;
  const names = /** @type {MasterTable[]} */ (Object.keys(MASTER_TABLES));
  return names
    .filter((name) => !tables.some((one) => one.read && one.table === name && !isWritten(map, one)))
    .map((name) => {
      const { title, hint, row } = MASTER_TABLES[name];
      const rows = element("div", { class: "rows" });
      const draw = () => {
        const all = [...(map[name] ?? []), ...(drafts.has(name) ? [drafts.get(name) ?? {}] : [])];
        rows.replaceChildren(...all.map((one, place) => rowFields(name, one, place, edit, draw)));
      };
      const add = () => {
        if (name === "shifts") return edit((map) => addRows(map, name, [usualShift(map)]));
        drafts.set(name, drafts.get(name) ?? {});
        draw();
        rows.lastElementChild?.querySelector("input")?.focus();
      };
      draw();
      return element(
        "section",
        { class: "card", "aria-label": title },
        element("h2", {}, title),
        element("p", { class: "hint" }, hint),
        rows,
        ...(name === "machines" && !map.machines ? machineList(edit) : []),
        element("div", {}, button(`Add ${row === "operator" ? "an" : "a"} ${row}`, add)),
      );
    });
}

/** @param {ExportMap} map */
function usualShift(map) {
  return { ...USUAL_SHIFTS[(map.shifts?.length ?? 0) % USUAL_SHIFTS.length] };
}

/**
 * The table is optional, so that a later export that has it wins.
 * @type {(map: ExportMap, name: MasterTable, rows: Row[]) => void}
 */
function addRows(map, name, rows) {
  if (!rows.length) return;
  if (!map[name]) map.optional = [...new Set([...listOf(map.optional), name])];
  map[name] = [...(map[name] ?? []), ...rows];
}

/**
 * The quick way to begin: all names at once.
 * @param {Edit} edit
 */
function machineList(edit) {
  const field = element("textarea", {
    "aria-label": "Names of the machines",
    placeholder: "All names at once, one on each line",
    rows: 3,
  });
  const take = () =>
    edit((map) => {
      const typed = field.value.split("\n").map((name) => name.trim());
      addRows(
        map,
        "machines",
        typed.filter(Boolean).map((machine) => ({ machine })),
      );
    });
  return [field, element("div", {}, button("Take these machines", take))];
}

/**
 * @param {MasterTable} name
 * @param {Row} row
 * @param {number} place
 * @param {Edit} edit
 * @param {() => void} draw
 */
function rowFields(name, row, place, edit, draw) {
  const { row: noun, columns, needs } = MASTER_TABLES[name];
  /** @type {(key: string, value: string) => void} */
  const set = (key, value) => {
    /** @param {Row} target */
    const write = (target) =>
      value ? Object.assign(target, { [key]: value }) : delete target[key];
    const draft = drafts.get(name);
    if (draft !== row) return edit((map) => write(map[name]?.[place] ?? {}));
    write(draft);
    if (!needs.every((one) => draft[one])) return;
    drafts.delete(name);
    edit((map) => addRows(map, name, [draft]));
  };
  const remove = () => {
    if (drafts.get(name) === row) return drafts.delete(name) && draw();
    edit((map) => {
      map[name]?.splice(place, 1);
      if (!map[name]?.length) delete map[name];
    });
  };
  const fields = [...new Set([...Object.keys(columns), ...Object.keys(row)])].map((key) => {
    const kind = columns[key] === "date" ? { type: "date" } : { placeholder: columns[key] };
    const label = `${capital(noun)} ${place + 1}, ${key}`;
    const control = input(label, { value: `${row[key] ?? ""}`, ...kind }, (field) =>
      set(key, field.value.trim()),
    );
    return element("label", { class: "field" }, capital(key), control);
  });
  const label = `Remove ${noun} ${place + 1}`;
  return element(
    "div",
    { class: "buttons" },
    ...fields,
    button("Remove", remove, { "aria-label": label }),
  );
}
