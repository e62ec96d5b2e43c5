// The plan that is on show, and what the reader has chosen. Every part of the page listens to it.

const ABSENT = -1;
const [KEPT, ADDED, MOVED] = [0, 1, 2];
// An operation's number, machine, start, length and setup.
const PLACE_SIZE = 5;

class Plan {
  constructor(data) {
    this.data = data;
    this.time = new Time(data.clock);
    this.operations = data.operations;
    this.orders = data.products.map((product, index) => ({ ...product, index, operations: [] }));
    this.operations.product.forEach((order, index) => this.orders[order].operations.push(index));
    this.listeners = d3.dispatch("view", "choice", "colouring");
    this.chosen = null;
    this.colouring = "lateness";
    this.show(data.views.length - 1);
  }

  on(names, listener) {
    this.listeners.on(names, listener);
  }

  choose(order) {
    this.chosen = order;
    this.listeners.call("choice");
  }

  colourBy(colouring) {
    this.colouring = colouring;
    this.listeners.call("colouring");
  }

  // Replays the views' changes up to the one at `position`.
  show(position) {
    const { views, machines } = this.data;
    const column = () => new Float64Array(this.operations.name.length);
    this.machine = new Int32Array(this.operations.name.length).fill(ABSENT);
    [this.start, this.end, this.setup] = [column(), column(), column()];
    for (const order of this.orders) order.due = null;
    for (const view of views.slice(0, position)) this.apply(view);
    this.previous = {
      machine: this.machine.slice(),
      start: this.start.slice(),
      end: this.end.slice(),
    };
    this.apply(views[position]);
    this.position = position;
    this.event = views[position].event;
    this.isFinal = position === views.length - 1;

    this.byMachine = machines.map(() => []);
    for (const order of this.orders) {
      order.placed = order.operations.filter((index) => this.machine[index] !== ABSENT);
      order.finish = d3.max(order.placed, (index) => this.end[index]);
      order.lateness = order.due === null ? -Infinity : order.finish - order.due;
      for (const index of order.placed) this.byMachine[this.machine[index]].push(index);
    }
    for (const row of this.byMachine) row.sort((a, b) => this.start[a] - this.start[b]);
    this.listeners.call("view");
  }

  apply({ places, dues }) {
    for (let at = 0; at < places.length; at += PLACE_SIZE) {
      const index = places[at];
      this.machine[index] = places[at + 1];
      this.start[index] = places[at + 2];
      this.end[index] = places[at + 2] + places[at + 3];
      this.setup[index] = places[at + 4];
    }
    for (const [order, due] of dues) this.orders[order].due = due;
  }

  orderOf(index) {
    return this.orders[this.operations.product[index]];
  }

  shopOf(index) {
    return this.data.machines[this.machine[index]].shop;
  }

  predecessors(index) {
    const all = this.operations.before[index].map((distance) => index - distance);
    return all.filter((before) => this.machine[before] !== ABSENT);
  }

  change(index) {
    const { machine, start } = this.previous;
    if (machine[index] === ABSENT) return ADDED;
    return machine[index] === this.machine[index] && start[index] === this.start[index] ? KEPT : MOVED;
  }

  // Only the final plan is explained.
  explanation(order) {
    return (this.isFinal && order && this.data.explanations[order.index]) || null;
  }

  chain(order) {
    return (this.explanation(order)?.chain ?? []).map(([index, ready, behind, ...times]) => ({
      index,
      ready,
      behind,
      ...Object.fromEntries(this.data.parts.map((part, place) => [part, times[place]])),
    }));
  }
}
