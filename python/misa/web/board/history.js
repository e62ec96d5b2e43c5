// The table of past events, the latest first.

import { element, fill } from "../chart/dom.js";
import { capital } from "../client/wording.js";

/** @import { Time } from "../chart/time.js" */
/** @import { PastEvent } from "./outlook.js" */

const EVENTS_SHOWN = 300;
const TITLES = ["Event", "Time", "What happened", "Moves", "Total tardiness"];
const KINDS = ["number", "when", "", "number", "number"];

/**
 * @param {HTMLElement} container
 * @param {Time} time
 * @param {PastEvent[]} events
 */
export function drawHistory(container, time, events) {
  /** @type {(tag: "td" | "th", texts: string[]) => HTMLElement[]} */
  const cells = (tag, texts) =>
    texts.map((text, place) => element(tag, { class: KINDS[place] }, text));
  const rows = events
    .slice(-EVENTS_SHOWN)
    .reverse()
    .map((event) => {
      const undone = event.withdrawn_by ? ` (undone by event ${event.withdrawn_by})` : "";
      const texts = [
        `${event.number}`,
        time.moment(time.read(event.time)),
        `${capital(event.description)}${undone}`,
        event.moved.toLocaleString("en"),
        time.duration(event.total_tardiness),
      ];
      return element("tr", { class: undone && "hint" }, ...cells("td", texts));
    });
  const earlier = (events.slice(-EVENTS_SHOWN)[0]?.number ?? 1) - 1;
  fill(container, [
    element(
      "table",
      {},
      element("thead", {}, element("tr", {}, ...cells("th", TITLES))),
      element("tbody", {}, ...rows),
    ),
    earlier > 0 && element("p", { class: "hint" }, `Earlier events, not shown: ${earlier}`),
  ]);
}
