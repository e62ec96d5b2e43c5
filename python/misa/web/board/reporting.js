// The planner reports on a step: its start, its finish, a new end, or rework.

import { button, element } from "../chart/dom.js";
import { field, momentInput, openDialog, select, text } from "./dialog.js";
import { eventOf } from "./preview.js";

/** @import { Board } from "./board.js" */
/** @import { Preview } from "./preview.js" */
/** @import { Step } from "./step.js" */

const WITHOUT_START = ["planned", "dispatched", "blocked", "cancelled", "done in the export"];
const SETTLED = ["reported finished", "cancelled", "done in the export"];

/** @type {(step: Step) => boolean} */
const hasBegun = ({ state }) => !WITHOUT_START.includes(state);

export class Reporting {
  /**
   * @param {Board} board
   * @param {Preview} preview
   * @param {() => void} [previewed] Called once a report is on show as a preview.
   */
  constructor(board, preview, previewed) {
    this.board = board;
    this.preview = preview;
    this.previewed = previewed;
  }

  /**
   * Those for the reports that the step's state allows.
   * @param {Step} step
   */
  buttons(step) {
    const { state, outside } = step;
    if (SETTLED.includes(state)) return [];
    const mayStart = !hasBegun(step) || state.startsWith("presumed");
    return [
      mayStart && button(outside ? "Sent…" : "Start…", () => this.askReport("start", step)),
      button(outside ? "Back…" : "Finish…", () => this.askReport("finish", step)),
      hasBegun(step) && button(outside ? "New date…" : "Needs longer…", () => this.askEnd(step)),
    ];
  }

  /**
   * None unless the step, or one before it, has begun.
   * @param {Step} step
   * @param {Step[]} steps All of its order, each after those that feed it.
   */
  reworkButton(step, steps) {
    // Pieces that are reworked go on to the step, so nothing between may be left to do.
    const earlier = new Set([step.operation, ...step.after]);
    for (const one of [...steps].reverse())
      if (earlier.has(one.operation) && hasBegun(one))
        for (const name of one.after) earlier.add(name);
    const choices = steps.filter((one) => earlier.has(one.operation) && hasBegun(one));
    return choices.length > 0 && button("Rework…", () => this.askRework(step, choices));
  }

  /**
   * What is presumed is offered as planned, and anything else as of now.
   * @param {"start" | "finish"} type
   * @param {Step} step
   */
  askReport(type, step) {
    const { time } = this.board.plan;
    const { operation, state, outside } = step;
    const isStart = type === "start";
    const isPresumed = isStart ? state.startsWith("presumed") : state === "presumed finished";
    const planned = isPresumed ? (isStart ? step.start : step.end) : null;
    const at = momentInput(time, "at", planned === null ? null : time.read(planned));
    const machines = [...new Set([step.machine ?? [], step.machines].flat())];
    const crew = step.resources.filter((name) => step.operators.includes(name));
    const operator = select("resources", step.operators);
    const asPlanned = crew.length ? `As planned: ${crew.join(", ")}` : "Whoever is free";
    operator.prepend(element("option", { value: "", selected: true }, asPlanned));
    const fields = [
      field("When", at, "Leave empty for now."),
      machines.length > 1 && field(outside ? "Vendor" : "Machine", select("machine", machines)),
      step.operators.length > 1 && field("Operator", operator),
    ];
    const words = outside ? ["was sent", "is back"] : ["has started", "has finished"];
    openDialog(`${operation} ${words[isStart ? 0 : 1]}`, fields, (values) =>
      this.propose(type, {
        operation,
        at: text(values, "at") ?? this.board.at,
        machine: text(values, "machine"),
        resources: text(values, "resources"),
      }),
    );
  }

  /** @param {Step} step */
  askEnd({ operation, outside, end }) {
    const { time } = this.board.plan;
    const expected = Math.max(this.board.now, end === null ? 0 : time.read(end));
    const until = momentInput(time, "until", expected, true);
    openDialog(
      outside ? `New date for ${operation}` : `${operation} needs longer`,
      [field(outside ? "Expected back" : "Expected end", until)],
      (values) => this.propose("overrun", { operation, until: text(values, "until") }),
    );
  }

  /**
   * @param {Step} step Where the fault was found.
   * @param {Step[]} choices
   */
  askRework(step, choices) {
    const names = choices.map(({ operation }) => operation);
    const through = hasBegun(step) ? step.operation : undefined;
    const pieces = element("input", { type: "number", name: "pieces", min: 0, step: "any" });
    const fields = [
      field(
        "Do again from",
        select("operation", names, names.at(-1)),
        through ? `Up to and including ${through}.` : `${step.operation} waits for it.`,
      ),
      step.quantity !== null && field("Pieces", pieces, "Leave empty for all."),
    ];
    openDialog("Rework", fields, (values) =>
      this.propose("rework", {
        operation: text(values, "operation"),
        through,
        pieces: text(values, "pieces") && Number(values.get("pieces")),
      }),
    );
  }

  /**
   * @param {string} type
   * @param {Record<string, unknown>} fields
   */
  async propose(type, fields) {
    await this.preview.propose(eventOf(type, fields));
    this.previewed?.();
  }
}
