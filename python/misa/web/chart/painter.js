// Paints the Gantt chart on a canvas, as an element for each bar is too slow for large plans.

import { CHANGE_SIGNS, COLOURS, DUE_DASH, WAIT_DASH } from "./brush.js";
import { MOVED } from "./plan.js";
import { crewInTurn, reliefsOf } from "./roster.js";
import { FLAG_HEIGHT } from "./rows.js";
import { firstWhere } from "./sorted.js";

/** @import { Box, Brush } from "./brush.js" */
/** @import { Interval, Moment, Order, Places, Task } from "./data.js" */
/** @import { Row, Rows } from "./rows.js" */
/** @import { Viewport } from "./viewport.js" */

// In pixels: the least width of a bar with a label, and the least mean spacing of closed hours.
const LABELLED_WIDTH = 18;
const CLOSED_SPACING = 5;
// In pixels: the least height of a lane with labels.
const LABELLED_LANE = 14;
// In characters. A shorter start of a name would not tell orders apart.
const SHORTENED_NAME = 12;
const DUTY_WORDS = { changeover: "Changeover", set: "Sets" };

/** @type {(first: Box, next: Box) => boolean} */
const touches = ([left, top, width], next) =>
  next[1] === top && next[0] >= left && next[0] <= left + width;

// One picture.
export class Painter {
  /**
   * @param {Brush} brush
   * @param {Rows} rows
   * @param {Viewport} viewport
   * @param {number} scrolled
   * @param {number} height
   */
  constructor(brush, rows, viewport, scrolled, height) {
    this.brush = brush;
    this.rows = rows;
    this.plan = rows.plan;
    this.viewport = viewport;
    this.scrolled = scrolled;
    this.height = height;
    this.chosen = this.plan.chosen?.placed.length ? this.plan.chosen : null;
  }

  /**
   * @param {number[]} grid
   * @param {number | null} hovered
   * @param {() => void} decorate Draws over the rows.
   */
  paint(grid, hovered, decorate) {
    const { brush, plan, viewport, scrolled, height } = this;
    brush.box("#fff", 0, 0, viewport.width, height);
    for (const tick of grid) brush.box(COLOURS.grid, Math.round(viewport.x(tick)), 0, 1, height);
    if (plan.event) this.windows(plan.event);
    brush.context.save();
    brush.context.translate(0, -scrolled);
    for (const top of this.rows.headingTops) brush.box("#cdd5de", 0, top, viewport.width, 1);
    for (const row of this.visibleRows()) this.row(row);
    if (this.chosen) this.order(this.chosen);
    if (hovered !== null) {
      for (const index of plan.orderOf(hovered).placed) this.outline(1, index);
      this.formerPlace(hovered);
    }
    decorate();
    brush.context.restore();
    this.flags();
  }

  visibleRows() {
    const { rows, scrolled, height } = this;
    return rows.all.filter((row) => row.top + row.height > scrolled && row.top < scrolled + height);
  }

  /**
   * Cut to just outside the picture, since a canvas drops far coordinates.
   * @param {number} tick
   */
  pixel(tick) {
    return Math.round(Math.min(this.viewport.width + 9, Math.max(-9, this.viewport.x(tick))));
  }

  /**
   * @param {number} start
   * @param {number} end
   * @param {number} top
   * @param {number} height
   * @returns {Box}
   */
  span(start, end, top, height) {
    const left = this.pixel(start);
    return [left, top, this.pixel(end) - left, height];
  }

  /**
   * @param {number} index
   * @param {Row} row
   * @param {Places} places
   */
  rectangle(index, row, { start, end } = this.plan) {
    return this.bar(index, row, { start: start[index], end: end[index] });
  }

  /**
   * An operation's bars in a row. An operator may have several, or only a part of it.
   * @param {number} index
   * @param {Row} row
   */
  bars(index, row) {
    return row.spansOf(this.plan, index).map((span) => this.bar(index, row, span));
  }

  /**
   * @param {number} index
   * @param {Row} row
   * @param {{ start: number, end: number }} span
   */
  bar(index, row, { start, end }) {
    const height = row.barHeight;
    const box = this.span(start, end, Math.round(row.middle(index) - height / 2), height);
    box[2] = Math.max(1, box[2] > 3 ? box[2] - 1 : box[2]);
    return box;
  }

