// One machine: whether it is in service, and a card for each of its jobs.

import { element, find } from "../chart/dom.js";
import { brief } from "../chart/words.js";
import { quantityText } from "../client/quantity.js";
import { capital } from "../client/wording.js";
import { button } from "./buttons.js";
import { isDown } from "./jobs.js";
import { endText, isBefore, momentText } from "./moments.js";
import { patch } from "./patch.js";

/** @import { Line, Moment, News, WorkList } from "./data.js" */
/** @import { Job } from "./jobs.js" */

// The most urgent ones. More would push the jobs off the screen.
const MISSED_SHOWN = 3;
const OUTAGE_WORDS = {
  machine: ["Down", "Breakdown", "Back in service"],
  operator: ["Absent", "Absence", "Back at work"],
};

/**
 * @typedef {object} Actions
 * @property {(news: News) => void} report
 * @property {(operation: string) => void} askQuantity
 * @property {(operation: string) => void} askLonger
 * @property {() => void} askBreakdown
 */

/**
 * @param {WorkList} list
 * @param {Job[]} jobs
 * @param {News[]} pending
 * @param {Actions | null} actions None for a viewer.
 */
export function showStation(list, jobs, pending, actions) {
  const down = isDown(list, pending);
  const unreported = jobs.filter((job) => job.overdue && job.stage !== "started");
  const others = jobs.filter((job) => !unreported.includes(job));
  const running = others.filter((job) => job.stage !== "waiting");
  const next = others.filter((job) => job.stage === "waiting");
  const isFree = !down && !running.some((job) => job.stage === "started");
  /** @param {Job} job */
  const cardOf = (job) => card(list, job, isFree && job === others[0], actions);

  patch(find("#service"), [missedWaits(list), ...service(list, down, actions)]);
  patch(find("#running"), [running.length > 0 && element("h2", {}, "Now"), ...running.map(cardOf)]);
  find("#unreported").hidden = !unreported.length;
  find("#unreported summary").textContent =
    `${unreported.length} earlier ${unreported.length === 1 ? "job" : "jobs"} without a report`;
  patch(find("#unreported section"), unreported.reverse().map(cardOf));
  const none = `Nothing ${running.length ? "more " : ""}is planned until ${endText(list.until)}.`;
  patch(find("#next"), [
    element("h2", {}, "Next"),
    ...(next.length ? next.map(cardOf) : [element("p", { class: "hint" }, none)]),
  ]);
}

/** @param {WorkList} list */
function missedWaits({ missed_waits: missed, since }) {
  const texts = missed.slice(0, MISSED_SHOWN).map(({ successor, until, is_past: isPast }) => {
    return `${successor} ${isPast ? "had to" : "must"} start by ${momentText(until, since)}`;
  });
  const more = missed.length > MISSED_SHOWN ? ` and ${missed.length - MISSED_SHOWN} more` : "";
  return (
    texts.length > 0 &&
    element("p", { class: "problem" }, `Longest wait missed: ${texts.join(", ")}${more}`)
  );
}

/**
 * @param {WorkList} list
 * @param {boolean} down
 * @param {Actions | null} actions
 */
function service(list, down, actions) {
  const [absent, breakdown, back] = OUTAGE_WORDS[list.kind === "operator" ? "operator" : "machine"];
  // One that has begun is over once the machine is reported back, even if that is not sent yet.
  const ahead = list.outages.filter(({ since }) => down || isBefore(list.since, since));
  const outages = ahead.map(({ since, until }) => {
    const end = until === null ? "further notice" : endText(until, list.since);
    return element(
      "p",
      { class: "problem" },
      `${absent} from ${momentText(since, list.since)} until ${end}`,
    );
  });
  if (!actions || list.kind === "vendor") return outages;
  const up = () => actions.report({ type: "up", machine: list.name });
  return [
    ...outages,
    down
      ? button(back, up, { class: "primary" })
      : button(breakdown, actions.askBreakdown, { class: "breakdown" }),
  ];
}

/**
 * @param {WorkList} list
 * @param {Job} job
 * @param {boolean} isUp Whether it is the one to start.
 * @param {Actions | null} actions
 */
function card(list, job, isUp, actions) {
  const { operation, members } = job;
  const started = job.stage === "started";
  const facts = factsOf(list, job).flatMap(([term, text]) =>
    text ? [element("dt", {}, term), element("dd", {}, text)] : [],
  );
  return element(
    "article",
    { class: `card job${started ? " running" : ""}`, "aria-label": operation },
    element(
      "div",
      {},
      element("h3", {}, members.length ? `Load of ${members.length}` : operation),
      element("p", { class: "state" }, stateText(job, list.since)),
      job.cancelled && element("p", { class: "problem" }, "The order is cancelled."),
      members.length > 0 &&
        element("ul", { class: "members" }, ...members.map((one) => member(one, actions))),
      element("dl", {}, ...facts),
    ),
    actions && element("div", { class: "actions" }, ...buttonsOf(list, job, isUp, actions)),
  );
}

