// The review: how a period went.

import { button, element, fill, find } from "../chart/dom.js";
import { DAY, dateText, dueText, momentText, wallOf } from "../chart/time.js";
import { ask } from "../client/api.js";
import { openPage, outputButtons } from "../client/frame.js";
import { orderTable, when } from "../lists/order-table.js";
import { centres, headline, stretches } from "./figures.js";

/** @import { Outcome, Review } from "./data.js" */

// At first. A year has thousands.
const ORDERS_SHOWN = 50;

const days = find("[name=days]", HTMLSelectElement);
const dates = ["since", "until"].map((name) => find(`[name=${name}]`, HTMLInputElement));
/** @type {Set<string>} */
const unfolded = new Set();
// The plant's present, which is not always the browser's.
let present = "";
let drawnFor = "";

function query() {
  if (days.value === "other")
    return new URLSearchParams(dates.flatMap(({ name, value }) => (value ? [[name, value]] : [])));
  if (!days.value || !present) return new URLSearchParams();
  const since = new Date(wallOf(present).getTime() - Number(days.value) * DAY);
  return new URLSearchParams({ since: since.toISOString().slice(0, 10) });
}

/**
 * @param {string} title
 * @param {Outcome[]} all
 * @param {number | null} tick
 * @returns {HTMLElement}
 */
function orders(title, all, tick) {
  const shown = unfolded.has(title) ? all : all.slice(0, ORDERS_SHOWN);
  const unfold = () => {
    unfolded.add(title);
    card.replaceWith(orders(title, all, tick));
  };
  const rest = `and ${(all.length - shown.length).toLocaleString("en")} more `;
  const card = element(
    "section",
    { class: "card", hidden: !all.length },
    element("h2", {}, title),
    orderTable(shown, tick, [
      ["Shipped", (one) => when(momentText, one.finish), "date"],
      ["State", (one) => !["on time", "late"].includes(one.state) && one.state],
    ]),
    shown.length < all.length && element("p", {}, rest, button("Show all", unfold)),
  );
  return card;
}

const refresh = openPage(async () => {
  const asked = query();
  // A long period is much work for the server, and one more report hardly changes it.
  if (drawnFor && drawnFor === `${asked}`) return;
  drawnFor = "";
  /** @type {Review} */
  const review = await ask(`review?${asked}`);
  const { since, until, tick_seconds: tick } = review;
  if (typeof until === "string" && !asked.has("until")) present = until;
  find("header form").hidden = tick === null;
  const year = (/** @type {string | number} */ moment) =>
    tick ? ` ${`${moment}`.slice(0, 4)}` : "";
  const ends = [dateText(since), dueText(until)];
  const dated = [since, until].map((moment) => dateText(moment) + year(moment));
  find("#period").textContent = (year(since) === year(until) ? ends : dated).join(" to ");
  fill(find("main"), [
    headline(review),
    centres(review),
    orders("Not shipped by their date", review.not_shipped, tick),
    orders("Shipped", [...review.shipped].reverse(), tick),
    stretches(review),
  ]);
  drawnFor = `${asked}`;
});

find("header form").addEventListener("change", () => {
  for (const input of dates) input.parentElement?.toggleAttribute("hidden", days.value !== "other");
  refresh();
});
find("header .buttons").append(...outputButtons(() => `review.xlsx?${query()}`));
