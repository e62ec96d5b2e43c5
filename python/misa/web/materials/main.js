// The page for purchasing: each bought item, what is short of it, and the orders that need it.

import { element, fill, find } from "../chart/dom.js";
import { dateText } from "../chart/time.js";
import { ask } from "../client/api.js";
import { openPage, orderLink, outputButtons, table } from "../client/frame.js";
import { capital } from "../client/wording.js";

/** @import { Child } from "../chart/dom.js" */
/** @typedef {string | number} Moment */
/**
 * @typedef {object} Need
 * @property {string} order
 * @property {string} state
 * @property {Moment | null} needed_by
 * @property {number} quantity
 * @property {number} short
 * @property {Moment | null} order_by
 */
/**
 * @typedef {object} Material
 * @property {string} item
 * @property {number} needed
 * @property {Moment | null} needed_by
 * @property {number | null} in_stock
 * @property {number} short
 * @property {Moment | null} order_by
 * @property {{ time: Moment, quantity: number }[]} deliveries
 * @property {Need[]} needs
 */
/** @typedef {{ time: Moment, since: Moment, materials: Material[] }} Materials */

const onlyShort = find("#only-short", HTMLInputElement);
const refresh = openPage(async () => {
  /** @type {Materials} */
  const answer = await ask("materials");
  fill(find("main"), cards(answer));
});
onlyShort.addEventListener("change", refresh);
fill(
  find("header .buttons"),
  outputButtons(() => "materials.xlsx"),
);

/** @type {(count: number | null) => string} */
const pieces = (count) => count?.toLocaleString("en", { maximumFractionDigits: 3 }) ?? "";

/** @type {(moment: Moment | null) => string} */
const day = (moment) => (moment === null ? "" : dateText(moment));

/** @type {(words: string) => HTMLElement} */
const alarming = (words) => element("b", { class: "late" }, words);

/** @type {(title: string, ...content: Child[]) => HTMLElement} */
const card = (title, ...content) =>
  element("section", { class: "card" }, element("h2", {}, title), ...content);

/** @param {Materials} answer */
function cards({ time, since, materials }) {
  if (!materials.length) return [card("No open order needs a bought item")];
  const isShown = (/** @type {Need | Material} */ one) => one.short > 0 || !onlyShort.checked;
  const short = (/** @type {Need | Material} */ one) =>
    one.short > 0 && alarming(pieces(one.short));
  const lastDay = (/** @type {Need | Material} */ { short, order_by: moment, needed_by }) => {
    if (moment === null) return short > 0 && needed_by !== null && "No lead time known";
    if (day(moment) === day(time)) return alarming("Today");
    return moment < time ? alarming(`Now (was ${day(moment)})`) : day(moment);
  };
  const coming = (/** @type {Material} */ { deliveries }) =>
    deliveries.map((one) => element("div", {}, `${pieces(one.quantity)} on ${day(one.time)}`));

  const count = materials.filter((one) => one.short > 0).length;
  const title = count
    ? `${count} of ${materials.length} bought ${materials.length > 1 ? "items" : "item"} short`
    : "Nothing is short";
  const basis =
    materials[0].in_stock === null
      ? "The export has no stock, so all that is needed counts as short."
      : `Stock as in the export of ${day(since)}, less what has been used since.`;
  const hint = element("p", { class: "hint" }, basis);
  const shown = materials.filter(isShown);
  if (!shown.length) return [card(title, hint)];
  const items = table(
    [
      ["Item", (one) => one.item, "name"],
      ["Short", short, "number"],
      ["Order by", lastDay, "date"],
      ["Needed", (one) => pieces(one.needed), "number"],
      ["First needed", (one) => day(one.needed_by), "date wide"],
      ["In stock", (one) => pieces(one.in_stock), "number"],
      ["On order", coming, "date wide"],
    ],
    shown,
  );
  const needs = table(
    [
      ["Item", (one) => one.item, "name"],
      ["Order", (one) => orderLink(one.order)],
      ["Needed", (one) => pieces(one.quantity), "number"],
      ["By", (one) => day(one.needed_by) || capital(one.state), "date"],
      ["Short", short, "number"],
      ["Order by", lastDay, "date wide"],
    ],
    shown.flatMap(({ item, needs }) => needs.filter(isShown).map((one) => ({ ...one, item }))),
  );
  return [card(title, hint, items), card("For which orders", needs)];
}