  /**
   * Around each of an operation's bars.
   * @param {number} width
   * @param {number} index
   */
  outline(width, index) {
    for (const row of this.rows.of(index))
      for (const box of this.bars(index, row)) this.brush.outline(width, [], box);
  }

  /** @param {Moment} moment */
  windows({ time, w1, w2 }) {
    this.brush.box(COLOURS.dispatched, ...this.span(time, time + w1, 0, this.height));
    this.brush.box(COLOURS.toDispatch, ...this.span(time + w1, time + w1 + w2, 0, this.height));
  }

  /** @param {number} index */
  fill(index) {
    const { plan } = this;
    const order = plan.orderOf(index);
    if (this.chosen && order !== this.chosen) return COLOURS.faded;
    if (plan.colouring === "changes") return COLOURS.changes[plan.change(index)];
    if (plan.colouring === "order") return COLOURS.orders[order.index % COLOURS.orders.length];
    return order.lateness > 0 ? COLOURS.late : COLOURS.onTime;
  }

  /** @param {Row} row */
  row(row) {
    const { brush, plan } = this;
    const { from, to, width } = this.viewport;
    /** @type {[number, Box, boolean, Task][]} */
    const labelled = [];
    /** @type {[string, boolean, Box][]} */
    const runningOn = [];
    const hasLabels = row.laneHeight >= LABELLED_LANE;
    // Without it, nothing would tell whose lanes are whose.
    if (row.lanes.size) brush.box(COLOURS.grid, 0, row.top + row.height - 1, width, 1);
    // Narrow bars that touch and look alike are drawn as one, as each rectangle costs time.
    /** @type {[string, boolean, Box] | null} */
    let run = null;
    for (const index of row.operations) {
      if (plan.end[index] < from || plan.start[index] - plan.setupLead(index) > to) continue;
      if (!row.order && plan.faceOf(index) !== index) continue;
      const fill = this.fill(index);
      const faded = this.chosen !== null && plan.orderOf(index) !== this.chosen;
      const late = !faded && plan.orderOf(index).lateness > 0;
      for (const span of row.spansOf(plan, index)) {
        const box = this.bar(index, row, span);
        if (row.setupOf(plan, index)) this.setup(index, box, faded);
        if (span.task !== "run") {
          brush.preparing(box, faded);
        } else if (plan.rules(index).atBreak === "runs on") {
          runningOn.push([fill, late, box]);
        } else if (box[2] >= CLOSED_SPACING) {
          brush.bar(fill, late, box);
          if (plan.crew[index] || plan.rosters.has(index) || row.order)
            this.pauses(index, row, box, span);
        } else if (run && run[0] === fill && run[1] === late && touches(run[2], box)) {
          run[2][2] = Math.max(run[2][2], box[0] + box[2] - run[2][0]);
        } else {
          if (run) brush.bar(...run);
          run = [fill, late, box];
        }
        if (hasLabels && box[2] >= LABELLED_WIDTH) labelled.push([index, box, faded, span.task]);
      }
    }
    if (run) brush.bar(...run);
    if (!row.order) this.closedHours(row);
    else if (row.order.due !== null)
      brush.box(COLOURS.due, this.pixel(row.order.due) - 1, row.top, 2, row.height);
    for (const bar of runningOn) brush.bar(...bar);
    for (const [index, box, faded, task] of labelled) {
      if (row.resource === plan.machine[index] || row.order) this.handOvers(index, box);
      this.name(index, row, box, faded, task);
    }
  }

  /**
   * @param {number} index
   * @param {Box} box
   */
  handOvers(index, [, top]) {
    for (const { start } of reliefsOf(this.plan, index)) this.brush.notch(this.pixel(start), top);
  }

  /**
   * @param {number} index
   * @param {Box} bar
   * @param {boolean} faded
   */
  setup(index, bar, faded) {
    const { brush, plan } = this;
    const box = this.span(
      plan.start[index] - plan.setupLead(index),
      plan.setupEnd(index),
      bar[1],
      bar[3],
    );
    if (box[2] <= 1) return;
    brush.context.globalAlpha = faded ? 0.45 : 1;
    brush.box(brush.stripes, ...box);
    brush.context.globalAlpha = 1;
  }

