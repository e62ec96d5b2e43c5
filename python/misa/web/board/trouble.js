// The card of what needs the planner: what is missed, down, unread, overdue, blocked or unconfirmed.

import { button, element, fill, find } from "../chart/dom.js";
import { listOf } from "./phrases.js";
import { eventOf } from "./preview.js";

/** @import { Board } from "./board.js" */
/** @import { Preview } from "./preview.js" */

/**
 * @param {Board} board
 * @param {Preview} preview
 */
export function setUpTrouble(board, preview) {
  const { plan } = board;
  const card = find("#trouble");
  let drawn = "";
  /** @type {(words: string, type: string, fields: Record<string, string | boolean>) => HTMLElement} */
  const action = (words, type, fields) =>
    button(words, () => preview.offer(eventOf(type, fields)), { class: "link changes" });

  plan.on(["view"], () => {
    const { time, resources } = plan;
    const outages = board.shown.outages.map(([resource, since, until]) => {
      const begin = since > board.now ? `from ${time.moment(since)} ` : "";
      const end = until === null ? "until further notice" : `until ${time.moment(until)}`;
      return { name: resources[resource].name, when: `${begin}${end}`, begun: !begin };
    });
    const blocked = board.shown.open_orders.filter((order) => order.blocked);
    const unconfirmed = board.shown.open_orders.filter((order) => order.awaits_confirmation);
    const { faulty, missed_waits: missed, overdue_parts: parts } = board.shown;
    const lists = [missed, faulty, outages, parts, blocked, unconfirmed];
    // Drawing the same again would take the focus away.
    const state = JSON.stringify(lists);
    if (state === drawn) return;
    drawn = state;
    card.hidden = lists.every((list) => !list.length);
    const unread = listOf("Not read from the last export, and left as they were", faulty, (one) => [
      element("b", {}, one.order),
      `: ${one.faults.join(" ")}`,
    ]);
    unread?.classList.add("unread");
    fill(card, [
      listOf("Longest wait missed", missed, ({ successor, until, start, is_past: isPast }) => [
        element("b", { class: "late" }, `▲ ${successor}`),
        ` ${isPast ? "had to" : "must"} start by ${time.moment(until)}, `,
        start === null ? "but is out of the plan" : `but is ${time.duration(start - until)} later`,
      ]),
      unread,
      listOf("Down or absent", outages, ({ name, when, begun }) => [
        element("b", {}, name),
        ` ${when} `,
        begun && action("Back now", "up", { machine: name }),
      ]),
      listOf("Overdue at a vendor", parts, ({ operation, vendor, due, end }) => [
        element("b", {}, operation),
        ` at ${vendor}: due back ${time.moment(due)}, now expected ${time.moment(end)} `,
        action("Back now", "finish", { operation }),
      ]),
      listOf("Out of the plan", blocked, ({ name, blocked, held }) => [
        element("b", {}, name),
        `: ${blocked} `,
        held && action("Resume", "resume", { order: name }),
      ]),
      listOf("Presumed done, and awaiting confirmation", unconfirmed, ({ name }) => [
        element("b", {}, name),
        " ",
        action("Close", "close", { order: name }),
      ]),
      unconfirmed.length > 1 && action("Close them all", "close", { all_presumed: true }),
    ]);
  });
}
