// The dialogs for a breakdown, an extra shift and the plant's time.

import { element, onClick } from "../chart/dom.js";
import { field, momentInput, openDialog, select, text } from "./dialog.js";
import { eventOf } from "./preview.js";
import { shiftFields, shiftTerms } from "./shift_fields.js";

/** @import { Plan } from "../chart/plan.js" */
/** @import { Board } from "./board.js" */
/** @import { Preview } from "./preview.js" */

/**
 * @param {Board} board
 * @param {Preview} preview
 */
export function setUpHours(board, preview) {
  const { plan } = board;
  onClick("#breakdown", () => {
    const fields = [
      field("Machine, operator or tool", select("machine", names(plan), pickedNames(plan)[0])),
      field("From", momentInput(plan.time, "since", null), "Leave empty if it begins now."),
      field("Until", momentInput(plan.time, "until", null), "Leave empty if nobody knows."),
    ];
    openDialog("Breakdown or absence", fields, (values) => {
      const [machine, since, until] = ["machine", "since", "until"].map((one) => text(values, one));
      return preview.propose(eventOf("down", { machine, since, until }));
    });
  });

  onClick("#extra-shift", () => {
    const today = plan.time.dated ? plan.time.wall(board.now).toISOString().slice(0, 10) : null;
    openDialog("Extra shift", shiftFields(names(plan), pickedNames(plan), today), (values) =>
      preview.propose(eventOf("shift", shiftTerms(values))),
    );
  });

  onClick("#set-time", () => {
    const hint = plan.time.dated ? "Leave empty to go by the computer's clock from now on." : "";
    const fields = [
      element("p", {}, "Work up to then is presumed to have run as planned."),
      field("Time", momentInput(plan.time, "at", board.now, !plan.time.dated), hint),
    ];
    openDialog("Move the plant's time on", fields, (values) =>
      preview.propose(eventOf("replan", { at: text(values, "at") })),
    );
  });
}

/** @param {Plan} plan */
function names({ data, resources }) {
  return data.rows.flatMap((row) => (resources[row].kind === "vendor" ? [] : resources[row].name));
}

/** @param {Plan} plan */
function pickedNames(plan) {
  const resources = plan.picked === null ? [] : plan.resourcesOf(plan.picked);
  return resources.map((resource) => plan.resources[resource].name);
}