  /**
   * @param {number} index
   * @param {Row} row
   * @param {Box} box
   * @param {boolean} faded
   * @param {Task} task
   */
  name(index, row, [left, top, width, height], faded, task) {
    const { plan } = this;
    const hasFoot = task !== "run" || (plan.orderOf(index).lateness > 0 && !faded);
    const inset = Math.max(left, 0) + 2;
    const middle = top + (height - (hasFoot ? 2 : -1)) / 2;
    const room = Math.min(left + width, this.viewport.width) - inset - 1;
    const texts = this.labels(index, row, task);
    this.brush.label(faded ? COLOURS.fadedText : COLOURS.ink, texts, inset, middle, room);
  }

  /**
   * The fullest first.
   * @param {number} index
   * @param {Row} row
   * @param {Task} task
   */
  labels(index, row, task) {
    const { plan } = this;
    const order = plan.orderOf(index);
    const change = plan.colouring === "changes" ? CHANGE_SIGNS[plan.change(index)] : "";
    const signed = `${change}${order.lateness > 0 ? "▲" : ""}${order.name}`;
    const [job, machine] = [plan.operations.job[index], plan.machine[index]];
    const where = plan.resources[machine].name;
    if (row.order) return [`${change}${job} · ${where}`, `${change}${where}`];
    if (task !== "run") {
      const what = `${DUTY_WORDS[task]} ${where}`;
      return [`${what} · ${order.name}`, what, where];
    }
    const rest = plan.loadOf(index).filter((member) => member !== index);
    const mates = rest.map((member) => plan.orderOf(member).name);
    const texts = rest.length
      ? [[signed, ...mates].join(" + "), `${signed} +${rest.length}`, `×${rest.length + 1}`]
      : [`${signed} · ${job}`, signed, order.name];
    if (plan.crew[index]) {
      const others = row.resource === machine ? crewInTurn(plan, index) : where;
      texts.unshift(...texts.slice(0, rest.length ? 1 : 2).map((text) => `${text} · ${others}`));
    }
    if (signed.length > SHORTENED_NAME)
      texts.push(`${[...signed].slice(0, SHORTENED_NAME).join("")}…`);
    return texts;
  }

  /**
   * A resource's closed hours that touch a span.
   * @param {number} resource
   * @param {Interval} span
   */
  closedWithin(resource, [from, to]) {
    const intervals = this.plan.data.closed[this.plan.resources[resource].calendar];
    const first = firstWhere(intervals, ([, end]) => end > from);
    return intervals.slice(
      first,
      firstWhere(intervals, ([start]) => start >= to),
    );
  }

  /**
   * A bar is pale also where the operation stands still for another of its resources.
   * @param {number} index
   * @param {Row} row
   * @param {Box} box
   * @param {{ start: number, end: number }} span
   */
  pauses(index, row, [, top, , height], span) {
    const { plan, viewport } = this;
    const { duties } = plan.roster(index);
    const throughout = duties.length ? [plan.machine[index]] : plan.resourcesOf(index);
    const held = [...throughout.map((resource) => ({ ...span, resource })), ...duties];
    for (const { resource: other, start: first, end: last } of held) {
      const from = Math.max(viewport.from, span.start, first);
      const to = Math.min(viewport.to, span.end, last);
      if (from >= to || plan.resources[other].calendar === plan.resources[row.resource]?.calendar)
        continue;
      for (const [start, end] of this.closedWithin(other, [from, to])) {
        this.brush.box(
          COLOURS.paused,
          ...this.span(Math.max(start, from), Math.min(end, to), top, height),
        );
      }
    }
  }

  /**
   * Drawn over the bars, which pause in them.
   * @param {Row} row
   */
  closedHours({ resource, top, height }) {
    const { from, to, width } = this.viewport;
    const intervals = this.closedWithin(resource, [from, to]);
    const crowded = intervals.length * CLOSED_SPACING > width;
    for (const [start, end] of intervals) {
      const box = this.span(start, end, top, height);
      if (crowded && box[2] < CLOSED_SPACING) continue;
      this.brush.box(COLOURS.pausedAndClosed, ...box);
    }
  }

