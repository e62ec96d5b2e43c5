// The figures of a review: each with its plot, and by work centre and by day or week.

import { element } from "../chart/dom.js";
import { dateText, lengthText, workText } from "../chart/time.js";
import { table } from "../client/frame.js";
import { capital, counted } from "../client/wording.js";
import { barPlot, columnPlot } from "./plots.js";

/** @import { Centre, Figures, Kept, Review } from "./data.js" */
/** @typedef {{ value: number | null, text: string, detail: string }} Reading */

const NOTHING = "no reports";

/** @type {(value: number | null, detail: string, otherwise?: string) => Reading} */
const share = (value, detail, otherwise = NOTHING) =>
  value === null
    ? { value, text: otherwise, detail: "" }
    : { value, text: `${Math.round(100 * value)}%`, detail };

/** @type {(part: number, whole: number, noun: string) => string} */
const outOf = (part, whole, noun) => `${part.toLocaleString("en")} of ${counted(whole, noun)}`;

/** @type {(kept: Kept) => Reading} */
function onTime({ orders, on_time, presumed, share: value }) {
  const reading = share(value, outOf(on_time, orders, "order"), orders ? NOTHING : "no orders");
  const doubt = presumed ? `${presumed.toLocaleString("en")} only presumed done` : "";
  return { ...reading, detail: [reading.detail, doubt].filter(Boolean).join(", ") };
}

/** @type {(one: Figures | Centre) => Reading} */
const inTurn = ({ followed }) =>
  share(followed.share, outOf(followed.in_turn, followed.starts, "start"));

/** @type {(one: Figures | Centre) => Reading} */
const actual = ({ worked }) =>
  worked
    ? share(worked.ratio, `of standard, in ${counted(worked.steps, "step")}`)
    : share(null, "", "");

/** @type {[title: string, read: (one: Figures) => Reading, mark: number][]} */
const MEASURES = [
  ["Shipped", ({ shipped: value }) => ({ value, text: value.toLocaleString("en"), detail: "" }), 0],
  ["On time", (one) => onTime(one.on_time.against_due), 1],
  ["As promised", (one) => onTime(one.on_time.against_promised), 1],
  ["Started in turn", inTurn, 1],
  ["Actual time", actual, 1],
];

/** @type {(reading: Reading) => HTMLElement} */
const shown = ({ value, text, detail }) =>
  element("span", { class: value === null && "hint", title: detail }, text);

/** @param {Review} review */
export function headline(review) {
  const whole = { ...review, shipped: review.shipped.length };
  const cards = MEASURES.map(([title, read, mark]) => {
    const reading = read(whole);
    const columns = review.stretches.map((one) => {
      const label = dateText(one.since);
      return { ...read(one), label: review.by === "week" ? label.slice(4) : label };
    });
    const isPlotted =
      columns.length > 1 && columns.some(({ value }) => value || (mark && value === 0));
    return element(
      "section",
      { class: "card" },
      element("h2", {}, title),
      element("strong", {}, shown(reading)),
      element(
        "small",
        { class: "hint" },
        mark ? reading.detail : `order${whole.shipped === 1 ? "" : "s"}`,
      ),
      isPlotted && columnPlot(`${title}, by ${review.by}`, columns, mark),
    );
  });
  return element("div", { id: "figures" }, ...cards);
}

/** @param {Review} review */
export function centres({ centres: all, tick_seconds: tick, timed_since: since }) {
  const most = Math.max(1.5, ...all.map(({ worked }) => worked.ratio ?? 0));
  const hours = (/** @type {number} */ ticks) => (ticks ? workText(ticks, tick) : "");
  const count = (/** @type {number} */ number) => (number ? number.toLocaleString("en") : "");
  const gap = (/** @type {Centre} */ { followed: { usual_gap: ticks } }) =>
    ticks === null ? "" : lengthText(ticks, tick);
  const known = all.filter(({ followed, worked }) => followed.starts || worked.steps);
  const silent = all.filter((one) => !known.includes(one)).map(({ name }) => name);
  return element(
    "section",
    { class: "card", id: "centres" },
    element("h2", {}, "Work centres"),
    element(
      "p",
      { class: "hint" },
      "A start is in turn if nothing above it on its machine's list was still to do. ",
      "Actual time needs a reported start and finish.",
      since !== null && ` It is measured from ${dateText(since)} on.`,
    ),
    known.length > 0 &&
      table(
        [
          ["Work centre", (one) => one.name, "name"],
          ["Starts", (one) => count(one.followed.starts), "number wide"],
          ["In turn", (one) => shown(inTurn(one)), "number"],
          ["Usually off by", gap, "number wide"],
          ["Timed steps", (one) => count(one.worked.steps), "number wide"],
          ["Standard", (one) => hours(one.worked.standard), "number wide"],
          ["Actual", (one) => hours(one.worked.actual), "number wide"],
          ["Of standard", (one) => shown(actual(one)), "number"],
          ["", ({ worked: { ratio } }) => ratio !== null && barPlot(ratio, most), "plotted"],
        ],
        known,
      ),
    silent.length > 0 && element("p", { class: "hint" }, `No reports: ${silent.join(", ")}`),
  );
}

/** @param {Review} review */
export function stretches({ by, stretches: all }) {
  /** @type {[string, (one: Figures) => HTMLElement, string][]} */
  const figures = MEASURES.map(([title, read]) => [title, (one) => shown(read(one)), "number"]);
  return element(
    "section",
    { class: "card", id: "stretches", hidden: all.length < 2 },
    element("h2", {}, `By ${by}`),
    table([[capital(by), (one) => dateText(one.since), "name"], ...figures], all),
  );
}
