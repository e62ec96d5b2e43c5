// What is told of an operation under the pointer.

import { elements, fill, find } from "./dom.js";
import { MOVED } from "./plan.js";
import { bondLines, crewLine, dutyLines, loadLine } from "./roster.js";
import { brief, forecastText, standing } from "./words.js";

/** @import { Plan } from "./plan.js" */

/** @type {Record<string, string>} */
const AT_A_BREAK = { never: "Must not pause", "runs on": "Runs on through breaks" };
const PERCENT = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 3 });

/**
 * @param {Plan} plan
 * @param {import("./data.js").Wait} wait
 */
function waitLine(plan, { resource, time, behind, words }) {
  if (words) return `It ${words}`;
  const { kind, title } = plan.resources[resource];
  const waits = `Waits ${plan.time.duration(time)}${kind === "machine" ? "" : ` for ${title}`}`;
  if (behind) return `${waits} behind ${behind}`;
  return `${waits}, ${kind === "operator" ? "who is not in" : "which is down"}`;
}

/**
 * @param {Plan} plan
 * @param {number} index
 */
export function operationLines(plan, index) {
  const { time, operations, previous, resources } = plan;
  const { name, shop, group } = resources[plan.machine[index]];
  const { waitAfter, atBreak, transfer } = plan.rules(index);
  const [order, start] = [plan.orderOf(index), plan.start[index]];
  const step = plan.chain(order).find((each) => each.index === index);
  const due = order.due === null ? "" : ` (due ${time.due(order.due)})`;
  const lines = [
    operations.name[index],
    `${order.name} ${standing(plan, order)}${due}`,
    order.forecast && `Forecast: ${forecastText(plan, order)}`,
    `Job ${operations.job[index]}`,
    ...[...plan.carried("product", order.index), ...plan.carried("operation", index)].map(
      ({ title, text }) => `${title}: ${brief(text)}`,
    ),
    shop === null ? `On the clock: ${name}` : `On ${name}, in ${group}`,
    crewLine(plan, index),
    `${time.moment(start)} to ${time.moment(plan.end[index])}`,
    plan.setupLead(index) && `Setup from ${time.moment(start - plan.setupLead(index))}`,
    ...dutyLines(plan, index),
    loadLine(plan, index),
    ...bondLines(plan, index),
    AT_A_BREAK[atBreak],
    transfer && `Passes on lots of ${PERCENT.format(transfer)}`,
    waitAfter && `Then a wait of ${time.duration(waitAfter)}`,
    step?.paced &&
      `Waits ${time.duration(step.paced)} after its first pieces, so as not to run out`,
    step?.parts.stretch && "Waits for a stretch in which it can run without a stop",
    step?.parts.deferred && `Held back ${time.duration(step.parts.deferred)} by late timing`,
    ...(step?.waits ?? []).map((wait) => waitLine(plan, wait)),
    plan.change(index) === MOVED &&
      `Moved from ${resources[previous.machine[index]].name}, ${time.moment(previous.start[index])}`,
    previous.crew[index] &&
      previous.crew[index] !== plan.crew[index] &&
      `Before with ${plan.crewText(index, previous)}`,
  ];
  return lines.filter((line) => typeof line === "string");
}

/**
 * @param {string[]} lines
 * @param {{ clientX: number, clientY: number } | null} pointer
 */
export function showTooltip(lines, pointer) {
  const tooltip = fill(find("#tooltip"), elements("div", lines));
  tooltip.hidden = !lines.length;
  if (tooltip.hidden || !pointer) return;
  const { width, height } = tooltip.getBoundingClientRect();
  /** @type {(at: number, size: number, limit: number) => number} */
  const beside = (at, size, limit) =>
    Math.max(0, at + size + 24 > limit ? at - size - 14 : at + 14);
  tooltip.style.left = `${beside(pointer.clientX, width, window.innerWidth)}px`;
  tooltip.style.top = `${beside(pointer.clientY, height, window.innerHeight)}px`;
}
