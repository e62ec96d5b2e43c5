// Brings things into view, and walks from bar to bar with the keyboard.

import { find, onClick } from "../chart/dom.js";

/** @import { Interval } from "../chart/data.js" */
/** @import { Gantt } from "../chart/gantt.js" */
/** @import { Grouping } from "../chart/plan.js" */
/** @import { Board } from "./board.js" */

// The first view is as long as so many operations of the median length.
const OPERATIONS_IN_VIEW = 25;
// Of that view, this share lies before the present.
const PAST_SHARE = 0.05;
// In pixels: a bar that is brought into view is at least so wide.
const READABLE_WIDTH = 24;

export class Navigation {
  /**
   * @param {Board} board
   * @param {Gantt} gantt
   */
  constructor(board, gantt) {
    const { plan } = board;
    this.board = board;
    this.plan = plan;
    this.gantt = gantt;
    const grouping = find("#grouping", HTMLSelectElement);
    grouping.addEventListener("change", () => {
      plan.groupBy(/** @type {Grouping} */ (grouping.value));
      gantt.frame.scrollTop = 0;
      if (plan.picked !== null) gantt.scrollTo(gantt.rows.of(plan.picked));
    });
    plan.on(["view"], () => {
      grouping.value = plan.grouping;
      find("#grouping [value=operator]").hidden = !plan.data.crews;
    });
    onClick("#to-now", () => this.toNow());
    // Before the chart's own keys, which pan while nothing is picked.
    gantt.frame.addEventListener("keydown", (event) => this.onKey(event), true);
  }

  toNow() {
    const { start, end } = this.plan;
    const { now } = this.board;
    const lengths = end.map((moment, index) => moment - start[index]).sort();
    const wanted = OPERATIONS_IN_VIEW * (lengths[lengths.length >> 1] || 1);
    const left = this.gantt.extent()[1] - now;
    const length = left > 0 ? Math.min(wanted, left) : wanted;
    this.gantt.viewport.show([now - PAST_SHARE * length, now + (1 + PAST_SHARE) * length]);
  }

  /** @param {number} index */
  toOperation(index) {
    const { plan, gantt } = this;
    if (!gantt.rows.of(index).length) plan.groupBy("machine");
    plan.pick(index);
    const [start, end] = [plan.start[index], plan.end[index]];
    const readable = (Math.max(1, end - start) * gantt.viewport.width) / READABLE_WIDTH;
    const half = Math.max(end - start, Math.min(gantt.viewport.length, readable) / 2);
    gantt.viewport.show([(start + end) / 2 - half, (start + end) / 2 + half]);
    const [row] = gantt.rows.of(index);
    gantt.frame.scrollTop = row.middle(index) - gantt.frame.clientHeight / 2;
  }

  /**
   * @param {string[]} names
   * @param {Interval} [span]
   */
  toResources(names, span) {
    const { plan, gantt } = this;
    const kind = plan.resources.find(({ name }) => names.includes(name))?.kind;
    plan.groupBy(kind === "operator" || kind === "tool" ? "operator" : "machine");
    if (span) gantt.viewport.show(span);
    gantt.scrollTo(gantt.rows.all.filter(({ label }) => names.includes(label.name)));
    for (const line of find("#names").children)
      line.classList.toggle("found", names.includes(line.textContent ?? ""));
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { plan, gantt } = this;
    if (event.key === "Enter" && plan.picked !== null) {
      if (find("#move").offsetParent) find("#move").click();
      return event.preventDefault();
    }
    const walks = plan.picked === null ? event.key === "Enter" : event.key.startsWith("Arrow");
    if (!walks) return;
    event.preventDefault();
    const next = this.neighbour(event.key);
    if (next === undefined) return;
    plan.pick(next);
    gantt.viewport.follow(plan.start[next]);
    gantt.scrollTo(gantt.rows.of(next).slice(0, 1));
  }

  /** @param {string} key */
  neighbour(key) {
    const { plan, gantt } = this;
    const rows = gantt.rows.all.filter(({ operations }) => operations.length);
    /** @type {(place: number, tick: number) => number | undefined} */
    const nearest = (place, tick) =>
      rows[place]?.operations.reduce((best, index) =>
        Math.abs(plan.start[index] - tick) < Math.abs(plan.start[best] - tick) ? index : best,
      );
    const { picked } = plan;
    const place = picked === null ? -1 : rows.indexOf(gantt.rows.of(picked)[0]);
    if (picked === null || place < 0) {
      const first = rows.findIndex(({ top }) => top >= gantt.frame.scrollTop);
      return nearest(first, Math.max(this.board.now, gantt.viewport.from));
    }
    const step = key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1;
    const { operations } = rows[place];
    if (key === "ArrowLeft" || key === "ArrowRight")
      return operations[operations.indexOf(picked) + step];
    // A bar with a crew lies in several rows, and counts as in its first.
    for (let other = place + step; rows[other]; other += step) {
      const found = nearest(other, plan.start[picked]);
      if (found !== undefined && gantt.rows.of(found)[0] === rows[other]) return found;
    }
  }
}
