// The card of the picked operation, and the way to move it without dragging.

import { elements, fill, find, onClick } from "../chart/dom.js";
import { operationLines } from "../chart/tooltip.js";
import { capital } from "../client/wording.js";
import { field, momentInput, openDialog, select, text } from "./dialog.js";
import { eventOf } from "./preview.js";

/** @import { Board } from "./board.js" */
/** @import { Preview } from "./preview.js" */

/**
 * @param {Board} board
 * @param {number} index
 */
export function linesOf({ plan, shown }, index) {
  const state = [
    capital(shown.progress[index]),
    shown.pinned.includes(index) && "pinned",
    shown.queued.includes(index) && "in the queue",
  ];
  return [...operationLines(plan, index), state.filter(Boolean).join(", ")];
}

/**
 * Work that has begun, or is at a vendor, has no machine to choose.
 * @param {Board} board
 * @param {number} index
 */
export function isMovable({ mayChange, shown }, index) {
  return mayChange && shown.choices[index].length > 0;
}

/**
 * @param {Board} board
 * @param {Preview} preview
 */
export function setUpOperation(board, preview) {
  const { plan } = board;
  const name = () => plan.operations.name[Number(plan.picked)];
  plan.on(["view", "choice"], () => {
    const { picked } = plan;
    find("#operation").hidden = picked === null;
    if (picked === null) return;
    const [title, , , ...lines] = linesOf(board, picked);
    const isPinned = board.shown.pinned.includes(picked);
    find("#operation h2").textContent = title;
    fill(find("#operation-lines"), elements("li", lines));
    find("#operation .buttons").hidden = !isMovable(board, picked);
    find("#pin").hidden = isPinned;
    find("#release").hidden = !isPinned && board.shown.progress[picked] !== "dispatched";
  });
  onClick("#pin", () => preview.offer(eventOf("pin", { operation: name() })));
  onClick("#release", () => preview.offer(eventOf("release", { operation: name() })));
  onClick("#move", () => {
    const [index, operation] = [Number(plan.picked), name()];
    const machines = board.shown.choices[index].map((one) => plan.resources[one].name);
    const fields = [
      field("Machine", select("machine", machines, plan.resources[plan.machine[index]].name)),
      field(
        "Start",
        momentInput(plan.time, "start", plan.start[index], true),
        "It is pinned there.",
      ),
    ];
    openDialog(`Move ${operation}`, fields, (values) => {
      const [machine, start] = [text(values, "machine"), text(values, "start")];
      return preview.propose(eventOf("pin", { operation, machine, start }));
    });
  });
}
