// Finds orders, machines, people and operations by name, or by a text that they carry.

import { element, fill, find } from "../chart/dom.js";
import { brief } from "../chart/words.js";
import { ask, sentence } from "../client/api.js";

/** @import { Plan } from "../chart/plan.js" */
/** @typedef {{ name: string, note: string, go: () => void }} Hit */
/**
 * @typedef {object} Targets
 * @property {(name: string) => void} order
 * @property {(name: string) => void} resource
 * @property {(index: number) => void} operation
 */

const HITS_SHOWN = 12;
// At least so many orders that are not in the plan follow them.
const FAR_HITS_SHOWN = 4;

/**
 * @param {Plan} plan
 * @param {Targets} targets
 */
export function setUpSearch(plan, targets) {
  const [input, list] = [find("#search", HTMLInputElement), find("#hits")];
  /** @type {Hit[]} */
  let hits = [];
  let active = 0;
  let looking = Promise.resolve();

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
    fill(list, lines.length ? lines : [element("li", { class: "hint" }, "Nothing matches.")]);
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
    if (words) looking = lookFurther(words, hits).catch((error) => void sentence(error));
  };
  /** @type {(words: string, near: Hit[]) => Promise<void>} Only the server knows closed orders. */
  const lookFurther = async (words, near) => {
    /** @type {{ orders: string[] }} */
    const { orders } = await ask(`order-names?${new URLSearchParams({ find: words })}`);
    if (hits !== near) return;
    const far = orders
      .filter((name) => !plan.orderNamed(name)?.placed.length)
      .map((name) => ({ name, note: "order, not in the plan", go: () => targets.order(name) }));
    const whole = far.filter(({ name }) => name.toLowerCase() === words);
    hits = [...new Set([...whole, ...near, ...far])].slice(0, HITS_SHOWN + FAR_HITS_SHOWN);
    if (far.length) draw();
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
  input.addEventListener("keydown", async (event) => {
    const step = { ArrowDown: 1, ArrowUp: hits.length - 1 }[event.key];
    if (event.key !== "Enter" && step === undefined) return;
    event.preventDefault();
    if (list.hidden) look();
    if (step === undefined) {
      const isWhole = hits[0]?.name.toLowerCase() === input.value.trim().toLowerCase();
      if (!isWhole && !active) await looking;
      return take(active);
    }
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
    const go = () => targets.order(order.name);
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
