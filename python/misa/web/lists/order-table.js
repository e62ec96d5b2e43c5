// A table of orders, for the lists and the review.

import { element } from "../chart/dom.js";
import { dueText, lengthText } from "../chart/time.js";
import { brief } from "../chart/words.js";
import { orderLink, table } from "../client/frame.js";

/** @import { Child } from "../chart/dom.js" */
/** @import { Outcome } from "../review/data.js" */

/** @type {(words: (moment: string | number) => string, moment: string | number | null) => string} */
export const when = (words, moment) => (moment === null ? "" : words(moment));

/**
 * It has no empty column. The carried columns come last.
 * @template {Outcome} Order
 * @param {Order[]} orders
 * @param {number | null} tick In seconds.
 * @param {[string, (order: Order) => Child, string?][]} further Columns that follow the dates.
 */
export function orderTable(orders, tick, further) {
  const titles = new Set(orders.flatMap(({ carried }) => Object.keys(carried)));
  /** @type {(title: string) => (typeof further)[number]} */
  const carried = (title) => [
    brief(title),
    (one) => Object.hasOwn(one.carried, title) && brief(one.carried[title]),
    "wide",
  ];
  /** @type {(one: Order) => Child} */
  const late = ({ tardiness }) =>
    tardiness > 0 && element("span", { class: "late" }, lengthText(tardiness, tick));
  /** @type {typeof further} */
  const columns = [
    ["Order", (one) => orderLink(one.name)],
    ["Item", (one) => one.item, "wide"],
    ["Quantity", (one) => one.quantity?.toLocaleString("en"), "number wide"],
    ["Due", (one) => when(dueText, one.due), "date"],
    ["Promised", (one) => when(dueText, one.promised), "date wide"],
    ["Late by", late, "number"],
    ...further,
    ...[...titles].map(carried),
  ];
  return table(
    columns.filter(([, cell]) => orders.some(cell)),
    orders,
  );
}
