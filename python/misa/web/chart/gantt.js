// The Gantt chart and its controls. The canvas stays put while the names scroll.

import { drawAxis, marksOf } from "./axis.js";
import { Brush } from "./brush.js";
import { fill, find, onClick } from "./dom.js";
import { listenToGestures } from "./gestures.js";
import { drawLegend } from "./legend.js";
import { Painter } from "./painter.js";
import { FLAG_HEIGHT, Rows } from "./rows.js";
import { operationLines, showTooltip } from "./tooltip.js";
import { around, Viewport } from "./viewport.js";

/** @import { Order } from "./data.js" */
/** @import { Grip } from "./gestures.js" */
/** @import { Entry } from "./legend.js" */
/** @import { Plan } from "./plan.js" */
/** @import { Row } from "./rows.js" */

const ZOOM_STEP = 2;
const PAN_STEP = 0.2;
// In pixels: how far beside a bar the pointer still counts as on it.
const REACH = 2;

export class Gantt {
  frame = find("#rows");
  canvas = find("#rows canvas", HTMLCanvasElement);
  brush = new Brush(this.canvas, 1, 1);
  /** @type {number | null} */
  hovered = null;
  request = 0;
  laidOutFor = "";
  // What a page may add to the chart.
  /** @type {((painter: Painter) => void)[]} */
  decorations = [];
  /** @type {() => Entry[]} */
  moreLegend = () => [];
  /** @type {(index: number) => string[]} */
  linesOf = (index) => operationLines(this.plan, index);
  /** @type {(event: PointerEvent) => Grip | null} */
  grab = () => null;

  /** @param {Plan} plan */
  constructor(plan) {
    this.plan = plan;
    this.rows = new Rows(plan);
    this.viewport = new Viewport(around(plan.data.span), () => {
      this.hover(null);
      this.repaint();
    });
    this.listen();
    this.restyle();
    this.layOut();
  }

  listen() {
    const { canvas, frame, plan, viewport } = this;
    /** @type {Record<string, () => void>} */
    const keys = {
      "+": () => viewport.zoom(ZOOM_STEP),
      "-": () => viewport.zoom(1 / ZOOM_STEP),
      ArrowLeft: () => viewport.pan(PAN_STEP * viewport.width),
      ArrowRight: () => viewport.pan(-PAN_STEP * viewport.width),
    };
    canvas.addEventListener("keydown", (event) => event.defaultPrevented || keys[event.key]?.());
    listenToGestures(canvas, {
      grab: (event) => this.grab(event),
      pan: (x, y) => {
        frame.scrollTop -= y;
        viewport.pan(x);
      },
      zoom: (factor, x) => viewport.zoom(factor, x),
      point: (event) => this.hover(event),
      tap: (event) => {
        const index = this.operationAt(event);
        if (index === null) plan.choose(null);
        else plan.pick(index);
      },
    });
    onClick("#zoom-in", keys["+"]);
    onClick("#zoom-out", keys["-"]);
    onClick("#zoom-all", () => viewport.show(around(this.extent())));
    const colouring = find("#colouring", HTMLSelectElement);
    colouring.addEventListener("change", () => plan.colourBy(colouring.value));
    frame.addEventListener("scroll", () => this.repaint());
    new ResizeObserver(() => this.size() !== this.laidOutFor && this.layOut()).observe(frame);
    plan.on(["view", "choice", "colouring"], () => this.restyle());
    plan.on(["view"], () => {
      this.rows = new Rows(plan);
      this.layOut();
    });
  }

  restyle() {
    const { chosen, event, colouring } = this.plan;
    const moments = [...this.extent(), chosen?.due, chosen?.arrival];
    if (event) moments.push(event.time, event.time + event.w1 + event.w2);
    this.viewport.limits = around(moments.filter((moment) => moment != null));
    find("#colouring", HTMLSelectElement).value = colouring;
    drawLegend(this.plan, this.moreLegend());
    this.hovered = null;
    this.repaint();
  }

