// Words that several parts of a page use.

/** @type {Record<string, string>} */
export const PART_NAMES = {
  processing: "Processing",
  transport: "Transport",
  setup: "Setup",
  closed: "Closed hours",
  waiting: "Queue",
  material: "Material",
  pinned: "Pinned start",
  idle: "Machine idle",
  operator: "Operator busy",
  absent: "Operator not in",
  tool: "Tool in use",
  vendor: "At a vendor",
  wait_after: "Fixed wait",
  stretch: "No room to run",
  deferred: "Late timing",
  shared_load: "Shared load",
  held_back: "Held for next step",
};
// How many characters of a carried text a tooltip or a row shows.
const TEXT_SHOWN = 120;

/** @param {string} text */
export function brief(text) {
  const letters = [...text];
  return letters.length > TEXT_SHOWN ? `${letters.slice(0, TEXT_SHOWN - 1).join("")}…` : text;
}

/**
 * @param {import("./plan.js").Plan} plan
 * @param {import("./data.js").Order} order
 */
export function standing(plan, order) {
  if (!order.placed.length) return "is not in the plan at this event";
  if (order.due === null) return "has no due date";
  if (order.lateness > 0) return `is ${plan.time.duration(order.lateness)} late`;
  return order.forecast?.atRisk ? "is at risk" : "is on time";
}

/**
 * Empty for an order that has no forecast.
 * @param {import("./plan.js").Plan} plan
 * @param {import("./data.js").Order} order
 */
export function forecastText({ time }, { due, forecast }) {
  if (!forecast) return "";
  const { text } = forecast;
  const [likely, safe] = [forecast.likely, forecast.safe].map((tick) => time.fullHour(tick));
  const finishes = `likely ${time.shortEnd(likely)} · safe ${time.shortEnd(safe)}`;
  return due === null ? finishes : `chance ${text} · ${finishes}`;
}
