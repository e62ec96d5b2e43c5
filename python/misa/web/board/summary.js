// What a change would do, in words.

import { button, element } from "../chart/dom.js";
import { capital, counted } from "../client/wording.js";
import { blockedCount, chanceList, listOf, noteList } from "./phrases.js";

/** @import { Order } from "../chart/data.js" */
/** @import { Board } from "./board.js" */
/** @import { Update } from "./outlook.js" */

/**
 * @param {Board} board
 * @param {Update} update
 * @param {(order: Order) => void} reveal
 */
export function summaryOf({ plan, shown, present, head, now }, update, reveal) {
  const { time } = plan;
  const { before = shown } = shown;
  if (update.repeated) return [element("p", {}, "This changes nothing."), noteList(update.notes)];

  const link = (/** @type {string} */ name) => {
    const order = plan.orderNamed(name);
    return order?.placed.length
      ? button(name, () => reveal(order), { class: "link" })
      : element("b", {}, name);
  };
  const standing = (/** @type {number} */ lateness) =>
    lateness > 0
      ? element("span", { class: "late" }, `▲ ${time.duration(lateness)} late`)
      : element("span", { class: "hint" }, "on time");
  /** @type {(title: string, text: string, worse?: boolean) => HTMLElement} */
  const fact = (title, text, worse) =>
    element("div", {}, element("dt", {}, title), element("dd", { class: worse && "late" }, text));
  /** @type {(was: string, is: string) => string} */
  const change = (was, is) => (was === is ? `${is}, as now` : `${was} → ${is}`);
  /** @type {(title: string, was: number, is: number, text?: (value: number) => string) => HTMLElement} */
  const figure = (title, was, is, text = String) =>
    fact(title, change(text(was), text(is)), is > was);

  const shifts = update.new_finishes.map(({ order, due, old_finish, finish }) => {
    const end = time.read(finish);
    return {
      order,
      by: end - time.read(old_finish),
      late: due === null ? 0 : end - time.read(due),
    };
  });
  // Late orders first, as a later finish that is still in time harms nobody.
  shifts.sort((a, b) => Number(b.late > 0) - Number(a.late > 0) || Math.abs(b.by) - Math.abs(a.by));
  /** @type {(word: string, sign: number) => HTMLElement | null} */
  const shifted = (word, sign) => {
    const some = shifts.filter(({ by }) => Math.sign(by) === sign);
    return listOf(`${counted(some.length, "order")} ${word}`, some, ({ order, by, late }) => [
      link(order),
      ` by ${time.duration(Math.abs(by))} `,
      standing(late),
    ]);
  };
  const wasBlocked = new Set(
    before.open_orders.filter((one) => one.blocked).map((one) => one.name),
  );
  const [wasOut, isOut] = [before, shown].map(blockedCount);
  // A live plant's time passes by itself.
  const then = head.live ? now : (present.chart.views.at(-1)?.event?.time ?? now);
  const crews = update.reassigned.length;
  const reassigned = crews ? `, and ${counted(crews, "crew")} changed` : "";
  const duration = (/** @type {number} */ ticks) => time.duration(ticks);
  return [
    element(
      "dl",
      { class: "figures" },
      then !== now && fact("The plant's time", change(time.moment(then), time.moment(now))),
      wasOut + isOut > 0 && figure("Orders out of the plan", wasOut, isOut),
      figure("Late orders", before.late_orders, shown.late_orders),
      figure("Total tardiness", before.total_tardiness, shown.total_tardiness, duration),
      fact("Moves", counted(update.moved.length, "operation") + reassigned),
    ),
    listOf("Not read, and left as they were", update.faulty ?? [], ({ order, faults }) => [
      element("b", {}, order),
      `: ${faults.join(" ")}`,
    ]),
    noteList(update.notes),
    listOf("What the export changes", update.changes ?? [], ({ what, name, detail }) => [
      what === "new map"
        ? "Your answers are kept for the next export"
        : `${capital(what)}: ${name}${detail && ` (${detail})`}`,
    ]),
    listOf("Into the plan", update.entered, ({ name, finish, tardiness }) => [
      link(name),
      ` finishes ${time.moment(time.read(finish ?? 0))} `,
      standing(tardiness),
    ]),
    listOf(
      "Out of the plan",
      update.blocked.filter(({ name }) => !wasBlocked.has(name)),
      ({ name, reason }) => [element("b", {}, name), `: ${reason}`],
    ),
    chanceList("Chance of being on time", update.new_chances, link),
    shifted("later", 1),
    shifted("earlier", -1),
    !shifts.length && element("p", { class: "hint" }, "No order finishes later or earlier."),
    listOf("No longer fixed", update.released, ({ operation, reason }) => [
      `${operation}: ${reason}`,
    ]),
  ];
}
