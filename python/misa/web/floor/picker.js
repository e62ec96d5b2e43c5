// The lists to pick from: machines by shop, vendors and operators.

import { element } from "../chart/dom.js";
import { isDown, jobsOf } from "./jobs.js";

/** @import { WorkList } from "./data.js" */

/** @type {Record<string, string>} */
const GROUPS = { vendor: "Vendors", operator: "Operators" };

/** @param {WorkList[]} stations */
export function picker(stations) {
  /** @param {WorkList} list */
  const groupOf = (list) => GROUPS[list.kind] ?? list.shop;
  const groups = [...new Set(stations.map(groupOf))];
  return groups.flatMap((group) => [
    groups.length > 1 && element("h2", {}, group),
    element(
      "div",
      { class: "machines" },
      ...stations.filter((one) => groupOf(one) === group).map(tile),
    ),
  ]);
}

/**
 * It names the list in the page's address, and to the server.
 * @param {WorkList} list
 */
export function queryOf({ kind, name }) {
  return new URLSearchParams({ [kind === "operator" ? kind : "machine"]: name });
}

/** @param {WorkList} list */
function tile(list) {
  const count = list.lines.length;
  const runs = jobsOf(list, []).some((job) => job.stage === "started");
  const jobs = `${count || "No"} job${count === 1 ? "" : "s"}`;
  const away = list.kind === "operator" ? "Absent" : "Down";
  const trouble = isDown(list, []) ? away : list.missed_waits.length > 0 && "Longest wait missed";
  return element(
    "a",
    { class: "button", href: `/floor?${queryOf(list)}` },
    element("span", {}, list.name),
    trouble
      ? element("small", { class: "late" }, trouble)
      : element("small", {}, runs ? `Running · ${jobs}` : jobs),
  );
}
