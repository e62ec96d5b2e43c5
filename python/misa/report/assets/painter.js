// Paints the Gantt chart on a canvas, as an element for each bar is too slow for large plans.

// In pixels: the least width of a bar with a label, and the least mean spacing of closed hours.
const LABELLED_WIDTH = 18;
const CLOSED_SPACING = 5;
// In characters. A shorter start of a name would not tell orders apart.
const SHORTENED_NAME = 12;
// Above the first row, for the labels of the due date and the present moment.
const FLAG_HEIGHT = 18;

// One picture. `view` has the scale `x`, the size, each machine's `top` and the `hovered` operation.
class Painter {
  constructor(brush, plan, view) {
    Object.assign(this, { brush, plan }, view);
    [this.from, this.to] = this.x.domain();
    this.barHeight = Math.min(this.rowHeight - 3, Math.round(this.rowHeight * 0.76));
    this.chosen = plan.chosen?.placed.length ? plan.chosen : null;
  }

  paint() {
    const { brush, plan } = this;
    brush.box("#fff", 0, 0, this.width, this.height);
    for (const { tick } of this.marks) {
      brush.box(COLOURS.grid, Math.round(this.x(tick)), 0, 1, this.height);
    }
    for (const top of this.shopTops) brush.box("#cdd5de", 0, top, this.width, 1);
    if (plan.event) this.windows(plan.event);
    for (const machine of plan.data.rows) {
      const top = this.top(machine);
      if (top > -this.rowHeight && top < this.height) this.row(machine, top);
    }
    if (this.chosen) this.order(this.chosen);
    if (this.hovered !== null) {
      for (const index of plan.orderOf(this.hovered).placed) {
        brush.outline(1, [], ...this.rectangle(index));
      }
      this.formerPlace(this.hovered);
    }
    this.flags();
  }

  // The pixels of a span, cut to just outside the picture, since a canvas drops far coordinates.
  pixels(start, end) {
    const [left, right] = [start, end].map((tick) =>
      Math.round(Math.min(this.width + 9, Math.max(-9, this.x(tick)))),
    );
    return [left, right - left];
  }

  rectangle(index, { machine, start, end } = this.plan) {
    const [left, width] = this.pixels(start[index], end[index]);
    const top = this.top(machine[index]) + Math.round((this.rowHeight - this.barHeight) / 2);
    return [left, top, Math.max(1, width > 3 ? width - 1 : width), this.barHeight];
  }

  middle(index) {
    return this.top(this.plan.machine[index]) + this.rowHeight / 2;
  }

  windows({ time, w1, w2 }) {
    for (const [fill, start, end] of [
      [COLOURS.dispatched, time, time + w1],
      [COLOURS.toDispatch, time + w1, time + w1 + w2],
    ]) {
      const [left, width] = this.pixels(start, end);
      this.brush.box(fill, left, 0, width, this.height);
    }
  }

  fill(index) {
    const { plan } = this;
    const order = plan.orderOf(index);
    if (this.chosen && order !== this.chosen) return COLOURS.faded;
    if (plan.colouring === "changes") return COLOURS.changes[plan.change(index)];
    if (plan.colouring === "order") return COLOURS.orders[order.index % COLOURS.orders.length];
    return order.lateness > 0 ? COLOURS.late : COLOURS.onTime;
  }

  row(machine, top) {
    const { brush, plan } = this;
    const labelled = [];
    let [lastLeft, lastFill] = [null, null];
    for (const index of plan.byMachine[machine]) {
      if (plan.end[index] < this.from || plan.start[index] - plan.setup[index] > this.to) continue;
      const [box, fill] = [this.rectangle(index), this.fill(index)];
      // Where many bars share a pixel, one is enough.
      if (box[2] === 1 && box[0] === lastLeft && fill === lastFill) continue;
      [lastLeft, lastFill] = [box[0], fill];
      const faded = this.chosen && plan.orderOf(index) !== this.chosen;
      if (plan.setup[index]) {
        const [left, width] = this.pixels(plan.start[index] - plan.setup[index], plan.start[index]);
        brush.context.globalAlpha = faded ? 0.45 : 1;
        if (width > 1) brush.box(brush.stripes, left, box[1], width, box[3]);
        brush.context.globalAlpha = 1;
      }
      brush.bar(fill, !faded && plan.orderOf(index).lateness > 0, ...box);
      if (box[2] >= LABELLED_WIDTH) labelled.push([index, box, faded]);
    }
    this.closedHours(machine, top);
    for (const [index, box, faded] of labelled) this.name(index, box, faded);
  }

