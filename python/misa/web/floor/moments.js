// The moments of a work list, in the plant's time of day whatever the device's time zone is.

import { DAY, dateParts, dayText, wallOf } from "../chart/time.js";

/** @import { Moment } from "./data.js" */

/** @param {string} moment */
export function hasOffset(moment) {
  return /(Z|[+-]\d\d:\d\d)$/.test(moment);
}

/**
 * @param {Moment} first
 * @param {Moment} second
 */
export function isBefore(first, second) {
  return new Date(first) < new Date(second);
}

/**
 * @param {Moment} moment
 * @param {Moment} [today] On its day, the time alone will do.
 */
export function momentText(moment, today) {
  if (typeof moment === "number") return `${moment}`;
  const { hour } = dateParts(wallOf(moment));
  return `${today}`.startsWith(moment.slice(0, 10)) ? hour : `${dayText(wallOf(moment))} ${hour}`;
}

/**
 * Midnight as 24:00 of the day that it ends.
 * @param {Moment} moment
 * @param {Moment} [today]
 */
export function endText(moment, today) {
  if (typeof moment === "number" || +wallOf(moment) % DAY) return momentText(moment, today);
  return momentText(new Date(+wallOf(moment) - DAY).toISOString(), today).replace("00:00", "24:00");
}

/**
 * Makes an input take moments of the same kind as this one.
 * @param {HTMLInputElement} input
 * @param {Moment} like
 */
export function takeMoments(input, like) {
  const type = typeof like === "number" ? "number" : "datetime-local";
  if (input.type !== type) input.type = type;
}

/**
 * @param {HTMLInputElement} input
 * @returns {Moment | undefined}
 */
export function momentIn(input) {
  if (!input.value) return undefined;
  return input.type === "number" ? input.valueAsNumber : input.value.replace("T", " ");
}

/**
 * One that `momentIn` gave, as the server writes it.
 * @param {Moment} moment
 */
export function asAnswered(moment) {
  return typeof moment === "number" ? moment : `${moment.replace(" ", "T")}:00`.slice(0, 19);
}
