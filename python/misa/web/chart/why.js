// Where the chosen order's time goes, and the main cause of its lateness.

import { element, fill, find } from "./dom.js";
import { PART_NAMES, standing } from "./words.js";

/** @import { Plan } from "./plan.js" */

/**
 * The parts that the chosen order's deciding chain has any of, each with its sum.
 * @param {Plan} plan
 */
export function partsOfChain(plan) {
  const chain = plan.chain(plan.chosen);
  return plan.data.parts
    .map((part) => ({ part, total: chain.reduce((sum, step) => sum + step.parts[part], 0) }))
    .filter(({ total }) => total);
}

/**
 * @param {Plan} plan
 * @param {import("./data.js").Order} order
 */
function forecastFigures({ time }, { due, forecast }) {
  if (!forecast) return [];
  return [
    ...(due === null ? [] : [{ title: "Chance on time", text: forecast.text }]),
    { title: "Likely finish", text: time.shortEnd(time.fullHour(forecast.likely)) },
    { title: "Safe finish", text: time.shortEnd(time.fullHour(forecast.safe)) },
  ];
}

/** @type {(time: import("./time.js").Time, part: string, ticks: number) => string} */
export const partText = (time, part, ticks) =>
  part === "processing" || part === "setup" ? time.work(ticks) : time.duration(ticks);

/** @param {Plan} plan */
function whyNoCause(plan) {
  if (!plan.isFinal) return "Causes are given for the plan at the last step.";
  const isPreview = plan.data.views.length > 1;
  return isPreview ? "Causes are given once the change is applied." : "Working out the causes…";
}

/** @param {Plan} plan */
export function showWhy(plan) {
  const { chosen: order, time } = plan;
  const explanation = plan.explanation(order);
  find("#why").hidden = !order;
  for (const part of ["#cause", "#parts-bar", "#parts", "#own-bound", "#carried"])
    fill(find(part), []);
  if (!order) return;
  const facts = [...plan.carried("product", order.index), ...forecastFigures(plan, order)];
  for (const { title, text } of facts) {
    find("#carried").append(element("dt", {}, title), element("dd", {}, text));
  }
  const late = order.lateness > 0;
  const heading = fill(find("#why h2"), [late && "▲ ", `${order.name} ${standing(plan, order)}`]);
  heading.classList.toggle("late", late);
  heading.classList.toggle("at-risk", order.forecast?.atRisk ?? false);
  find("#parts-bar").hidden = !explanation;
  const cause = explanation ? `It ${explanation.cause}.` : whyNoCause(plan);
  fill(find("#cause"), [cause]);
  if (!explanation) return;

  const parts = partsOfChain(plan);
  for (const { part, total } of parts) {
    const segment = element("i", { class: part, title: PART_NAMES[part] });
    segment.style.flex = `${total}`;
    find("#parts-bar").append(segment);
    const words = [
      element("span", {}, PART_NAMES[part]),
      element("b", {}, partText(time, part, total)),
    ];
    find("#parts").append(element("li", {}, element("i", { class: part }), ...words));
  }
  const unavoidable = Math.max(0, explanation.earliest - (order.due ?? Infinity));
  const share = unavoidable
    ? `so ${time.duration(unavoidable)} of its lateness is unavoidable`
    : "";
  const since = order.arrival === plan.event?.time ? "now" : "arrival";
  const deferred = parts.some(({ part }) => part === "deferred");
  find("#own-bound").textContent =
    `${time.duration(Math.max(0, order.finish - order.arrival))} from ${since} to finish. ` +
    `No plan finishes it before ${time.moment(explanation.earliest)}` +
    (late ? `, ${share || "which would be on time"}.` : ".") +
    (order.weight === 1 ? "" : ` Its weight is ${order.weight}.`) +
    (late && deferred ? " Late timing starts work only when it is needed." : "");
}
