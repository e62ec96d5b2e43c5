// Dragging a bar to another time or machine. The plant alone judges whether it may go there.

import { showTooltip } from "../chart/tooltip.js";
import { PICKED } from "./marks.js";
import { isMovable } from "./operation.js";
import { eventOf } from "./preview.js";

/** @import { Gantt } from "../chart/gantt.js" */
/** @import { Row } from "../chart/rows.js" */
/** @import { Board } from "./board.js" */
/** @import { Preview } from "./preview.js" */
/** @typedef {{ index: number, row: Row, machine: number, start: number }} Ghost */

// In pixels. A press on a narrower bar pans, unless that one is picked.
const LEAST_WIDTH = 6;
// In pixels: how near a start must come to a telling moment to snap to it.
const MAGNET = 6;
// In minutes. A start is a multiple of the first that is at least a pixel long.
const ROUND_MINUTES = [1, 5, 15, 30, 60];
const BARRED = "rgba(242, 244, 247, 0.7)";
const GHOST = "rgba(11, 87, 208, 0.35)";

/**
 * @param {Board} board
 * @param {Gantt} gantt
 * @param {Preview} preview
 */
export function setUpDragging(board, gantt, preview) {
  const { plan } = board;
  const { viewport, frame, canvas } = gantt;
  /** @type {Ghost | null} */
  let ghost = null;

  gantt.grab = (press) => {
    const index = gantt.operationAt(press);
    const home = gantt.rows.at(press.offsetY + frame.scrollTop);
    if (index === null || home === null || !mayGrab(index, press)) return null;
    const [operation, lead] = [
      plan.operations.name[index],
      viewport.tick(press.offsetX) - plan.start[index],
    ];
    board.dragging = true;
    return {
      move(event) {
        if (plan.picked !== index) plan.pick(index);
        const [x, y] = follow(event);
        const under = plan.grouping === "machine" && gantt.rows.at(y + frame.scrollTop);
        const row = under || ghost?.row || home;
        const machine = plan.grouping === "machine" ? row.resource : plan.machine[index];
        ghost = { index, row, machine, start: snapped(index, machine, viewport.tick(x) - lead) };
        const place = `${plan.resources[machine].name}, ${plan.time.moment(ghost.start)}`;
        showTooltip([operation, place, "Escape calls it off"], event);
        canvas.style.cursor = "grabbing";
        gantt.repaint();
      },
      async end(dropped) {
        board.dragging = false;
        gantt.hover(null);
        const aim = ghost;
        if (
          dropped &&
          aim &&
          (aim.machine !== plan.machine[index] || aim.start !== plan.start[index])
        ) {
          const machine = plan.resources[aim.machine].name;
          await preview.offer(eventOf("pin", { operation, machine, start: aim.start }));
        }
        if (ghost === aim) ghost = null;
        gantt.repaint();
      },
    };
  };

  gantt.decorations.push((painter) => {
    if (!ghost) return;
    const { index, row, start } = ghost;
    if (board.dragging && plan.grouping === "machine") {
      for (const { resource, top, height } of painter.visibleRows()) {
        if (!board.shown.choices[index].includes(resource))
          painter.brush.box(BARRED, 0, top, viewport.width, height);
      }
    }
    const [, top, , height] = painter.rectangle(index, row);
    const box = painter.span(start, start + plan.end[index] - plan.start[index], top, height);
    painter.brush.box(GHOST, ...box);
    painter.brush.outline(2, [4, 2], box, PICKED);
  });

  /**
   * A finger must be able to pan anywhere, so it drags only the picked bar. During the preview of a
   * drag, that bar can be dragged again.
   * @param {number} index
   * @param {PointerEvent} press
   */
  function mayGrab(index, press) {
    if (!isMovable(board, index)) return false;
    const fields = preview.open?.change.fields;
    if (board.previewing)
      return fields?.type === "pin" && fields.operation === plan.operations.name[index];
    const width = viewport.x(plan.end[index]) - viewport.x(plan.start[index]);
    return index === plan.picked || (press.pointerType === "mouse" && width >= LEAST_WIDTH);
  }

  /**
   * Scrolls and pans after a pointer that has left the chart, and tells the nearest point within.
   * @param {PointerEvent} event
   */
  function follow({ offsetX, offsetY }) {
    const x = Math.max(0, Math.min(viewport.width, offsetX));
    const y = Math.max(0, Math.min(frame.clientHeight - 1, offsetY));
    if (x !== offsetX) viewport.pan((x - offsetX) / 2);
    frame.scrollTop += (offsetY - y) / 2;
    return [x, y];
  }

  /**
   * To where it is now, the present, the start of a shift or the end of other work, or else round.
   * @param {number} index
   * @param {number} machine
   * @param {number} tick
   */
  function snapped(index, machine, tick) {
    const { time, resources, data } = plan;
    const pixel = viewport.length / viewport.width;
    const ends =
      gantt.rows.byResource.get(machine)?.operations.map((other) => plan.end[other]) ?? [];
    const opens = data.closed[resources[machine].calendar].map(([, end]) => end);
    const near = [plan.start[index], board.now, ...opens, ...ends].find(
      (moment) => Math.abs(moment - tick) <= MAGNET * pixel,
    );
    if (near !== undefined || !time.dated) return near ?? Math.max(0, Math.round(tick));
    const lengths = ROUND_MINUTES.map((minutes) => minutes * 60_000);
    const step = lengths.find((one) => one >= pixel * time.clock.tick) ?? Math.max(...lengths);
    return Math.max(0, Math.round(time.tick(new Date(Math.round(+time.wall(tick) / step) * step))));
  }
}
