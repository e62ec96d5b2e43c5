// The table of the chain that decides when the chosen order finishes.

import { element, fill, find } from "../chart/dom.js";
import { crewInTurn } from "../chart/roster.js";
import { partsOfChain, partText } from "../chart/why.js";
import { brief, PART_NAMES } from "../chart/words.js";

/** @import { Step } from "../chart/data.js" */
/** @import { Plan } from "../chart/plan.js" */

/**
 * @param {Plan} plan
 * @param {Step} step
 */
function behindText(plan, { index, waits }) {
  const queues = waits.filter(({ behind }) => behind);
  const alone = queues.every(({ resource }) => resource === plan.machine[index]);
  const texts = queues.map(({ resource, behind }) =>
    alone ? behind : `${plan.resources[resource].name}: ${behind}`,
  );
  return texts.join("; ");
}

/** @param {Plan} plan */
export function showChain(plan) {
  const { time, chosen } = plan;
  find("#chain").hidden = !plan.explanation(chosen);
  if (!chosen) return;
  /** @type {[title: string, kind: string, text: (step: Step) => string][]} */
  const columns = [["Operation", "", (step) => plan.operations.name[step.index]]];
  for (const { title, of, texts, which } of plan.data.carried) {
    if (of === "operation") columns.push([title, "", (step) => brief(texts[which[step.index]])]);
  }
  columns.push(["Machine", "", (step) => plan.resources[plan.machine[step.index]].name]);
  if (plan.data.crews) columns.push(["Crew", "", (step) => crewInTurn(plan, step.index)]);
  columns.push(
    ["Ready", "number", (step) => time.shortMoment(step.ready)],
    ["Start", "number", (step) => time.shortMoment(plan.start[step.index])],
    ["End", "number", (step) => time.shortEnd(plan.end[step.index])],
  );
  for (const { part } of partsOfChain(plan)) {
    columns.push([
      PART_NAMES[part],
      "number",
      ({ parts }) => (parts[part] ? partText(time, part, parts[part]) : ""),
    ]);
  }
  columns.push(["Behind", "", (step) => behindText(plan, step)]);

  find("#chain h2").textContent = `The chain that decides when ${chosen.name} finishes`;
  const titles = columns.map(([title, kind]) => element("th", { class: kind }, title));
  const rows = plan.chain(chosen).map((step) => {
    const cells = columns.map(([, kind, text]) => element("td", { class: kind }, text(step)));
    return element("tr", {}, ...cells);
  });
  fill(find("#chain thead tr"), titles);
  fill(find("#chain tbody"), rows);
}
