// Words and lists that several parts of the board use.

import { button, element } from "../chart/dom.js";
import { capital } from "../client/wording.js";

/** @import { Child } from "../chart/dom.js" */
/** @import { Time } from "../chart/time.js" */
/** @import { Delay, NewChance, Standing } from "./outlook.js" */

// A list shows so many lines, and the rest on request.
const LINES_SHOWN = 6;

/**
 * Nothing without any items.
 * @template Item
 * @param {string} title
 * @param {Item[]} items
 * @param {(item: Item) => Child[]} line
 */
export function listOf(title, items, line) {
  if (!items.length) return null;
  const lines = (/** @type {Item[]} */ some) =>
    some.map((item) => element("li", {}, ...line(item)));
  const list = element("ul", {}, ...lines(items.slice(0, LINES_SHOWN)));
  const rest = items.slice(LINES_SHOWN);
  const showRest = () => {
    for (const item of lines(rest)) list.append(item);
    more.remove();
  };
  const more = button(`and ${rest.length.toLocaleString("en")} more`, showRest, { class: "link" });
  return element("section", {}, element("h3", {}, title), list, rest.length > 0 && more);
}

/**
 * @param {Time} time
 * @param {string} title
 * @param {Delay[]} delays
 */
export function delayList(time, title, delays) {
  return listOf(title, delays, ({ order, extra }) => [`${order} by ${time.duration(extra)}`]);
}

/**
 * In the words of `misa.model.risk.chance_text`.
 * @param {number} chance
 */
export function chanceText(chance) {
  const nearest = 5 * Math.round(20 * chance);
  const percent = chance < 0.8 ? Math.min(nearest, 75) : nearest;
  return { 0: "under 5%", 100: "over 95%" }[percent] ?? `${percent}%`;
}

/**
 * @param {string} title
 * @param {NewChance[]} changes
 * @param {(order: string) => Child} name
 */
export function chanceList(title, changes, name = (order) => order) {
  return listOf(title, changes, ({ order, old_chance: old, chance }) => [
    name(order),
    " ",
    element(
      "span",
      { class: old !== null && chance < old && "at-risk" },
      `${old === null ? "" : `${chanceText(old)} → `}${chanceText(chance)}`,
    ),
  ]);
}

/** @param {Standing} standing */
export function blockedCount({ open_orders }) {
  return open_orders.filter(({ blocked }) => blocked).length;
}

/** @param {string[]} notes */
export function noteList(notes) {
  return listOf("Notes", notes, (note) => [capital(note)]);
}
