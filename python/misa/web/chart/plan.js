// The plan that is on show, and what the reader has chosen. Every part of the page listens to it.

import { Time } from "./time.js";

/** @import { Data, Moment, Order, Places, Roster, Step, View } from "./data.js" */
/** @typedef {"view" | "choice" | "colouring"} Topic */
/** @typedef {"all" | "machine" | "operator" | "order"} Grouping */

export const ABSENT = -1;
export const [KEPT, ADDED, MOVED] = [0, 1, 2];
// An operation's number, machine, start, length and setup. Its crew follows if the plant has any.
const PLACE_SIZE = 5;
/** @type {Data["rules"][number]} */
const NO_RULES = [0, "pause", 0];
/** @type {Roster} */
const NO_ROSTER = { duties: [], attention: 1, fill: 0 };

export class Plan {
  /** @type {[Topic[], () => void][]} */
  listeners = [];
  /** @type {Order | null} */
  chosen = null;
  /** @type {number | null} An operation. */
  picked = null;
  colouring = "lateness";
  /** @type {Grouping} */
  grouping = "all";
  position = 0;
  /** @type {Moment | null} */
  event = null;
  /** @type {Map<number, Roster>} */
  rosters = new Map();
  /** @type {Map<number, number[]>} For each operation in an oven, all the members of its load. */
  loads = new Map();

  /** @param {Data} data */
  constructor(data) {
    const count = data.operations.name.length;
    this.data = data;
    this.time = new Time(data.clock);
    this.operations = data.operations;
    // Machines and vendors, then operators and tools.
    this.resources = data.resources;
    this.crews = data.crews ?? [[]];
    /** @type {Order[]} */
    this.orders = data.products.map((product, index) => {
      const standing = { due: null, finish: 0, lateness: 0, forecast: null };
      return { ...product, index, operations: [], placed: [], ...standing };
    });
    for (let index = 0; index < count; index++) this.orderOf(index).operations.push(index);
    this.machine = new Int32Array(count);
    this.start = new Float64Array(count);
    this.end = new Float64Array(count);
    this.setup = new Float64Array(count);
    this.crew = new Int32Array(count);
    this.previous = this.places();
    this.show(data.views.length - 1);
  }

  /**
   * Shows other data, and keeps what is chosen as far as that has it.
   * @param {Data} data
   */
  replace(data) {
    const { listeners, colouring, grouping, chosen, picked, operations } = this;
    Object.assign(this, new Plan(data), { listeners, colouring, grouping });
    this.chosen = this.orderNamed(chosen?.name);
    this.picked = picked === null ? null : this.operationNamed(operations.name[picked]);
    this.tell("view");
  }

  /** @param {string | undefined} name */
  orderNamed(name) {
    return this.orders.find((order) => order.name === name) ?? null;
  }

  /**
   * Null unless it is in the plan.
   * @param {string} name
   */
  operationNamed(name) {
    const index = this.operations.name.indexOf(name);
    return index < 0 || this.machine[index] === ABSENT ? null : index;
  }

  get isFinal() {
    return this.position === this.data.views.length - 1;
  }

  /**
   * @param {Topic[]} topics
   * @param {() => void} listener
   */
  on(topics, listener) {
    this.listeners.push([topics, listener]);
  }

  /** @param {Topic} topic */
  tell(topic) {
    for (const [topics, listener] of this.listeners) if (topics.includes(topic)) listener();
  }

  /**
   * The title and text of each carried column that an order or an operation fills.
   * @param {"product" | "operation"} owner
   * @param {number} index
   */
  carried(owner, index) {
    return this.data.carried
      .filter(({ of, which }) => of === owner && which[index])
      .map(({ title, texts, which }) => ({ title, text: texts[which[index]] }));
  }

  /**
   * @param {Order | null} order
   * @param {number | null} picked
   */
  choose(order, picked = null) {
    this.chosen = order;
    this.picked = picked;
    this.tell("choice");
  }

  /** @param {number} index */
  pick(index) {
    this.choose(this.orderOf(index), index);
  }

  /** @param {Grouping} grouping */
  groupBy(grouping) {
    this.grouping = grouping;
    this.tell("view");
  }

  /** @param {string} colouring */
  colourBy(colouring) {
    this.colouring = colouring;
    this.tell("colouring");
  }

  /**
   * Replays the views' changes up to the one at `position`.
   * @param {number} position
   */
  show(position) {
    const { views } = this.data;
    this.machine.fill(ABSENT);
    for (const column of [this.start, this.end, this.setup, this.crew]) column.fill(0);
    for (const order of this.orders) order.due = null;
    this.rosters.clear();
    for (const view of views.slice(0, position)) this.apply(view);
    this.previous = this.places();
    this.apply(views[position]);
    this.findLoads();
    this.position = position;
    this.event = views[position].event;
    const waits = new Map(views[position].waits);
    for (const order of this.orders) {
      order.placed = order.operations.filter((index) => this.machine[index] !== ABSENT);
      order.finish = order.placed.reduce((last, index) => Math.max(last, this.end[index]), 0);
      order.finish += waits.get(order.index) ?? 0;
      const dated = order.due !== null && order.placed.length;
      order.lateness = dated ? order.finish - Number(order.due) : -Infinity;
      order.forecast = (this.isFinal && this.data.forecasts[order.index]) || null;
    }
    this.tell("view");
  }

