// One machine: whether it is in service, and a card for each of its jobs.

import { element, find } from "../chart/dom.js";
import { brief } from "../chart/words.js";
import { button } from "./buttons.js";
import { isDown } from "./jobs.js";
import { endText, isBefore, momentText } from "./moments.js";
import { patch } from "./patch.js";

/** @import { Line, Moment, News, WorkList } from "./data.js" */
/** @import { Job } from "./jobs.js" */

// The most urgent ones. More would push the jobs off the screen.
const MISSED_SHOWN = 3;

/**
 * @typedef {object} Actions
 * @property {(news: News) => void} report
 * @property {(operation: string) => void} askQuantity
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
  // One that has begun is over once the machine is reported back, even if that is not sent yet.
  const ahead = list.outages.filter(({ since }) => down || isBefore(list.since, since));
  const outages = ahead.map(({ since, until }) => {
    const end = until === null ? "further notice" : endText(until, list.since);
    return element(
      "p",
      { class: "problem" },
      `Down from ${momentText(since, list.since)} until ${end}`,
    );
  });
  if (!actions || list.kind === "vendor") return outages;
  const up = () => actions.report({ type: "up", machine: list.name });
  return [
    ...outages,
    down
      ? button("Back in service", up, { class: "primary" })
      : button("Breakdown", actions.askBreakdown, { class: "breakdown" }),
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
  const facts = factsOf(job, list.since).flatMap(([term, text]) =>
    text ? [element("dt", {}, term), element("dd", {}, text)] : [],
  );
  /** @param {"start" | "finish"} type */
  const report = (type) => () => actions?.report({ type, operation, machine: list.name });
  return element(
    "article",
    { class: `card job${started ? " running" : ""}`, "aria-label": operation },
    element(
      "div",
      {},
      element("h3", {}, members.length ? `Load of ${members.length}` : operation),
      element("p", { class: "state" }, stateText(job, list.since)),
      job.line?.cancelled && element("p", { class: "problem" }, "The order is cancelled."),
      members.length > 0 &&
        element("ul", { class: "members" }, ...members.map((one) => member(one, actions))),
      element("dl", {}, ...facts),
    ),
    actions &&
      element(
        "div",
        { class: "actions" },
        !started && button("Start", report("start"), { class: isUp && "primary" }),
        !members.length && button("Quantity", () => actions.askQuantity(operation)),
        button("Finish", report("finish"), { class: started && "primary" }),
      ),
  );
}

/**
 * @param {Job} job
 * @param {Actions | null} actions
 */
function member(job, actions) {
  const { operation, line } = job;
  const pieces = quantityText(job);
  const facts = [
    pieces && `Quantity ${pieces}`,
    line?.cancelled && "the order is cancelled",
    ...Object.entries(line?.carried ?? {}).map(([title, text]) => `${title}: ${brief(text)}`),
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
function stateText({ stage, start, end, overdue, line }, now) {
  if (end === null) return "Stopped by an outage";
  const [from, to] = [momentText(start, now), endText(end, now)];
  if (stage !== "started")
    return `Planned ${from} to ${to}${stage === "presumed" ? " · no start reported" : ""}`;
  if (overdue) return `Running · was to end ${to}`;
  return line?.state === "reported running" ? `Running since ${from} · ends ${to}` : "Running";
}

/**
 * @param {Job} job
 * @param {Moment} now
 * @returns {string[][]}
 */
function factsOf(job, now) {
  const { line } = job;
  const due = line?.due == null ? "" : `, due ${endText(line.due)}`;
  const known = [
    ["Order", job.order + due],
    ["Quantity", quantityText(job)],
  ];
  const isLoad = job.members.length > 0;
  if (!line) return isLoad ? [] : known;
  const latest = job.stage === "started" ? null : line.latest_start;
  return [
    ["Latest start", latest === null ? "" : momentText(latest, now)],
    ...(isLoad ? [] : known),
    ["Crew", line.resources.join(", ")],
    ...dutyFacts(line, now),
    ["Setup", setupText(line, now)],
    ["Waits for", job.stage === "started" ? "" : awaitedText(line, now)],
    ...Object.entries(isLoad ? {} : line.carried).map(([title, text]) => [title, brief(text)]),
  ];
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

/** @param {Job} job */
export function quantityText({ line, good, scrap }) {
  /** @param {number} count */
  const text = (count) => count.toLocaleString("en", { maximumFractionDigits: 6 });
  const counts = [good && `${text(good)} good`, scrap && `${text(scrap)} scrap`];
  const soFar = counts.filter(Boolean).join(", ");
  if (line?.quantity == null) return soFar;
  return text(line.quantity) + (soFar && ` (${soFar})`);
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