  name(index, [left, top, width, height], faded) {
    const order = this.plan.orderOf(index);
    const change = this.plan.colouring === "changes" ? CHANGE_SIGNS[this.plan.change(index)] : "";
    const signed = `${change}${order.lateness > 0 ? "▲" : ""}${order.name}`;
    const texts = [`${signed} · ${this.plan.operations.job[index]}`, signed, order.name];
    if (signed.length > SHORTENED_NAME) texts.push(`${[...signed].slice(0, SHORTENED_NAME).join("")}…`);
    const inset = Math.max(left, 0) + 2;
    const middle = top + (height - (order.lateness > 0 && !faded ? 2 : -1)) / 2;
    const room = Math.min(left + width, this.width) - inset - 1;
    this.brush.label(faded ? COLOURS.fadedText : COLOURS.ink, texts, inset, middle, room);
  }

  // Drawn over the bars, which pause in them.
  closedHours(machine, top) {
    const { closed, machines } = this.plan.data;
    const intervals = closed[machines[machine].calendar];
    const first = d3.bisector((interval) => interval[1]).right(intervals, this.from);
    const last = d3.bisector((interval) => interval[0]).left(intervals, this.to);
    const crowded = (last - first) * CLOSED_SPACING > this.width;
    for (let place = first; place < last; place++) {
      const [left, width] = this.pixels(...intervals[place]);
      if (crowded && width < CLOSED_SPACING) continue;
      this.brush.box(COLOURS.paused, left, top, width, this.rowHeight);
      this.brush.box(COLOURS.closed, left, top, width, this.rowHeight);
    }
  }

  order(order) {
    const { brush, plan, x } = this;
    for (const index of order.placed) {
      brush.outline(0.5, [], ...this.rectangle(index));
      this.formerPlace(index);
      for (const before of plan.predecessors(index)) {
        const [origin, target] = [plan.shopOf(before), plan.shopOf(index)];
        if (origin === target) continue;
        const delivery = plan.end[before] + plan.data.transport[origin][target];
        // The parts wait along the top of the row, clear of the labels.
        const y = this.rectangle(index)[1];
        const [left, width] = this.pixels(delivery, plan.start[index]);
        brush.arrow(x(plan.end[before]), this.middle(before), x(delivery), y);
        brush.line(COLOURS.move, 0.6, [], left, y, left + width, y);
      }
    }
    let before = null;
    for (const { index, ready } of plan.chain(order)) {
      const y = this.middle(index);
      if (before !== null && plan.shopOf(before) === plan.shopOf(index)) {
        brush.line(COLOURS.ink, 1, [], x(ready), this.middle(before), x(ready), y);
      }
      const [left, width] = this.pixels(ready, plan.start[index]);
      // Low in the row, clear of the labels of the work that it waits behind.
      const low = y + this.barHeight / 2 - 1;
      brush.line(COLOURS.ink, 2, WAIT_DASH, left, low, left + width, low);
      brush.outline(2, [], ...this.rectangle(index));
      before = index;
    }
  }

  formerPlace(index) {
    if (this.plan.colouring === "changes" && this.plan.change(index) === MOVED) {
      this.brush.outline(1, [4, 2], ...this.rectangle(index, this.plan.previous));
    }
  }

  // Lines across the chart, with labels that step aside for each other.
  flags() {
    const { brush, chosen, plan } = this;
    const flags = [
      [plan.event?.time, "Now", COLOURS.ink, []],
      [chosen?.due, "Due", COLOURS.due, DUE_DASH],
      [chosen?.arrival, "Arrives", COLOURS.fadedText, WAIT_DASH],
    ].filter(([tick]) => Number.isFinite(tick) && tick >= this.from && tick <= this.to);
    let free = 0;
    for (const [tick, word, colour, dash] of flags.sort((a, b) => a[0] - b[0])) {
      const [x, text] = [Math.round(this.x(tick)), `${word} ${plan.time.moment(tick)}`];
      const width = brush.width(text) + 10;
      const left = Math.max(free, Math.min(x - width / 2, this.width - width));
      brush.line(colour, 2, dash, x, 0, x, this.height);
      brush.box(colour, left, 0, width, FLAG_HEIGHT - 2);
      brush.label("#fff", [text], left + 5, FLAG_HEIGHT / 2, width);
      free = left + width + 2;
    }
  }
}
