// The settings that settle doubts.

import { button, element } from "../chart/dom.js";
import { capital } from "../client/wording.js";
import { wallNow } from "../client/zones.js";
import { input, select } from "./controls.js";
import { keyFor } from "./map.js";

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
