// What can be done with the chosen order.

import { element, find, onClick } from "../chart/dom.js";
import { field, momentInput, openDialog, text } from "./dialog.js";
import { eventOf } from "./preview.js";

/** @import { Time } from "../chart/time.js" */
/** @import { Board } from "./board.js" */
/** @import { Preview } from "./preview.js" */

/**
 * @param {Board} board
 * @param {Preview} preview
 */
export function setUpOrder(board, preview) {
  const { plan } = board;
  plan.on(["view", "choice"], () => {
    const open = board.orders.get(plan.chosen?.name ?? "");
    find("#order-actions").hidden = !open;
    find("#hold").hidden = Boolean(open?.held);
    const promised = open?.promised ?? null;
    if (promised !== null)
      find("#carried").append(
        element("dt", {}, "Promised"),
        element("dd", {}, plan.time.shortEnd(plan.time.fullHour(promised))),
      );
    // The work that it has begun would else pass for the whole order.
    const isOut = plan.chosen !== null && open?.blocked !== null;
    if (isOut) {
      const state = open ? "out of the plan" : "finished or cancelled";
      find("#why h2").textContent = `${plan.chosen?.name} is ${state}`;
      find("#cause").textContent = open ? `Why: ${open.blocked}.` : "";
    }
    find("#advise").hidden = Boolean(open?.awaits_confirmation);
    find("#times").hidden = isOut || Boolean(open?.awaits_confirmation);
  });
  for (const type of ["hold", "close", "cancel"]) {
    onClick(`#${type}`, () => preview.offer(eventOf(type, { order: plan.chosen?.name })));
  }
  onClick("#change", () => {
    const { chosen, time } = plan;
    if (!chosen) return;
    const { name, weight } = chosen;
    const quantity = board.orders.get(name)?.quantity ?? null;
    const due = dueInputs(time, chosen.due);
    const dueText = () => due.flatMap(({ value }) => value || []).join(" ") || undefined;
    const oldDue = dueText();
    const fields = [
      element(
        "div",
        { class: "pair" },
        field("Due", due[0]),
        due[1] && field("At", due[1], "Leave empty for the day's end."),
      ),
      element(
        "div",
        { class: "pair" },
        field("Weight", amountInput("weight", weight)),
        quantity !== null && field("Quantity", amountInput("quantity", quantity)),
      ),
      field("Material is there", momentInput(time, "material", null), "Leave empty to keep it."),
    ];
    openDialog(`Change ${name}`, fields, (values) => {
      /** @type {(field: string, old: number | null) => number | undefined} */
      const changed = (field, old) =>
        values.has(field) && Number(values.get(field)) !== old
          ? Number(values.get(field))
          : undefined;
      return preview.propose(
        eventOf("change", {
          order: name,
          due: dueText() === oldDue ? undefined : dueText(),
          weight: changed("weight", weight),
          quantity: changed("quantity", quantity),
          material: text(values, "material"),
        }),
      );
    });
  });
}

/** @type {(name: string, value: number) => HTMLElement} */
const amountInput = (name, value) =>
  element("input", { type: "number", name, value, min: 0, step: "any", required: true });

/**
 * A day and a time of day, or one number in a plant without dates. A due date cannot be removed.
 * @param {Time} time
 * @param {number | null} due
 */
function dueInputs(time, due) {
  const required = due !== null;
  if (!time.dated) return [momentInput(time, "due", due, required)];
  const ended = due === null ? null : time.dayEnded(due);
  const wall = due === null ? "" : (ended ?? time.wall(due)).toISOString();
  return [
    element("input", { type: "date", name: "due", value: wall.slice(0, 10), required }),
    element("input", { type: "time", name: "hour", value: ended ? "" : wall.slice(11, 16) }),
  ];
}
