// Words for who works on an operation when, for its load and for its longest waits.

/** @import { Duty } from "./data.js" */
/** @import { Plan } from "./plan.js" */

// How many other members of a load, and how many duties, are named.
const ROSTER_NAMED = 8;
const SHARE = new Intl.NumberFormat("en", { style: "percent" });
const DOINGS = { changeover: "changes over", set: "sets", run: "runs it" };
const TAKINGS = { changeover: " the changeover", set: " setting", run: "" };

/** @param {string[]} texts */
function firstOf(texts) {
  const more = texts.length - ROSTER_NAMED;
  return more > 1 ? [...texts.slice(0, ROSTER_NAMED), `and ${more} more`] : texts;
}

/**
 * The operators who take over the run, in their turn.
 * @param {Plan} plan
 * @param {number} index
 */
export function reliefsOf(plan, index) {
  return plan
    .roster(index)
    .duties.filter(({ task, start }) => task === "run" && start > plan.start[index]);
}

/**
 * @param {Plan} plan
 * @param {number} index
 */
export function crewInTurn(plan, index) {
  const later = reliefsOf(plan, index).map(({ resource }) => plan.resources[resource].name);
  return [plan.crewText(index), ...later.slice(0, 2), ...(later[2] ? ["…"] : [])].join(" → ");
}

/**
 * Operators who take turns have lines of their own.
 * @param {Plan} plan
 * @param {number} index
 */
export function crewLine(plan, index) {
  const isHandedOver = reliefsOf(plan, index).length > 0;
  const staying = plan.crews[plan.crew[index]]
    .map((member) => plan.resources[member])
    .filter(({ kind }) => !isHandedOver || kind === "tool");
  return staying.length > 0 && `With ${staying.map(({ name }) => name).join(", ")}`;
}

/**
 * @param {Plan} plan
 * @param {Duty[]} duties
 * @param {Duty} duty
 */
function dutyLine({ resources, time }, duties, { resource, start, end, task }) {
  const follows = duties.some((other) => other.task === task && other.start < start);
  const what = follows ? `takes over${TAKINGS[task]}` : DOINGS[task];
  return `${resources[resource].name} ${what}, ${time.shortMoment(start)} to ${time.shortEnd(end)}`;
}

/**
 * @param {Plan} plan
 * @param {number} index
 */
export function dutyLines(plan, index) {
  const { duties, attention } = plan.roster(index);
  const isHandedOver = reliefsOf(plan, index).length > 0;
  const lines = duties
    .filter(({ resource }) => plan.resources[resource].kind === "operator")
    .filter(({ task }) => isHandedOver || task !== "run")
    .map((duty) => dutyLine(plan, duties, duty));
  const shares = attention < 1 && plan.crew[index];
  return [
    ...firstOf(lines),
    shares && `Takes ${SHARE.format(attention)} of an operator's attention`,
  ];
}

/**
 * @param {Plan} plan
 * @param {number} index
 */
export function loadLine(plan, index) {
  const { fill } = plan.roster(index);
  if (!fill) return null;
  const others = plan.loadOf(index).filter((member) => member !== index);
  const names = firstOf(others.map((member) => plan.operations.name[member])).join(", ");
  return `${names ? `In a load with ${names}` : "A load by itself"} (${SHARE.format(fill)} full)`;
}

/**
 * @param {Plan} plan
 * @param {number} index
 */
export function bondLines(plan, index) {
  const { time, data, operations } = plan;
  const own = plan.predecessors(index).filter((one) => plan.orderOf(one) === plan.orderOf(index));
  const limits = own
    .filter((before) => before in data.longestWaits)
    .map((before) => {
      const latest = plan.end[before] + data.longestWaits[before];
      const missed = plan.start[index] - latest;
      return missed > 0
        ? `▲ Misses the longest wait after ${operations.name[before]} by ${time.duration(missed)}`
        : `Must start by ${time.moment(latest)}`;
    });
  const wait = data.longestWaits[index];
  return [
    ...limits,
    wait === 0 && "The next step must start at once",
    wait > 0 && `The next step must start within ${time.duration(wait)}`,
    index in data.sameMachine && `On the same machine as ${data.sameMachine[index]}`,
  ];
}