  findLoads() {
    const { machine, start, end } = this;
    /** @type {Map<string, number[]>} */
    const byPlace = new Map();
    this.loads.clear();
    for (const [index, { fill }] of this.rosters) {
      if (!fill || machine[index] === ABSENT || start[index] >= end[index]) continue;
      const place = [machine[index], start[index], end[index]].join();
      const members = byPlace.get(place) ?? [];
      members.push(index);
      byPlace.set(place, members);
      this.loads.set(index, members);
    }
    for (const members of byPlace.values()) members.sort((a, b) => a - b);
  }

  /** @param {number} index */
  loadOf(index) {
    return this.loads.get(index) ?? [index];
  }

  /**
   * The member that the bar of a load stands for: the picked or chosen one, or else a late one.
   * @param {number} index
   */
  faceOf(index) {
    const members = this.loads.get(index);
    if (!members) return index;
    return (
      members.find((one) => one === this.picked) ??
      members.find((one) => this.orderOf(one) === this.chosen) ??
      members.find((one) => this.orderOf(one).lateness > 0) ??
      members[0]
    );
  }

  /** @param {number} index */
  roster(index) {
    return this.rosters.get(index) ?? NO_ROSTER;
  }

  /**
   * A setup lies directly before its operation, unless an operator does it.
   * @param {number} index
   */
  setupEnd(index) {
    const own = this.roster(index).duties.filter(({ task }) => task === "changeover");
    return Math.min(own.at(-1)?.end ?? Infinity, this.start[index]);
  }

  /**
   * The time from the start of the setup, which a load has once, to its own start.
   * @param {number} index
   */
  setupLead(index) {
    const members = this.loads.get(index);
    return members?.reduce((most, one) => Math.max(most, this.setup[one]), 0) ?? this.setup[index];
  }

  /** @returns {Places} */
  places() {
    const { machine, start, end, crew } = this;
    return { machine: machine.slice(), start: start.slice(), end: end.slice(), crew: crew.slice() };
  }

  /** @param {View} view */
  apply({ places, dues, rosters = [] }) {
    const size = PLACE_SIZE + (this.data.crews ? 1 : 0);
    for (let at = 0; at < places.length; at += size) {
      const index = places[at];
      this.machine[index] = places[at + 1];
      this.start[index] = places[at + 2];
      this.end[index] = places[at + 2] + places[at + 3];
      this.setup[index] = places[at + 4];
      if (size > PLACE_SIZE) this.crew[index] = places[at + PLACE_SIZE];
    }
    for (const [order, due] of dues) this.orders[order].due = due;
    for (const [index, rows, attention, fill] of rosters) {
      const duties = rows.map(([resource, start, end, task]) => ({ resource, start, end, task }));
      this.rosters.set(index, { duties, attention, fill });
    }
  }

  /** @param {number} index */
  orderOf(index) {
    return this.orders[this.operations.product[index]];
  }

  /**
   * Null for a step on the clock.
   * @param {number} index
   */
  shopOf(index) {
    return this.resources[this.machine[index]].shop;
  }

  /**
   * The shops that an operation's parts come from when they leave it. A vendor changes none.
   * @param {number} index
   * @returns {number[]}
   */
  origins(index) {
    const shop = this.shopOf(index);
    if (shop !== null) return [shop];
    return [...new Set(this.predecessors(index).flatMap((before) => this.origins(before)))];
  }

  /**
   * How long the parts of `before` travel to an operation, from each shop other than its own.
   * @param {number} before
   * @param {number} index
   */
  trips(before, index) {
    const target = this.shopOf(index);
    if (target === null) return [];
    const others = this.origins(before).filter((origin) => origin !== target);
    return others.map((origin) => this.data.transport[origin][target]);
  }

  /**
   * @param {number} index
   * @param {Places} places
   */
  crewText(index, { crew } = this) {
    return this.crews[crew[index]].map((member) => this.resources[member].name).join(", ");
  }

  /**
   * Its machine, then its crew, and then all others who have a duty for it.
   * @param {number} index
   * @param {Places} places
   */
  resourcesOf(index, { machine, crew } = this) {
    const first = [machine[index], ...this.crews[crew[index]]];
    const { duties } = this.roster(index);
    return duties.length ? [...new Set([...first, ...duties.map((one) => one.resource)])] : first;
  }

  /** @param {number} index */
  rules(index) {
    const [waitAfter, atBreak, transfer] = this.data.rules[index] ?? NO_RULES;
    return { waitAfter, atBreak, transfer };
  }

  /** @param {number} index */
  predecessors(index) {
    const all = this.operations.before[index].map((distance) => index - distance);
    return all.filter((before) => this.machine[before] !== ABSENT);
  }

  /** @param {number} index */
  change(index) {
    const { machine, start } = this.previous;
    if (machine[index] === ABSENT) return ADDED;
    const stays = machine[index] === this.machine[index] && start[index] === this.start[index];
    return stays ? KEPT : MOVED;
  }

  /**
   * Only the final plan is explained.
   * @param {Order | null} order
   */
  explanation(order) {
    return (this.isFinal && order && this.data.explanations[order.index]) || null;
  }

  /**
   * @param {Order | null} order
   * @returns {Step[]}
   */
  chain(order) {
    return (this.explanation(order)?.chain ?? []).map(([index, ready, paced, waits, ...times]) => ({
      index,
      ready,
      paced,
      waits: waits.map(([resource, time, behind, words]) => ({ resource, time, behind, words })),
      parts: Object.fromEntries(this.data.parts.map((part, place) => [part, times[place]])),
    }));
  }
}
