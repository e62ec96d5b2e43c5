// The settings that settle doubts, and the machines and working hours of an export that has none.

import { button, element } from "../chart/dom.js";
import { capital } from "../client/wording.js";
import { wallNow } from "../client/zones.js";
import { input, select } from "./controls.js";
import { isWritten, keyFor } from "./map.js";

/** @import { Edit, ExportMap, Inspection } from "./data.js" */

/** @type {{name: string, hint: string, choices?: string[], example?: string}[]} */
const SETTINGS = [
  { name: "start", hint: "When the plan begins", example: "YYYY-MM-DD 06:00" },
  { name: "time zone", hint: "If empty, this device's zone counts", example: "Area/City" },
  {
    name: "time unit",
    hint: "Of numbers without a unit",
    choices: ["seconds", "minutes", "hours", "days"],
  },
  { name: "date order", hint: "Day or month first", choices: ["DMY", "MDY"] },
  { name: "decimal mark", hint: "1.5 or 1,5", choices: ["point", "comma"] },
  {
    name: "due date means",
    hint: "Where it has no time of day",
    choices: ["end of day", "start of day"],
  },
  { name: "same step number", hint: "Two rows of one step", choices: ["alternatives", "parallel"] },
  { name: "timing", hint: "Late is just in time", choices: ["early", "late"] },
  {
    name: "encoding",
    hint: "If letters come out wrong",
    choices: ["utf-8", "cp1252", "cp1250", "cp1251", "shift-jis", "gbk"],
  },
];
const USUAL_SHIFTS = [
  { days: "Mon-Fri", from: "06:00", to: "14:00" },
  { days: "Mon-Fri", from: "14:00", to: "22:00" },
  { days: "Mon-Fri", from: "22:00", to: "06:00" },
];

/**
 * Makes the fields once, so that none is redrawn while it is in use.
 * @param {HTMLElement} parent
 * @param {Edit} edit
 * @returns {(inspection: Inspection) => void} Shows its map's values in them.
 */
export function settingFields(parent, edit) {
  /** @type {string | null} */
  let stated = null;
  const controls = SETTINGS.map(({ name, hint, choices, example }) => {
    /** @param {string} chosen */
    const set = (chosen) =>
      edit((map) => {
        map.settings ??= {};
        delete map.settings[keyFor(map.settings, name) ?? name];
        if (chosen) map.settings[name] = chosen;
      });
    const label = capital(name);
    const control = choices
      ? select(label, [["", "left open"], ...choices.map((one) => [one])], "", set)
      : input(label, { placeholder: example }, (field) => set(field.value.trim()));
    const now = name === "start" && button("Start now", () => edit((map) => startNow(map, stated)));
    const hints = element("small", {}, hint, " ", now);
    parent.append(element("label", { class: "field" }, label, control, hints));
    return { name, control };
  });
  return ({ map: { settings }, time_zone: zone }) => {
    stated = zone;
    for (const { name, control } of controls) {
      const value = `${settings?.[keyFor(settings, name) ?? name] ?? ""}`;
      if (control instanceof HTMLSelectElement) {
        if (![...control.options].some((one) => one.value === value))
          control.add(new Option(value, value));
      } else if (control === document.activeElement) continue;
      control.value = value;
    }
  };
}

/**
 * To the minute, in the plant's time zone. Where nothing states one, this device's becomes it.
 * @param {ExportMap} map
 * @param {string | null} stated The zone that the export was last read with.
 */
function startNow(map, stated) {
  map.settings ??= {};
  const { settings } = map;
  const key = keyFor(settings, "time zone") ?? "time zone";
  if (!stated) settings[key] ??= Intl.DateTimeFormat().resolvedOptions().timeZone;
  try {
    const now = wallNow(`${settings[key] ?? stated}`).toISOString();
    settings[keyFor(settings, "start") ?? "start"] = now.slice(0, 16).replace("T", " ");
  } catch {
    // The zone is misspelt, which the inspection tells. Another zone's time would be wrong.
  }
}

/**
 * Only where the machines are all that is missing, or the map lists them by name alone.
 * @param {Inspection} inspection
 * @param {Edit} edit
 */
export function machineFields({ map, missing_tables: missing }, edit) {
  const isPlain = map.machines?.every((row) => Object.keys(row).join() === "machine");
  if (!isPlain && missing.join() !== "machines") return [];
  const names = (map.machines ?? []).map((row) => row.machine).join("\n");
  const field = element("textarea", { "aria-label": "Names of the machines", rows: 5 }, names);
  const take = () =>
    edit((map) => {
      const typed = field.value.split("\n").map((name) => name.trim());
      map.machines = typed.filter(Boolean).map((machine) => ({ machine }));
      if (!map.machines.length) delete map.machines;
    });
  const hint = "Add a file that lists the machines, or name them here, one on each line.";
  return [
    element("h2", {}, "Machines"),
    element("p", { class: "hint" }, hint),
    field,
    element("div", {}, button("Take these machines", take)),
  ];
}

/**
 * Nothing where the export has shifts.
 * @param {Inspection} inspection
 * @param {Edit} edit
 */
export function shiftFields({ map, tables }, edit) {
  if (tables.some((one) => one.read && one.table === "shifts" && !isWritten(map, one))) return [];
  const shifts = map.shifts ?? [];
  const add = () =>
    edit((map) => {
      const given = map.shifts ?? [];
      map.shifts = [...given, { ...USUAL_SHIFTS[given.length % USUAL_SHIFTS.length] }];
    });
  const hint = shifts.length
    ? "A shift that names no machine or pattern is for all machines."
    : "The export has no shifts. Without any, work goes on around the clock.";
  return [
    element("h2", {}, "Working hours"),
    element("p", { class: "hint" }, hint),
    ...shifts.map((shift, place) => shiftRow(shift, place, edit)),
    element("div", {}, button("Add a shift", add)),
  ];
}

/**
 * @param {Record<string, unknown>} shift
 * @param {number} place
 * @param {Edit} edit
 */
function shiftRow(shift, place, edit) {
  const fields = Object.entries(shift).map(([key, value]) =>
    element(
      "label",
      {},
      `${key} `,
      input(`Shift ${place + 1}, ${key}`, { value: `${value}` }, (field) =>
        edit((map) => Object.assign(map.shifts?.[place] ?? {}, { [key]: field.value })),
      ),
    ),
  );
  const remove = () =>
    edit((map) => {
      map.shifts?.splice(place, 1);
      if (!map.shifts?.length) delete map.shifts;
    });
  return element(
    "div",
    { class: "buttons" },
    ...fields,
    button("Remove", remove, { "aria-label": `Remove shift ${place + 1}` }),
  );
}