/**
 * A start on an operator's list names that operator. One who only prepares the machine does not
 * finish the job.
 * @param {WorkList} list
 * @param {Job} job
 * @param {boolean} isUp
 * @param {Actions} actions
 */
function buttonsOf({ kind, name }, job, isUp, actions) {
  const { operation, machine, stage, line } = job;
  const resources = kind === "operator" ? name : undefined;
  const start = () => actions.report({ type: "start", operation, machine, resources });
  const finish = () => actions.report({ type: "finish", operation, machine });
  const started = stage === "started";
  if (line?.task === "changeover") return [];
  const first = line?.takes_over_from
    ? stage !== "waiting" && line.task === "run" && button("Take over", start)
    : !started && button("Start", start, { class: isUp && "primary" });
  if (line?.task === "set") return [first];
  const longer = kind === "vendor" ? "New date" : "Needs longer";
  return [
    first,
    !job.members.length && button("Quantity", () => actions.askQuantity(operation)),
    stage !== "waiting" && button(longer, () => actions.askLonger(operation)),
    button("Finish", finish, { class: started && "primary" }),
  ];
}

/**
 * @param {Job} job
 * @param {Actions | null} actions
 */
function member(job, actions) {
  const { operation } = job;
  const pieces = quantityText(job);
  const facts = [
    pieces && `Quantity ${pieces}`,
    job.cancelled && "the order is cancelled",
    ...Object.entries(job.carried).map(([title, text]) => `${title}: ${brief(text)}`),
  ];
  return element(
    "li",
    { "aria-label": operation },
    element(
      "div",
      {},
      element("b", {}, operation),
      element("p", {}, facts.filter(Boolean).join(" · ")),
    ),
    actions && button("Quantity", () => actions.askQuantity(operation)),
  );
}

/**
 * @param {Job} job
 * @param {Moment} now
 */
function stateText({ state, start, end, overdue }, now) {
  const from = momentText(start, now);
  if (end === null) return `${capital(state)} · stopped by an outage`;
  return `${capital(state)} · ${overdue ? "was to end" : `${from} to`} ${endText(end, now)}`;
}

/**
 * @param {WorkList} list
 * @param {Job} job
 * @returns {string[][]}
 */
function factsOf({ name, kind, since: now }, job) {
  const { line } = job;
  const due = job.due === null ? "" : `, due ${endText(job.due)}`;
  const isLoad = job.members.length > 0;
  const lot = [
    ["Order", job.order + due],
    ["Quantity", quantityText(job)],
  ];
  const latest = job.stage === "started" ? null : (line?.latest_start ?? null);
  const isOwn = kind === "operator";
  return [
    ["Machine", isOwn ? job.machine : ""],
    ["Task", isOwn && line ? taskText(line) : ""],
    ["Latest start", latest === null ? "" : momentText(latest, now)],
    ...(isLoad ? [] : lot),
    [isOwn ? "With" : "Crew", job.resources.filter((one) => one !== name).join(", ")],
    ...(line ? dutyFacts(line, now) : []),
    ["Setup", line ? setupText(line, now) : ""],
    ["Waits for", line && job.stage !== "started" ? awaitedText(line, now) : ""],
    ...Object.entries(isLoad ? {} : job.carried).map(([title, text]) => [title, brief(text)]),
  ];
}

/** @param {Line} line */
function taskText({ task, takes_over_from: relieved }) {
  const words = { changeover: "Change the machine over", set: "Set the machine", run: "" };
  return [words[task], relieved && `Take over from ${relieved}`].filter(Boolean).join("\n");
}

/**
 * @param {Line} line
 * @param {Moment} now
 */
function dutyFacts({ duties }, now) {
  const terms = { changeover: "Changeover", set: "Setter", run: "Hand-over" };
  return Object.entries(terms).map(([task, term]) => {
    const own = duties.filter(
      (one) => one.task === task && (task !== "run" || one.takes_over_from),
    );
    const texts = own.map(({ name, start, end }) =>
      task === "run"
        ? `to ${name} at ${momentText(start, now)}`
        : `${name}, ${momentText(start, now)} to ${endText(end, now)}`,
    );
    return [term, texts.join("\n")];
  });
}

/**
 * @param {Line} line
 * @param {Moment} now
 */
function setupText(line, now) {
  if (line.setup_start === null) return "";
  const change = [line.previous_family, line.family].filter(Boolean).join(" to ");
  return `${change && `${change}, `}from ${momentText(line.setup_start, now)}`;
}

/**
 * @param {Line} line
 * @param {Moment} now
 */
function awaitedText({ parts, parts_expected: expected, waits_for: steps }, now) {
  if (parts !== "awaited") return "";
  const more = steps.length > 1 ? ` and ${steps.length - 1} more` : "";
  const when = expected === null ? "" : `, expected ${momentText(expected, now)}`;
  return (steps[0] ?? "Material") + more + when;
}
