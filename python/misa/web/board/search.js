// Finds orders, machines, people and operations by name, or by a text that they carry.

import { element, fill, find } from "../chart/dom.js";
import { brief } from "../chart/words.js";

/** @import { Order } from "../chart/data.js" */
/** @import { Plan } from "../chart/plan.js" */
/** @typedef {{ name: string, note: string, go: () => void }} Hit */
/**
 * @typedef {object} Targets
 * @property {(order: Order) => void} order
 * @property {(name: string) => void} resource
 * @property {(index: number) => void} operation
 */

const HITS_SHOWN = 12;

/**
 * @param {Plan} plan
 * @param {Targets} targets
 */
export function setUpSearch(plan, targets) {
  const [input, list] = [find("#search", HTMLInputElement), find("#hits")];
  /** @type {Hit[]} */
  let hits = [];
  let active = 0;

  const draw = () => {
    const lines = hits.map(({ name, note }, place) => {
      const attributes = {
        role: "option",
        id: `hit-${place}`,
        "aria-selected": `${place === active}`,
      };
      const line = element("li", attributes, name, element("small", {}, note));
      // Before the field loses the focus.
      line.addEventListener("pointerdown", () => take(place));
      return line;
    });
    fill(
      list,
      lines.length ? lines : [element("li", { class: "hint" }, "Nothing in the plan matches.")],
    );
    input.setAttribute("aria-activedescendant", `hit-${active}`);
  };
  const open = (/** @type {boolean} */ shown) => {
    list.hidden = !shown;
    input.ariaExpanded = `${shown}`;
  };
  const look = () => {
    const words = input.value.trim().toLowerCase();
    [hits, active] = [words ? matches(plan, words, targets) : [], 0];
    draw();
    open(Boolean(words));
  };
  const take = (/** @type {number} */ place) => {
    open(false);
    hits[place]?.go();
  };

  input.addEventListener("input", look);
  input.addEventListener("focus", look);
  input.addEventListener("blur", () => open(false));
  // The hits refer to the plan by position.
  plan.on(["view"], () => list.hidden || look());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: hits.length - 1 }[event.key];
    if (event.key !== "Enter" && step === undefined) return;
    event.preventDefault();
    if (list.hidden) look();
    if (step === undefined) return take(active);
    active = (active + step) % Math.max(1, hits.length);
    draw();
  });
}

/**
 * A whole name comes before a part of one.
 * @param {Plan} plan
 * @param {string} words
 * @param {Targets} targets
 */
function matches(plan, words, targets) {
  /** @type {Hit[][]} */
  const [whole, partly] = [[], []];
  /** @type {(name: string, carried: { text: string }[], note: () => string, go: () => void) => void} */
  const consider = (name, carried, note, go) => {
    const lower = name.toLowerCase();
    if (lower === words) return void whole.push({ name, note: note(), go });
    if (partly.length >= HITS_SHOWN) return;
    const found = carried.find(({ text }) => text.toLowerCase().includes(words));
    if (lower.includes(words)) partly.push({ name, note: note(), go });
    else if (found) partly.push({ name, note: brief(found.text), go });
  };
  const orders = plan.orders.filter(({ placed }) => placed.length);
  for (const order of orders) {
    const go = () => targets.order(order);
    consider(order.name, plan.carried("product", order.index), () => "order", go);
  }
  for (const { name, kind } of plan.resources) {
    const go = () => targets.resource(name);
    consider(name, [], () => kind, go);
  }
  for (const index of orders.flatMap(({ placed }) => placed)) {
    const place = () =>
      `${plan.resources[plan.machine[index]].name}, ${plan.time.moment(plan.start[index])}`;
    consider(plan.operations.name[index], plan.carried("operation", index), place, () =>
      targets.operation(index),
    );
  }
  return [...whole, ...partly].slice(0, HITS_SHOWN);
}
