// The plant as the board knows it. The plan on show is the present one, or that of a preview.

import { Plan } from "../chart/plan.js";
import { ask } from "../client/api.js";

/** @import { Head } from "../client/api.js" */
/** @import { Outlook } from "./outlook.js" */

const MINUTE = 60_000;

export class Board {
  // While an operation is dragged or a change is previewed, the picture must not shift.
  dragging = false;
  previewing = false;
  // Two reloads may overtake each other.
  turn = 0;

  /**
   * @param {Head} head
   * @param {Outlook} outlook
   */
  constructor(head, outlook) {
    this.head = head;
    this.present = outlook;
    this.shown = outlook;
    this.orders = byName(outlook);
    this.plan = new Plan(outlook.chart);
    this.plan.groupBy("machine");
  }

  get mayChange() {
    return this.head.role === "planner";
  }

  get now() {
    return this.plan.event?.time ?? 0;
  }

  // Told no time, a plant would jump to the computer's.
  get at() {
    return this.head.live ? undefined : this.present.present;
  }

  /** @param {Outlook} outlook */
  show(outlook) {
    this.shown = outlook;
    this.orders = byName(outlook);
    this.plan.replace(outlook.chart);
  }

  /** @param {Head} head */
  async hear(head) {
    if (this.dragging || this.previewing) return;
    const passed = Math.abs(Number(head.time) - Number(this.head.time)) * this.plan.time.clock.tick;
    if (head.event === this.present.event && passed < MINUTE && !this.present.is_sketch) return;
    await this.reload(head);
  }

  /** @param {Head} [head] */
  async reload(head) {
    const turn = ++this.turn;
    const known = head ?? (await ask("head"));
    /** @type {Outlook} */
    const outlook = await ask("board");
    if (this.dragging || this.previewing || turn !== this.turn) return;
    [this.head, this.present] = [known, outlook];
    this.show(outlook);
  }
}

/** @param {Outlook} outlook */
function byName(outlook) {
  return new Map(outlook.open_orders.map((order) => [order.name, order]));
}
