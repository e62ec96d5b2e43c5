// The load by work centre and week, as a heat table. The arrow keys move between its cells.

import { button, element, fill } from "../chart/dom.js";
import { dayText, wallOf, workText } from "../chart/time.js";

/** @typedef {{since: string | number, until: string | number, since_tick: number, until_tick: number}} Week */
/** @typedef {{open: number, work: number, setup: number, needed: number, available: number}} WeekLoad */
/** @typedef {{name: string, kind: "machine" | "operator" | "tool", members: string[], load: WeekLoad[]}} Centre */
/** @typedef {{weeks: Week[], centres: Centre[], tick_seconds: number | null}} Load */
/** @typedef {(choice: {names: string[], since: number, until: number}) => void} Choose */

const HEADINGS = { machine: "Work centres", operator: "Operators", tool: "Tools" };
// The planned percentages from which a cell takes the next darker shade.
const SHADES = [1, 50, 75, 90];
/** @type {Record<string, [number, number]>} */
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

/**
 * Drawn again, it keeps its scroll position and its focus.
 * @param {HTMLElement} container
 * @param {Load} load The answer of /api/load.
 * @param {Choose} choose
 */
export function drawLoad(container, load, choose) {
  const { scrollLeft: left = 0, scrollTop: top = 0 } = container.querySelector(".load-frame") ?? {};
  const before = [...container.querySelectorAll("td button")];
  const focused = document.activeElement ? before.indexOf(document.activeElement) : -1;
  const buttons = load.centres.map((centre) =>
    load.weeks.map((_, week) => cell(load, centre, week, choose)),
  );
  const frame = element("div", { class: "load-frame" }, table(load, buttons));
  fill(container, [element("div", { class: "load" }, legend(load), frame)]);
  moveByKeys(buttons);
  frame.scrollTo(left, top);
  buttons.flat()[focused]?.focus({ preventScroll: true });
}

/** @param {Load} load */
function legend(load) {
  const period = load.tick_seconds ? "week" : "period";
  return element(
    "p",
    { class: "load-legend hint" },
    element("span", { class: "shade-3" }, "80%"),
    " of the open time is planned, setups included. ",
    element("span", { class: "overloaded" }, "needs 120%"),
    ` The work due by the end of the ${period} exceeds the open time from now until then.`,
  );
}

/**
 * @param {Load} load
 * @param {HTMLButtonElement[][]} buttons
 */
function table(load, buttons) {
  const weeks = load.weeks.map((week) => element("th", { scope: "col" }, title(week)));
  const corner = element("th", { scope: "col" }, load.tick_seconds ? "Week from" : "Period");
  const groups = Object.entries(HEADINGS).map(([kind, heading]) => {
    const rows = load.centres.flatMap((centre, row) => {
      if (centre.kind !== kind) return [];
      const name = element("th", { scope: "row", title: centre.members.join(", ") }, centre.name);
      return element("tr", {}, name, ...buttons[row].map((one) => element("td", {}, one)));
    });
    const head = element("th", { scope: "rowgroup" }, heading);
    const first = element("tr", {}, head, element("td", { colspan: weeks.length }));
    return rows.length > 0 && element("tbody", {}, first, ...rows);
  });
  const head = element("thead", {}, element("tr", {}, corner, ...weeks));
  return element("table", { role: "grid", "aria-label": "Load" }, head, ...groups);
}

/**
 * A date is shown as it is written, which is in the plant's time zone.
 * @param {Week} week
 */
function title({ since, until }) {
  return typeof since === "number" ? `${since} to ${until}` : dayText(wallOf(since));
}

/**
 * @param {Load} load
 * @param {Centre} centre
 * @param {number} index
 * @param {Choose} choose
 */
function cell(load, centre, index, choose) {
  const { open, work, setup, needed, available } = centre.load[index];
  const week = load.weeks[index];
  const length = (/** @type {number} */ ticks) => workText(ticks, load.tick_seconds);
  const percent = open && Math.round((100 * (work + setup)) / open);
  const planned = open ? `${percent}%` : "closed";
  const overloaded = needed > available;
  // Rounded up, so that an overload never reads as 100%.
  const needs = available ? `${Math.ceil((100 * needed) / available)}%` : length(needed);
  const lines = [
    `${centre.name}, ${title(week)}: ${planned}`,
    `Planned: ${length(work)} of work and ${length(setup)} of setups, in ${length(open)} open`,
    `Due by its end: ${length(needed)} of work, in ${length(available)} open until then`,
    overloaded && `Overloaded: needs ${needs}, ${length(needed - available)} short`,
  ].filter(Boolean);
  const act = () =>
    choose({ names: centre.members, since: week.since_tick, until: week.until_tick });
  const made = button(planned, act, {
    class: overloaded ? "overloaded" : `shade-${SHADES.filter((one) => percent >= one).length}`,
    title: lines.join("\n"),
    "aria-label": lines.join(". "),
    tabindex: -1,
  });
  if (overloaded) made.append(element("small", {}, `needs ${needs}`));
  return made;
}

/**
 * The Tab key stops at one cell only: the one that had the focus last.
 * @param {HTMLButtonElement[][]} buttons
 */
function moveByKeys(buttons) {
  let stop = buttons[0]?.[0];
  if (stop) stop.tabIndex = 0;
  for (const [row, own] of buttons.entries()) {
    for (const [column, button] of own.entries()) {
      button.addEventListener("focus", () => {
        stop.tabIndex = -1;
        stop = button;
        stop.tabIndex = 0;
      });
      button.addEventListener("keydown", (event) => {
        const step = STEPS[event.key];
        if (!step) return;
        event.preventDefault();
        buttons[row + step[0]]?.[column + step[1]]?.focus();
      });
    }
  }
}
