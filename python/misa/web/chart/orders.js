// The table of orders. Each order is one <tbody>: its figures, its forecast, and its cause if it is late.

import { element, find, onClick } from "./dom.js";
import { brief, forecastText } from "./words.js";

/** @import { Order } from "./data.js" */
/** @import { Plan } from "./plan.js" */
/** @typedef {"name" | "due" | "finish" | "lateness"} Key */

// Rows are added this many at a time, so that thousands of orders do not slow the page.
const ORDERS_AT_A_TIME = 100;
// A name of more letters gets a line of its own.
const NAME_BESIDE_FIGURES = 13;

/**
 * Highest for late orders, then for those at risk by their chance. It is 0 for all others.
 * @param {Order} order
 */
function concern({ lateness, forecast }) {
  if (lateness > 0) return 2;
  return forecast?.atRisk ? 1 - forecast.chance : 0;
}

export class Orders {
  limit = ORDERS_AT_A_TIME;
  descending = true;
  collator = new Intl.Collator(undefined, { numeric: true });
  filter = find("#filter", HTMLInputElement);
  lateOnly = find("#late-only", HTMLInputElement);
  headers = [...find("#orders thead").querySelectorAll("th")];
  /** @type {Map<Order, HTMLElement>} */
  bodies = new Map();

  /**
   * @param {Plan} plan
   * @param {(order: Order) => void} onChoice
   * @param {(order: Order) => boolean} isListed
   */
  constructor(plan, onChoice, isListed = () => true) {
    this.plan = plan;
    this.isListed = isListed;
    this.onChoice = onChoice;
    /** @type {Key} */
    this.key = plan.orders.some((order) => order.due !== null) ? "lateness" : "finish";
    for (const header of this.headers) {
      header.addEventListener("click", () => this.sortBy(/** @type {Key} */ (header.dataset.key)));
    }
    for (const input of [this.filter, this.lateOnly])
      input.addEventListener("input", () => this.list());
    onClick("#more-orders", () => {
      this.limit *= 2;
      this.list();
    });
    plan.on(["view"], () => this.list());
    plan.on(["choice"], () => {
      this.markChosen();
      this.scrollToChosen();
    });
    this.list();
  }

  /** @param {Key} key */
  sortBy(key) {
    this.descending = key === this.key ? !this.descending : key === "lateness";
    this.key = key;
    this.list();
  }

  /** @param {Order} order */
  cause(order) {
    return (order.lateness > 0 && this.plan.explanation(order)?.cause) || "";
  }

  /**
   * Tells whether an order, or one of its operations, carries a text with these words.
   * @param {string} words
   * @returns {(order: Order) => boolean}
   */
  carrying(words) {
    const columns = this.plan.data.carried.map(({ of, texts, which }) => {
      return { of, which, found: texts.map((text) => text.toLowerCase().includes(words)) };
    });
    return (order) =>
      columns.some(({ of, which, found }) =>
        (of === "product" ? [order.index] : order.operations).some((index) => found[which[index]]),
      );
  }

  matching() {
    const { key, plan } = this;
    const words = this.filter.value.trim().toLowerCase();
    const byText = this.carrying(words);
    const known = plan.orders.filter(
      (order) =>
        order.placed.length &&
        this.isListed(order) &&
        (!this.lateOnly.checked || concern(order) > 0),
    );
    const named = known.filter(
      (order) => order.name.toLowerCase().includes(words) || byText(order),
    );
    // Causes name other orders, which would bury the one that is looked for.
    const orders = named.length
      ? named
      : known.filter((order) => this.cause(order).toLowerCase().includes(words));
    /** @type {(a: Order, b: Order) => number} */
    const compare = (a, b) =>
      key === "name"
        ? this.collator.compare(a.name, b.name)
        : (key === "lateness" && concern(a) - concern(b)) ||
          (a[key] ?? Infinity) - (b[key] ?? Infinity) ||
          0;
    return orders.sort((a, b) => (this.descending ? compare(b, a) : compare(a, b)));
  }

  /** @param {Order} order */
  body(order) {
    const { time } = this.plan;
    const { name, due, finish, lateness } = order;
    const inTime = order.forecast?.atRisk ? ["◆ at risk", "at-risk"] : ["on time", ""];
    const [state, mark] = lateness > 0 ? [`▲ ${time.duration(lateness)}`, "late"] : inTime;
    const isLong = name.length > NAME_BESIDE_FIGURES;
    const title = element("td", { class: "name", colspan: isLong && 4 }, name);
    const figures = element(
      "tr",
      { class: isLong && "under-name" },
      isLong ? element("td") : title,
      element("td", { class: "number" }, due === null ? "–" : time.shortDue(due)),
      element("td", { class: "number" }, time.shortEnd(finish)),
      element("td", { class: `number ${mark}` }, due === null ? "–" : state),
    );
    const texts = this.plan.carried("product", order.index).map(({ text }) => brief(text));
    const forecast = forecastText(this.plan, order);
    const notes = { carried: texts.join(" · "), forecast, cause: this.cause(order) };
    const lines = Object.entries(notes).map(
      ([kind, text]) => text && element("tr", {}, element("td", { class: kind, colspan: 4 }, text)),
    );
    const body = element("tbody", { tabindex: 0 }, figures, ...lines);
    if (isLong) body.prepend(element("tr", {}, title));
    body.addEventListener("click", () => this.onChoice(order));
    body.addEventListener("keydown", (event) => event.key === "Enter" && this.onChoice(order));
    return body;
  }

  list() {
    const orders = this.matching();
    const strays = this.plan.orders.some((order) => order.forecast);
    const label = this.lateOnly.nextSibling;
    if (label) label.textContent = strays ? " Late or at risk" : " Late only";
    const direction = this.descending ? "descending" : "ascending";
    for (const header of this.headers)
      header.ariaSort = header.dataset.key === this.key ? direction : null;
    const [focused] = [...this.bodies].find(([, body]) => body === document.activeElement) ?? [];
    for (const body of this.bodies.values()) body.remove();
    this.bodies = new Map(orders.slice(0, this.limit).map((order) => [order, this.body(order)]));
    find("#orders table").append(...this.bodies.values());
    for (const [{ name }, body] of this.bodies)
      if (name === focused?.name) body.focus({ preventScroll: true });

    const hidden = orders.length - this.limit;
    Object.assign(find("#more-orders"), {
      hidden: hidden <= 0,
      textContent: `Show more (${hidden} left)`,
    });
    const isFiltered = this.filter.value || this.lateOnly.checked;
    Object.assign(find("#no-orders"), {
      hidden: orders.length > 0,
      textContent: isFiltered ? "No order matches." : "No order is in the plan.",
    });
    this.markChosen();
  }

  markChosen() {
    const { chosen } = this.plan;
    for (const [order, body] of this.bodies) body.classList.toggle("chosen", order === chosen);
  }

  scrollToChosen() {
    const { chosen } = this.plan;
    const [row, list] = [chosen && this.bodies.get(chosen), find("#orders .scroll")];
    if (!row) return;
    // Not scrollIntoView, which would move the page as well.
    const [inner, outer] = [row.getBoundingClientRect(), list.getBoundingClientRect()];
    const header = find("#orders thead").offsetHeight;
    list.scrollTop += Math.min(
      inner.top - outer.top - header,
      Math.max(0, inner.bottom - outer.bottom),
    );
  }
}
