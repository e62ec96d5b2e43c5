// The time axis: round moments, each with a label and perhaps a heading above it.

import { element, fill } from "./dom.js";
import { DAY, dateParts, dayText } from "./time.js";

/** @import { Time } from "./time.js" */
/** @import { Viewport } from "./viewport.js" */
/** @typedef {{ tick: number, label: string, heading: string }} Mark */

const PIXELS_PER_MARK = 80;
const MONTH = 30 * DAY;
const STEPS = [
  ...[1, 5, 15, 30, 60, 300, 900, 1800].map((seconds) => seconds * 1000),
  ...[1, 3, 6, 12].map((hours) => (hours * DAY) / 24),
  ...[1, 2, 7, 14].map((days) => days * DAY),
  ...[1, 3, 6, 12, 24, 60, 120, 600, 1200].map((months) => months * MONTH),
];
// 5 January 1970, from which steps of whole weeks are counted.
const FIRST_MONDAY = 4 * DAY;

/**
 * @param {number[]} steps
 * @param {number} wanted
 */
function nearestStep(steps, wanted) {
  const misfit = (/** @type {number} */ step) => Math.abs(Math.log(step / wanted));
  return steps.reduce((best, step) => (misfit(step) < misfit(best) ? step : best));
}

/** @type {(step: number, from: number, to: number) => number[]} */
const multiples = (step, from, to) => {
  const first = Math.ceil(from / step);
  const length = Math.floor(to / step) - first + 1;
  return Array.from({ length }, (_, place) => (first + place) * step);
};

/** @type {(from: Date, to: Date, count: number) => Date[]} */
const roundDates = (from, to, count) => {
  const step = nearestStep(STEPS, (+to - +from) / count);
  if (step < MONTH) {
    const since = multiples(step, +from - FIRST_MONDAY, +to - FIRST_MONDAY);
    return since.map((milliseconds) => new Date(milliseconds + FIRST_MONDAY));
  }
  const [first, last] = [from, to].map((wall) => 12 * wall.getUTCFullYear() + wall.getUTCMonth());
  const months = multiples(step / MONTH, first + 1, last);
  return months.map((month) => new Date(Date.UTC(Math.floor(month / 12), month % 12)));
};

/**
 * @param {Time} time
 * @param {Viewport} viewport
 * @returns {Mark[]}
 */
export function marksOf(time, { from, to, width }) {
  const count = Math.max(2, width / PIXELS_PER_MARK);
  if (!time.dated) {
    const wanted = Math.max(1, (to - from) / count);
    const steps = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(wanted)));
    const ticks = multiples(nearestStep(steps, wanted), from, to);
    return ticks.map((tick) => ({ tick, label: (tick + 0).toLocaleString("en"), heading: "" }));
  }
  const walls = roundDates(time.wall(from), time.wall(to), count);
  const wholeDays = walls.every((wall) => +wall % DAY === 0);
  const marks = walls.map((wall) => {
    const { weekday, day, month, year, hour } = dateParts(wall);
    // Only a chart of a few minutes has marks between whole ones.
    const seconds = wall.getUTCSeconds() ? wall.toISOString().slice(16, 19) : "";
    const label = wholeDays ? `${weekday} ${day}` : hour + seconds;
    const heading = wholeDays ? `${month} ${year}` : dayText(wall);
    return { tick: time.tick(wall), label, heading };
  });
  return marks.map((mark, place) =>
    marks[place - 1]?.heading === mark.heading ? { ...mark, heading: "" } : mark,
  );
}

/**
 * @param {HTMLElement} axis
 * @param {Mark[]} marks
 * @param {(tick: number) => number} left
 */
export function drawAxis(axis, marks, left) {
  const ticks = marks.map(({ tick, label, heading }) => {
    const words = [element("b", {}, heading), element("span", {}, label)];
    const mark = element("div", { class: "tick" }, ...words);
    mark.style.left = `${left(tick)}px`;
    return mark;
  });
  fill(axis, ticks);
}