  /** @param {Order} order */
  order(order) {
    const { brush, plan, rows } = this;
    for (const index of order.placed) {
      this.outline(0.5, index);
      this.formerPlace(index);
      for (const before of plan.predecessors(index)) this.move(before, index);
    }
    let before = null;
    for (const { index, ready, waits } of plan.chain(order)) {
      if (before !== null && !plan.trips(before, index).length) this.link(before, index, ready);
      const [left, right] = [this.pixel(ready), this.pixel(plan.start[index])];
      const others = waits.map(({ resource }) => rows.byResource.get(resource));
      for (const row of new Set([rows.of(index)[0], ...others])) {
        if (!row) continue;
        // Low in the row, clear of the labels of the work that it waits behind.
        const low = row.middle(index) + row.barHeight / 2 - 1;
        brush.line(COLOURS.ink, 2, WAIT_DASH, [left, low, right, low]);
      }
      this.outline(2, index);
      before = index;
    }
  }

  /**
   * Between two steps of a chain in one shop.
   * @param {number} before
   * @param {number} index
   * @param {number} ready
   */
  link(before, index, ready) {
    const { brush, plan } = this;
    const [[source], [target]] = [this.rows.of(before), this.rows.of(index)];
    if (!source || !target) return;
    const [x, y] = [this.pixel(ready), source.middle(before)];
    if (plan.rules(before).waitAfter && plan.end[before] < ready) {
      brush.line(COLOURS.ink, 1, [], [this.pixel(plan.end[before]), y, x, y]);
    }
    brush.line(COLOURS.ink, 1, [], [x, y, x, target.middle(index)]);
  }

  /**
   * @param {number} before
   * @param {number} index
   */
  move(before, index) {
    const { brush, plan, viewport } = this;
    const [[source], [target]] = [this.rows.of(before), this.rows.of(index)];
    const trips = plan.trips(before, index);
    if (!trips.length || !source || !target) return;
    const [trip, { waitAfter, transfer }] = [Math.max(...trips), plan.rules(before)];
    // A first lot leaves before its operation ends.
    const leaves = Math.min(
      plan.end[before] + waitAfter,
      transfer ? plan.start[index] - trip : Infinity,
    );
    // The parts wait along the top of the row, clear of the labels.
    const y = this.rectangle(index, target)[1];
    brush.arrow([viewport.x(leaves), source.middle(before), viewport.x(leaves + trip), y]);
    brush.line(
      COLOURS.move,
      0.6,
      [],
      [this.pixel(leaves + trip), y, this.pixel(plan.start[index]), y],
    );
  }

  /** @param {number} index */
  formerPlace(index) {
    const { plan } = this;
    if (plan.colouring !== "changes" || plan.change(index) !== MOVED) return;
    const [row] = this.rows.of(index, plan.previous);
    if (row) this.brush.outline(1, [4, 2], this.rectangle(index, row, plan.previous));
  }

  // Lines across the chart, with labels that step aside for each other.
  flags() {
    const { brush, chosen, plan, viewport } = this;
    const flags = [
      { tick: plan.event?.time ?? NaN, word: "Now", colour: COLOURS.ink, dash: [] },
      { tick: chosen?.due ?? NaN, word: "Due", colour: COLOURS.due, dash: DUE_DASH },
      { tick: chosen?.arrival ?? NaN, word: "Arrives", colour: COLOURS.fadedText, dash: WAIT_DASH },
    ].filter(({ tick, word }) => {
      const isHidden = word === "Arrives" && tick === plan.event?.time;
      return !isHidden && tick >= viewport.from && tick <= viewport.to;
    });
    let free = 0;
    for (const { tick, word, colour, dash } of flags.sort((a, b) => a.tick - b.tick)) {
      const when = word === "Due" ? plan.time.due(tick) : plan.time.moment(tick);
      const [x, text] = [this.pixel(tick), `${word} ${when}`];
      const width = brush.width(text) + 10;
      const left = Math.max(free, Math.min(x - width / 2, viewport.width - width));
      brush.line(colour, 2, dash, [x, 0, x, this.height]);
      brush.box(colour, left, 0, width, FLAG_HEIGHT - 2);
      brush.label("#fff", [text], left + 5, FLAG_HEIGHT / 2, width);
      free = left + width + 2;
    }
  }
}
