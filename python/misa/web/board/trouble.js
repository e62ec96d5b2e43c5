// The card of what is down, and of the orders that are out of the plan.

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
  /** @type {(words: string, type: string, fields: Record<string, string>) => HTMLElement} */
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
    // Drawing the same again would take the focus away.
    const state = JSON.stringify([outages, blocked]);
    if (state === drawn) return;
    drawn = state;
    card.hidden = !outages.length && !blocked.length;
    fill(card, [
      listOf("Down or absent", outages, ({ name, when, begun }) => [
        element("b", {}, name),
        ` ${when} `,
        begun && action("Back now", "up", { machine: name }),
      ]),
      listOf("Out of the plan", blocked, ({ name, blocked, held }) => [
        element("b", {}, name),
        `: ${blocked} `,
        held && action("Resume", "resume", { order: name }),
      ]),
    ]);
  });
}
