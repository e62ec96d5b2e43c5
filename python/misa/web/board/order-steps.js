// An order's steps with their states: in its card, or in a card of their own if no chart has it.

import { button, element, fill, find } from "../chart/dom.js";
import { ask, sentence } from "../client/api.js";
import { quantityText } from "../client/quantity.js";
import { capital } from "../client/wording.js";
import { Reporting } from "./reporting.js";
import { addCard, useStyles } from "./slots.js";

/** @import { Order } from "../chart/data.js" */
/** @import { Time } from "../chart/time.js" */
/** @import { Board } from "./board.js" */
/** @import { Preview } from "./preview.js" */
/** @import { Moment, OrderSteps, Step } from "./step.js" */

/**
 * Gives the function that shows any order by its name.
 * @param {Board} board
 * @param {Preview} preview
 * @param {(order: Order) => void} reveal
 */
export function setUpSteps(board, preview, reveal) {
  const { plan } = board;
  const reporting = new Reporting(board, preview);
  const list = element("div", { id: "steps" });
  const card = element("section", { id: "absent-order", class: "card panel", hidden: true });
  useStyles("/web/board/steps.css");
  addCard(card);
  /** @type {string | null} The order in the card of its own. */
  let absent = null;
  // On a phone, the card of an order that was asked for by name lies below the screen.
  let isSought = false;
  let [asked, drawn] = ["", ""];

  /** @param {string} name */
  function inThePlan(name) {
    const order = plan.orderNamed(name);
    return order?.placed.length && board.orders.has(name) ? order : null;
  }

  /** @param {string} name */
  function open(name) {
    const order = inThePlan(name);
    absent = order ? null : name;
    if (order) reveal(order);
    else plan.choose(null);
    isSought = true;
  }

  function close() {
    absent = null;
    refresh();
  }

  /** @param {OrderSteps} order */
  function draw(order) {
    const opened = [...list.querySelectorAll("[open]")].map((one) => one.ariaLabel);
    const rows = order.steps.map((step) => {
      const rework = order.state !== "cancelled" && reporting.reworkButton(step, order.steps);
      const buttons = [...reporting.buttons(step), rework];
      return element(
        "details",
        { "aria-label": step.operation, open: opened.includes(step.operation) },
        summaryOf(plan.time, order, step),
        element("div", { class: "buttons changes" }, ...buttons),
      );
    });
    fill(list, [element("h3", {}, "Steps"), ...rows]);
  }

  /** @param {string} title */
  function bar(title) {
    const dismiss = button("×", close, { "aria-label": "Close the card" });
    return element("div", { class: "bar" }, element("h2", {}, title), dismiss);
  }

  async function refresh() {
    if (plan.chosen) absent = null;
    // Rework, or an undo, may have brought it into the plan.
    if (absent && !board.previewing && inThePlan(absent)) return open(absent);
    const name = board.previewing ? null : (plan.chosen?.name ?? absent);
    const question = JSON.stringify([name, absent, board.present.event, board.now]);
    if (question === asked) return;
    if (!asked || JSON.parse(asked)[0] !== name)
      [list.hidden, card.hidden, drawn] = [true, true, ""];
    asked = question;
    if (name === null) return;
    const answer = await ask(`order?${new URLSearchParams({ name })}`).catch(sentence);
    // Drawing the same again would take the focus away.
    const state = JSON.stringify([absent, answer], (key, value) =>
      key === "event" || key === "time" ? undefined : value,
    );
    if (question !== asked || state === drawn) return;
    drawn = state;
    const isRefused = typeof answer === "string";
    if (isRefused) fill(list, [element("p", { class: "problem" }, answer)]);
    else draw(answer);
    [list.hidden, card.hidden] = [false, absent === null];
    const title = isRefused ? name : `${answer.name} is ${answer.state}`;
    if (absent === null) find("#times").before(list);
    else fill(card, [bar(title), !isRefused && factsOf(plan.time, answer), list]);
    if (isSought) list.parentElement?.scrollIntoView({ block: "nearest" });
    isSought = false;
  }

  plan.on(["view", "choice"], refresh);
  return open;
}

/**
 * @param {Time} time
 * @param {OrderSteps} order
 */
function factsOf(time, order) {
  const { due, finish, tardiness, quantity, reason } = order;
  const facts = Object.entries({
    Why: reason && capital(reason),
    Quantity: quantity?.toLocaleString("en"),
    Due: due !== null && time.shortDue(time.read(due)),
    Finished: finish !== null && time.shortEnd(time.read(finish)),
    "Late by": tardiness > 0 && time.duration(tardiness),
  });
  const lines = [...Object.entries(order.carried), ...facts].flatMap(([title, words]) =>
    words ? [element("dt", {}, title), element("dd", {}, words)] : [],
  );
  return element("dl", {}, ...lines);
}

/**
 * @param {Time} time
 * @param {OrderSteps} order
 * @param {Step} step
 */
function summaryOf(time, order, step) {
  const { operation, state, start, end } = step;
  const prefix = `${order.name}/`;
  const pieces =
    (step.quantity !== order.quantity || step.good || step.scrap) && quantityText(step);
  const facts = [
    start !== null && spanText(time, start, end),
    [step.machine ?? [], step.resources].flat().join(", "),
    pieces && `Quantity ${pieces}`,
  ];
  return element(
    "summary",
    {},
    element("b", {}, operation.startsWith(prefix) ? operation.slice(prefix.length) : operation),
    element("span", { "data-state": state }, capital(state), step.pinned && ", pinned"),
    element("small", {}, facts.filter(Boolean).join(" · ")),
  );
}

/**
 * An end on the day of the start is its time alone.
 * @param {Time} time
 * @param {Moment} start
 * @param {Moment | null} end
 */
function spanText(time, start, end) {
  const from = time.shortMoment(time.read(start));
  if (end === null) return `Since ${from}`;
  const [to, day] = [time.shortEnd(time.read(end)), from.replace(/\S+$/, "")];
  return `${from} to ${to.startsWith(day) ? to.slice(day.length) : to}`;
}
