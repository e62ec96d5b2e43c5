// The rows of the chart: whose they are, which operations lie in each, and where on the page.

import { element } from "./dom.js";
import { ABSENT } from "./plan.js";

/** @import { Duty, Order } from "./data.js" */
/** @import { Plan } from "./plan.js" */

const ROW_HEIGHTS = [16, 40];
const HEADING_HEIGHT = 18;
// Above the first row, for the labels of the due date and the present moment.
export const FLAG_HEIGHT = 18;
// Work at the same time gets a row's height for each lane, up to so many. More lanes share that.
const FULL_LANES = 5;
// Whose rows each grouping has.
const KINDS = {
  all: ["machine", "vendor", "operator", "tool"],
  machine: ["machine", "vendor"],
  operator: ["operator", "tool"],
};

export class Row {
  /** @type {number[]} By start. */
  operations = [];
  /** @type {Map<number, number>} Only where work may overlap. */
  lanes = new Map();
  /** @type {Map<number, Duty[]>} Only where an operator or a tool does not simply stay. */
  stints = new Map();
  laneCount = 1;
  top = 0;
  height = 0;

  /**
   * @param {{ name: string, group: string, note: string | null }} label
   * @param {number} resource Absent in the row of an order.
   * @param {number} peak The most operations at once, where that is known.
   * @param {Order | null} order
   */
  constructor(label, resource, peak, order = null) {
    this.label = label;
    this.resource = resource;
    this.peak = peak;
    this.order = order;
  }

  get tall() {
    return Math.min(FULL_LANES, this.peak || this.laneCount);
  }

  get laneHeight() {
    return this.height / Math.max(this.tall, this.laneCount);
  }

  get barHeight() {
    const lane = this.laneHeight;
    return Math.max(1, Math.min(lane - Math.min(3, lane / 4), Math.round(lane * 0.76)));
  }

  /** @param {number} index */
  middle(index) {
    return this.top + ((this.lanes.get(index) ?? 0) + 0.5) * this.laneHeight;
  }

  /**
   * An operator's or a tool's row shows no setups.
   * @param {Plan} plan
   * @param {number} index
   */
  setupOf(plan, index) {
    return this.order || this.resource === plan.machine[index] ? plan.setupLead(index) : 0;
  }

  /**
   * The times in which an operation has a bar here.
   * @param {Plan} plan
   * @param {number} index
   * @returns {Pick<Duty, "start" | "end" | "task">[]}
   */
  spansOf(plan, index) {
    return (
      this.stints.get(index) ?? [{ start: plan.start[index], end: plan.end[index], task: "run" }]
    );
  }

  /**
   * An operator's jobs at the same time get lanes. Other work may lie between a job's stints.
   * @param {Plan} plan
   */
  takeStints(plan) {
    for (const index of this.operations) {
      const own = plan.roster(index).duties.filter(({ resource }) => resource === this.resource);
      if (own.length) this.stints.set(index, own);
    }
    const jobs = this.operations
      .filter((index) => plan.loadOf(index)[0] === index)
      .map((index) => ({ index, spans: this.spansOf(plan, index) }))
      .sort((a, b) => a.spans[0].start - b.spans[0].start);
    /** @type {{ start: number, end: number }[][]} */
    const taken = [];
    for (const { index, spans } of jobs) {
      /** @type {(other: { start: number, end: number }) => boolean} */
      const clashes = (other) =>
        spans.some(({ start, end }) => Math.max(start, other.start) < Math.min(end, other.end));
      const free = taken.findIndex((others) => !others.some(clashes));
      const lane = free < 0 ? taken.length : free;
      taken[lane] = [...(taken[lane] ?? []).filter(({ end }) => end > spans[0].start), ...spans];
      if (lane) for (const member of plan.loadOf(index)) this.lanes.set(member, lane);
    }
    this.laneCount = Math.max(1, taken.length);
  }

