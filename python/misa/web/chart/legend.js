// The legend, which lists only the marks that the chart has.

import { Brush, COLOURS, WAIT_DASH } from "./brush.js";
import { element, fill, find } from "./dom.js";
import { reliefsOf } from "./roster.js";

/** @import { Plan } from "./plan.js" */
/** @typedef {[shown: unknown, words: string, draw: (brush: Brush) => void]} Entry */

/** @type {import("./brush.js").Box} */
export const SAMPLE = [0, 0, 24, 14];

/** @type {(fills: string[], late?: boolean) => Entry[2]} */
const sample =
  (fills, late = false) =>
  (brush) => {
    for (const colour of fills) brush.bar(colour, late, SAMPLE);
  };

/**
 * @param {Plan} plan
 * @param {Entry[]} more
 */
export function drawLegend(plan, more) {
  const { colouring, chosen, event } = plan;
  const explained = plan.explanation(chosen) !== null;
  const dated = plan.orders.some((order) => order.due !== null);
  const closes = plan.data.closed.some((intervals) => intervals.length);
  const [byLateness, byOrder] = [colouring === "lateness", plan.grouping === "order"];
  const rosters = [...plan.rosters];
  const prepares = rosters.some(([, { duties }]) => duties.some(({ task }) => task !== "run"));
  const showsPeople = plan.grouping === "all" || plan.grouping === "operator";
  /** @type {Entry[]} */
  const entries = [
    [byLateness, dated ? "On time" : "Operation", sample([COLOURS.onTime])],
    [colouring === "changes", "Unchanged", sample([COLOURS.changes[0]])],
    [colouring === "changes", "+ New", sample([COLOURS.changes[1]])],
    [colouring === "changes", "↔ Moved", sample([COLOURS.changes[2]])],
    [dated, "▲ Late", sample([byLateness ? COLOURS.late : COLOURS.faded], true)],
    [plan.setup.some(Boolean), "Setup", (brush) => brush.box(brush.stripes, ...SAMPLE)],
    [prepares && showsPeople, "Sets or changes over", (brush) => brush.preparing(SAMPLE)],
    [
      plan.grouping !== "operator" && rosters.some(([index]) => reliefsOf(plan, index).length),
      "Hand-over",
      (brush) => {
        brush.box(COLOURS.onTime, 0, 2, 24, 12);
        brush.notch(12, 2);
      },
    ],
    [closes && !byOrder, "Closed", sample([COLOURS.closed])],
    [dated && byOrder, "Due", (brush) => brush.box(COLOURS.due, 11, 0, 2, 14)],
    ...more,
    [
      byLateness && !chosen && (plan.data.crews || byOrder) && closes,
      "Paused",
      sample([COLOURS.onTime, COLOURS.paused]),
    ],
    [event, "Dispatched", sample([COLOURS.dispatched])],
    [event?.w2, "To be dispatched", sample([COLOURS.toDispatch])],
    [chosen, "Move between shops", (brush) => brush.arrow([0, 7, 23, 7])],
    [explained, "Deciding chain", (brush) => brush.outline(2, [], [1, 1, 22, 12])],
    [explained, "Its waits", (brush) => brush.line(COLOURS.ink, 2, WAIT_DASH, [0, 7, 24, 7])],
  ];
  const keys = entries
    .filter(([shown]) => shown)
    .map(([, words, draw]) => {
      const canvas = element("canvas");
      draw(new Brush(canvas, 24, 14));
      return element("span", {}, canvas, element("span", {}, words));
    });
  fill(find("#legend"), keys);
}
