// The terms of an extra shift, for the board and for a scenario.

import { element } from "../chart/dom.js";
import { Refused } from "../client/api.js";
import { field, text, tick } from "./dialog.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const WORKING_DAYS = 5;

/** @type {(legend: string, boxes: HTMLElement[], kind?: string) => HTMLElement} */
const group = (legend, boxes, kind) =>
  element("fieldset", { class: kind }, element("legend", {}, legend), element("div", {}, ...boxes));

/** @type {(type: string, name: string, value?: string, required?: boolean) => HTMLElement} */
const input = (type, name, value, required = true) =>
  element("input", { type, name, value, required, max: type === "date" && "9999-12-31" });

/** @type {(...fields: HTMLElement[]) => HTMLElement} */
const pair = (...fields) => element("div", { class: "pair" }, ...fields);

/**
 * @param {string[]} names Of the machines, operators and tools.
 * @param {string[]} picked
 * @param {string | null} today As "2027-03-01". Null in a plant without dates.
 */
export function shiftFields(names, picked, today) {
  const boxes = names.map((name) => tick("names", name, picked.includes(name), name));
  const who = group("Machines, and the operators that they need", boxes);
  if (today === null) {
    const [since, until] = [input("number", "since", "", false), input("number", "until")];
    return [who, pair(field("From", since), field("Until", until))];
  }
  const [first, last] = [input("date", "since", today), input("date", "until", "", false)];
  const days = DAYS.map((day, number) => tick("days", day, number < WORKING_DAYS, day));
  const weekdays = group("On", days, "days");
  weekdays.hidden = true;
  last.addEventListener("input", () => {
    weekdays.hidden = !(last instanceof HTMLInputElement && last.value);
  });
  return [
    who,
    pair(field("From", input("time", "hours", "16:00")), field("To", input("time", "to", "22:00"))),
    pair(field("Day", first), field("Repeat until", last, "Leave empty for one day.")),
    weekdays,
  ];
}

/**
 * The fields of the event. A shift that ends no later than it begins runs into the next day.
 * @param {FormData} values
 */
export function shiftTerms(values) {
  const names = values.getAll("names");
  const [since, until, from, to] = ["since", "until", "hours", "to"].map((one) =>
    text(values, one),
  );
  if (!(from && to)) return { names, since, until };
  if (from === to && to !== "00:00") throw new Refused(422, "The shift ends when it begins.", "to");
  if (until) {
    const days = values.getAll("days").join(", ").replace("Mon, Tue, Wed, Thu, Fri", "Mon-Fri");
    if (!days) throw new Refused(422, "Choose at least one day of the week.", "days");
    return { names, since, until, days, hours: `${from}-${to.replace("00:00", "24:00")}` };
  }
  const end = new Date(`${since}T00:00Z`);
  if (to <= from) end.setUTCDate(end.getUTCDate() + 1);
  return { names, since: `${since} ${from}`, until: `${end.toISOString().slice(0, 10)} ${to}` };
}
