// Scenarios side by side, and the orders that each one changes.

import { element } from "../chart/dom.js";
import { dateText, lengthText, momentText } from "../chart/time.js";
import { orderLink, table } from "../client/frame.js";
import { capital, counted } from "../client/wording.js";

/** @import { ChangedOrder, Comparison, Figures, Outcome } from "./data.js" */
/**
 * `better` is the sign of a change for the better, and 0 where neither is.
 * @typedef {object} Line
 * @property {string} title
 * @property {(figures: Figures) => number | undefined} value
 * @property {(value: number) => string} text
 * @property {number} better
 */

const CENTRES_SHOWN = 6;
const ORDERS_SHOWN = 200;

/**
 * @param {Comparison} comparison
 * @param {number | null} tickSeconds
 */
export function comparisonCards(comparison, tickSeconds) {
  const { baseline, scenarios, times_stray, time, until } = comparison;
  const length = (/** @type {number} */ ticks) =>
    ticks ? lengthText(Math.round(ticks), tickSeconds) : "none";
  const count = (/** @type {number} */ value) => Math.round(value).toLocaleString("en");
  const all = [baseline, ...scenarios.flatMap((one) => one.figures ?? [])];
  /** @type {(title: string, value: Line["value"], text?: Line["text"], better?: number) => Line} */
  const line = (title, value, text = count, better = -1) => ({ title, value, text, better });
  const lines = [
    line("Orders on time", (one) => one.on_time, count, 1),
    line("Late orders", (one) => one.late),
    ...(all.some((one) => one.blocked) ? [line("Out of the plan", (one) => one.blocked)] : []),
    line("Total lateness", (one) => one.total_tardiness, length),
    ...(times_stray
      ? [
          line("Expected late orders", (one) => one.expected_late),
          line("Expected lateness", (one) => one.expected_tardiness, length),
        ]
      : []),
    ...loadLines(all),
  ];
  /** @type {(title: string, figures: Figures) => [string, (line: Line) => Node, string]} */
  const column = (title, figures) => [title, (one) => cell(one, figures, baseline), "number"];
  const columns = scenarios.flatMap(({ name, figures }) =>
    figures ? [column(name, figures)] : [],
  );
  const hint = `Planned ${momentText(time)}, all with the same effort. Load until ${dateText(until)}.`;
  return [
    element(
      "section",
      { class: "card" },
      element("h2", {}, "Side by side"),
      element("p", { class: "hint" }, hint),
      table([["", (one) => one.title], column("As now", baseline), ...columns], lines),
    ),
    element("div", { id: "changed" }, ...scenarios.map((one) => changedCard(one, length))),
  ];
}

/** @type {(line: Line, figures: Figures, baseline: Figures) => Node} */
function cell({ value, text, better }, figures, baseline) {
  const [was, is] = [value(baseline), value(figures)];
  if (is === undefined) return element("span");
  const gain = was === undefined || text(was) === text(is) ? 0 : (is - was) * better;
  return element("span", { class: gain > 0 ? "better" : gain < 0 && "late" }, text(is));
}

/**
 * The busiest work centres, and those that a scenario changes most.
 * @param {Figures[]} all
 * @returns {Line[]}
 */
function loadLines(all) {
  const centres = new Map(
    all.flatMap(({ load }) => load).map((one) => [`${one.kind} ${one.centre}`, one]),
  );
  const lines = [...centres.values()].map(({ kind, centre }) => {
    const value = (/** @type {Figures} */ { load }) => {
      const hours = load.find((one) => one.kind === kind && one.centre === centre);
      return hours?.open ? hours.booked / hours.open : undefined;
    };
    const shares = all.map((one) => value(one) ?? 0);
    const rank = 2 * Math.max(...shares) - Math.min(...shares);
    const text = (/** @type {number} */ share) => `${Math.round(100 * share)}%`;
    return { title: `Load, ${centre}`, value, text, better: 0, rank };
  });
  return lines.sort((a, b) => b.rank - a.rank).slice(0, CENTRES_SHOWN);
}

/**
 * @param {Outcome} outcome
 * @param {(ticks: number) => string} length
 */
function changedCard({ name, changed, problem }, length) {
  const card = element("section", { class: "card" }, element("h2", {}, name));
  if (problem) {
    card.append(element("p", { class: "problem" }, capital(problem)));
    return card;
  }
  const shown = changed.slice(0, ORDERS_SHOWN);
  const more = shown.length < changed.length ? ` These ${shown.length} change most.` : "";
  const verb = changed.length === 1 ? "changes" : "change";
  const words = changed.length
    ? `${counted(changed.length, "order")} ${verb}.`
    : "No order changes.";
  card.append(element("p", { class: "hint" }, words + more));

  const order = (/** @type {ChangedOrder} */ one) =>
    one.old_state ? orderLink(one.order) : element("span", { class: "name" }, one.order);
  const finish = (/** @type {ChangedOrder} */ { later_by, finish }) => {
    if (later_by) return `${length(Math.abs(later_by))} ${later_by > 0 ? "later" : "earlier"}`;
    return finish === null ? "" : momentText(finish);
  };
  const state = (/** @type {ChangedOrder} */ { old_state, state, tardiness }) => {
    const words = tardiness ? `${length(tardiness)} late` : state;
    if (old_state === state) return element("span", { class: "hint" }, words);
    const kind = state === "on time" ? "better" : "late";
    return element("span", { class: kind }, `${old_state ? "now" : "new,"} ${words}`);
  };
  /** @type {Parameters<typeof table<ChangedOrder>>[0]} */
  const columns = [
    ["Order", order],
    ["Finish", finish],
    ["", state],
  ];
  if (shown.length) card.append(table(columns, shown));
  return card;
}
