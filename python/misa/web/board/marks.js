// What the board adds to the chart's picture: downtime, pins and the picked operation.

import { COLOURS } from "../chart/brush.js";
import { SAMPLE } from "../chart/legend.js";

/** @import { Box, Brush } from "../chart/brush.js" */
/** @import { Gantt } from "../chart/gantt.js" */
/** @import { Board } from "./board.js" */

export const PICKED = "#0b57d0";
const DOWN = "rgba(200, 30, 45, 0.22)";
const DOWN_EDGE = "#c81e2d";

/**
 * @param {Board} board
 * @param {Gantt} gantt
 */
export function setUpMarks(board, gantt) {
  const { plan } = board;
  gantt.moreLegend = () => [
    [
      board.shown.downtime.length && plan.grouping !== "order",
      "Down",
      (brush) => down(brush, SAMPLE),
    ],
    [board.shown.pinned.length, "Pinned", (brush) => pin(brush, [10, 4, 0, 10])],
  ];
  gantt.decorations.push((painter) => {
    const { brush, rows, viewport } = painter;
    for (const [resource, since, until] of board.shown.downtime) {
      const row = rows.byResource.get(resource);
      if (row) down(brush, painter.span(since, until ?? viewport.to, row.top, row.height - 1));
    }
    for (const index of board.shown.pinned) {
      for (const row of rows.of(index)) pin(brush, painter.bars(index, row)[0]);
    }
    if (plan.picked === null) return;
    painter.formerPlace(plan.picked);
    for (const row of rows.of(plan.picked)) {
      for (const box of painter.bars(plan.picked, row)) brush.outline(3, [], box, PICKED);
    }
  });
}

/** @type {(brush: Brush, box: Box) => void} */
function down(brush, [left, top, width, height]) {
  if (width <= 0) return;
  brush.box(DOWN, left, top, width, height);
  brush.outline(1, [], [left + 0.5, top + 0.5, width - 1, height - 1], DOWN_EDGE);
}

/** @type {(brush: Brush, bar: Box) => void} */
function pin(brush, [left, top, , height]) {
  brush.box(COLOURS.ink, left, top, 2, height);
  brush.context.beginPath();
  brush.context.arc(left + 1, top, 4, 0, 2 * Math.PI);
  brush.context.fill();
}