  // An earlier event's plan may run past the final one.
  extent() {
    const [first, last] = this.plan.data.span;
    return [first, this.plan.orders.reduce((end, order) => Math.max(end, order.finish), last)];
  }

  size() {
    return `${this.frame.clientWidth} by ${this.frame.clientHeight}`;
  }

  layOut() {
    const { canvas, frame, viewport } = this;
    const names = fill(find("#names"), this.rows.layOut(frame.clientHeight));
    names.style.paddingTop = `${FLAG_HEIGHT}px`;
    viewport.width = Math.max(1, frame.clientWidth - names.offsetWidth - 12);
    this.laidOutFor = this.size();
    canvas.style.width = `${viewport.width}px`;
    canvas.style.height = `${frame.clientHeight}px`;
    this.brush = new Brush(canvas, viewport.width, frame.clientHeight);
    this.paint();
  }

  /**
   * Leaves the view alone if the order is already in it and large enough to read.
   * @param {Order} order
   */
  reveal(order) {
    if (!order.placed.length) return;
    const { plan, viewport } = this;
    const begins = order.placed.reduce(
      (first, index) => Math.min(first, plan.start[index]),
      order.arrival,
    );
    const nearDue = Math.abs(order.lateness) < 2 * (order.finish - begins);
    const [from, to] = around([begins, order.finish, (nearDue ? order.due : null) ?? begins]);
    if (from < viewport.from || to > viewport.to || 2 * (to - from) < viewport.length) {
      viewport.show([from, to]);
    }
    this.scrollTo([...new Set(order.placed.flatMap((index) => this.rows.of(index).slice(0, 1)))]);
  }

  /** @param {Row[]} rows */
  scrollTo(rows) {
    const { frame } = this;
    const top = Math.min(...rows.map((row) => row.top));
    const bottom = Math.max(...rows.map((row) => row.top + row.height));
    if (top < frame.scrollTop || bottom > frame.scrollTop + frame.clientHeight) {
      frame.scrollTop = top - 2 * FLAG_HEIGHT;
    }
  }

  /** @param {MouseEvent} event */
  operationAt({ offsetX: x, offsetY: y }) {
    const { plan, viewport } = this;
    const depth = y + this.frame.scrollTop;
    const row = this.rows.at(depth);
    if (!row) return null;
    const lane = Math.floor((depth - row.top) / row.laneHeight);
    let [nearest, least] = [/** @type {number | null} */ (null), REACH];
    for (const index of row.operations) {
      if ((row.lanes.get(index) ?? 0) !== lane) continue;
      for (const { start, end } of row.spansOf(plan, index)) {
        const begin = start - row.setupOf(plan, index);
        const distance = Math.max(viewport.x(begin) - x, x - viewport.x(end));
        if (distance < least) [nearest, least] = [index, distance];
      }
    }
    return nearest === null || row.order ? nearest : plan.faceOf(nearest);
  }

  /** @param {MouseEvent | null} event */
  hover(event) {
    const index = event && this.operationAt(event);
    showTooltip(index === null ? [] : this.linesOf(index), event);
    this.canvas.style.cursor = index === null ? "" : "pointer";
    if (index !== this.hovered) this.repaint();
    this.hovered = index;
  }

  repaint() {
    this.request ||= requestAnimationFrame(() => this.paint());
  }

  paint() {
    cancelAnimationFrame(this.request);
    this.request = 0;
    const { brush, canvas, frame, rows, viewport } = this;
    const marks = marksOf(this.plan.time, viewport);
    const left = find("#names").offsetWidth;
    const painter = new Painter(
      brush,
      rows,
      viewport,
      Math.round(frame.scrollTop),
      frame.clientHeight,
    );
    painter.paint(
      marks.map(({ tick }) => tick),
      this.hovered,
      () => {
        for (const decorate of this.decorations) decorate(painter);
      },
    );
    const labelled = marks.filter(({ tick }) => viewport.x(tick) < viewport.width - 12);
    drawAxis(find("#axis"), labelled, (tick) => left + viewport.x(tick));
    Object.assign(canvas.dataset, { from: viewport.from, to: viewport.to });
  }
}