  /**
   * Puts each operation into the first lane that is free.
   * @param {Plan} plan
   */
  fillLanes(plan) {
    /** @type {number[]} */
    const ends = [];
    for (const index of this.operations) {
      const free = ends.findIndex((end) => end <= plan.start[index]);
      const lane = free < 0 ? ends.length : free;
      this.lanes.set(index, lane);
      ends[lane] = plan.end[index];
    }
    this.laneCount = Math.max(1, ends.length);
  }
}

/**
 * @param {Plan} plan
 * @param {string[]} kinds
 */
function resourceRows({ resources, data }, kinds) {
  const withLoad = resources.some(({ kind }) => kind !== "machine");
  return data.rows
    .filter((resource) => kinds.includes(resources[resource].kind))
    .map((resource) => {
      const { name, group, load, peak } = resources[resource];
      return new Row({ name, group, note: withLoad ? load : null }, resource, peak);
    });
}

/** @param {Plan} plan */
function orderRows({ orders }) {
  return orders
    .filter(({ placed }) => placed.length)
    .sort((a, b) => (a.due ?? Infinity) - (b.due ?? Infinity) || a.index - b.index)
    .map((order) => {
      const note = order.lateness > 0 ? "▲" : null;
      return new Row({ name: order.name, group: "By due date", note }, ABSENT, 0, order);
    });
}

export class Rows {
  /** @type {number[]} */
  headingTops = [];

  /** @param {Plan} plan */
  constructor(plan) {
    const { resources, grouping } = plan;
    this.plan = plan;
    this.all = grouping === "order" ? orderRows(plan) : resourceRows(plan, KINDS[grouping]);
    this.byResource = new Map(this.all.map((row) => [row.resource, row]));
    this.byOrder = new Map(this.all.map((row) => [row.order, row]));
    for (const order of plan.orders) {
      for (const index of order.placed)
        for (const row of this.of(index)) row.operations.push(index);
    }
    for (const row of this.all) {
      row.operations.sort((a, b) => plan.start[a] - plan.start[b] || plan.end[a] - plan.end[b]);
      if (row.order || resources[row.resource].kind === "vendor") row.fillLanes(plan);
      else if (plan.rosters.size && resources[row.resource].kind !== "machine")
        row.takeStints(plan);
    }
  }

  /**
   * The rows in which an operation has a bar, its machine's first.
   * @param {number} index
   * @param {import("./data.js").Places} places
   */
  of(index, places = this.plan) {
    const own = this.byOrder.get(this.plan.orderOf(index));
    if (own) return [own];
    return this.plan
      .resourcesOf(index, places)
      .flatMap((resource) => this.byResource.get(resource) ?? []);
  }

  /** @param {number} depth */
  at(depth) {
    return this.all.find(({ top, height }) => top <= depth && depth < top + height) ?? null;
  }

  /**
   * Shares a height among the rows, and makes the lines of their names.
   * @param {number} room
   */
  layOut(room) {
    const { all } = this;
    const heads = all.map((row, place) => all[place - 1]?.label.group !== row.label.group);
    const free = room - FLAG_HEIGHT - heads.filter(Boolean).length * HEADING_HEIGHT;
    const fitting = Math.floor(free / all.reduce((sum, row) => sum + row.tall, 0));
    const unit = Math.max(ROW_HEIGHTS[0], Math.min(ROW_HEIGHTS[1], fitting));
    /** @type {HTMLElement[]} */
    const lines = [];
    let top = FLAG_HEIGHT;
    /** @type {(name: string, height: number, attributes: Record<string, string | null>) => void} */
    const addLine = (name, height, attributes) => {
      const line = element("div", { title: name, ...attributes }, element("span", {}, name));
      line.style.height = line.style.lineHeight = `${height}px`;
      lines.push(line);
      top += height;
    };
    this.headingTops = [];
    for (const [place, row] of all.entries()) {
      if (heads[place]) {
        this.headingTops.push(top);
        addLine(row.label.group, HEADING_HEIGHT, { class: "shop" });
      }
      row.top = top;
      row.height = unit * row.tall;
      addLine(row.label.name, row.height, { "data-load": row.label.note });
    }
    return lines;
  }
}
