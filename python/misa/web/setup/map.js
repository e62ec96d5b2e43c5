// The planner's choices as changes to a map.

/** @import { Column, ExportMap, Sheet } from "./data.js" */

// What a title can be besides a column.
export const [UNREAD, CARRIED, ELSEWHERE] = ["(unread)", "(carried)", "(elsewhere)"];
export const STATUSES = ["open", "running", "done", "closed"];

const KEY_AND_UNIT = /^(.+?) *\((.+)\)$/;

/**
 * A map may have one word in place of a list.
 * @param {unknown} words
 */
export function listOf(words) {
  return [words ?? []].flat().map(String);
}

/**
 * Names are compared as the server does it.
 * @param {unknown} one
 * @param {unknown} other
 */
function alike(one, other) {
  /** @param {unknown} name */
  const plain = (name) => `${name}`.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "") || name;
  return plain(one) === plain(other);
}

/**
 * The key under which a section has a name, perhaps with a unit.
 * @param {object | undefined} section
 * @param {string} name
 */
export function keyFor(section, name) {
  return Object.keys(section ?? {}).find((key) => alike(key.replace(KEY_AND_UNIT, "$1"), name));
}

/**
 * @param {ExportMap} map
 * @param {"ignore" | "carry" | "fill_down" | "statuses"} section
 * @param {string} key
 * @param {string} word
 */
export function isListed(map, section, key, word) {
  return listOf(map[section]?.[key]).some((one) => alike(one, word));
}

/**
 * @param {ExportMap} map
 * @param {"ignore" | "carry" | "fill_down" | "statuses"} section
 * @param {string} key
 * @param {string} word
 * @param {boolean} listed
 */
export function setListed(map, section, key, word, listed) {
  const lists = map[section] ?? {};
  const words = listOf(lists[key]).filter((one) => !alike(one, word));
  if (listed) words.push(word);
  if (words.length) lists[key] = words;
  else delete lists[key];
  map[section] = lists;
}

/**
 * What a column of the export is used as.
 * @param {Column} found
 */
export function useOf({ use, column }) {
  if (column) return use === "unit" ? `${column} unit` : column;
  return use === "carried" ? CARRIED : use === "elsewhere" ? ELSEWHERE : UNREAD;
}

/**
 * The unit that the map gives a column, or "".
 * @param {ExportMap} map
 * @param {string} table
 * @param {string} column
 */
export function unitOf(map, table, column) {
  return keyFor(map.columns?.[table], column)?.match(KEY_AND_UNIT)?.[2] ?? "";
}

/**
 * @param {ExportMap} map
 * @param {Sheet} sheet
 * @param {string} title
 * @param {string} old What it was used as.
 * @param {string} use
 * @param {string} [unit]
 */
export function setUse(map, sheet, title, old, use, unit) {
  const table = sheet.table ?? "";
  const titles = map.columns?.[table] ?? {};
  map.columns = { ...map.columns, [table]: titles };
  const naming = () => Object.keys(titles).find((key) => alike(titles[key], title));
  // A map file may call the column by another word.
  if (isColumn(old)) delete titles[keyFor(titles, old) ?? naming() ?? old];
  if (isColumn(use)) {
    const key = keyFor(titles, use) ?? use;
    const former = titles[key];
    delete titles[key];
    // A preset's title may be another in this export. What the map says of it still holds.
    const isRenamed = typeof former === "string" && placeOf(sheet, former) < 0;
    titles[isRenamed ? key : unit ? `${use} (${unit})` : use] = title;
    if (isRenamed && isListed(map, "fill_down", table, former)) {
      setListed(map, "fill_down", table, former, false);
      setFilledDown(map, sheet, title, true);
    }
  }
  if (old === CARRIED || use === CARRIED) setListed(map, "carry", table, title, use === CARRIED);
  // Left to itself, the title would be guessed as before.
  const isDropped = use === UNREAD || (use === CARRIED && isColumn(old));
  setListed(map, "ignore", table, title, isDropped && !naming());
}

/** @param {string} use */
function isColumn(use) {
  return ![UNREAD, CARRIED, ELSEWHERE].includes(use);
}

/**
 * @param {Sheet} sheet
 * @param {string} title
 */
function placeOf(sheet, title) {
  return sheet.columns.findIndex((column) => alike(column.title, title));
}

/**
 * Those to the left count as the outer ones.
 * @param {ExportMap} map
 * @param {Sheet} sheet
 * @param {string} title
 * @param {boolean} filled
 */
export function setFilledDown(map, sheet, title, filled) {
  const table = sheet.table ?? "";
  setListed(map, "fill_down", table, title, filled);
  const titles = listOf(map.fill_down?.[table]);
  titles.sort((one, other) => placeOf(sheet, one) - placeOf(sheet, other));
  if (titles.length) map.fill_down = { ...map.fill_down, [table]: titles };
}

/**
 * Reads a sheet as a table, beside any that it is read as already.
 * @param {ExportMap} map
 * @param {Sheet[]} sheets All that the export has.
 * @param {Sheet} sheet
 * @param {string} table
 */
export function addTable(map, sheets, sheet, table) {
  const inFiles = sheets.filter((one) => !isWritten(map, one));
  const former = sheets.find((one) => one.read && one.table === table);
  if (former && former !== sheet) forget(map, table);
  // The plant keeps the map for each morning's export, whose name may differ from today's.
  if (table === "steps" && inFiles.length === 1 && !sheet.read)
    map.columns = { ...map.columns, steps: {} };
  else map.sheets = { ...map.sheets, [table]: lastingName(sheet.name, inFiles) };
}

/**
 * @param {ExportMap} map
 * @param {Sheet[]} sheets
 * @param {Sheet} sheet
 * @param {string} table Empty for none.
 */
export function setTable(map, sheets, sheet, table) {
  if (sheet.read && sheet.table) forget(map, sheet.table);
  const servesOthers = sheets.some((one) => one !== sheet && one.name === sheet.name);
  if (table) addTable(map, sheets, sheet, table);
  else if (!servesOthers) setListed(map, "ignore", "sheets", lastingName(sheet.name, sheets), true);
}

/**
 * Whether the table's rows stand in the map, and not in the export.
 * @param {ExportMap} map
 * @param {Sheet} sheet
 */
export function isWritten(map, sheet) {
  return sheet.read && sheet.table === sheet.name && Object.hasOwn(map, sheet.table);
}

/**
 * @param {ExportMap} map
 * @param {string} table
 */
function forget(map, table) {
  // The settings of a map stand beside those of the export.
  for (const section of [map, map.sheets, map.columns, map.ignore, map.carry, map.fill_down])
    if (section && !(section === map && table === "settings"))
      Reflect.deleteProperty(section, table);
}

/**
 * With * in place of a date, if that still tells it from the others.
 * @param {string} name
 * @param {Sheet[]} sheets
 */
function lastingName(name, sheets) {
  const date = /\d[\d\-_. ]{4,}\d/;
  const [before, ...after] = name.split(date);
  /** @param {Sheet} other */
  const fits = (other) => other.name.startsWith(before) && other.name.endsWith(after[0]);
  const isClear = after.length === 1 && !sheets.some((one) => one.name !== name && fits(one));
  return isClear ? name.replace(date, "*") : name;
}
