// The machines to pick from, by shop.

import { element } from "../chart/dom.js";
import { isDown, jobsOf } from "./jobs.js";

/** @import { WorkList } from "./data.js" */

/** @param {WorkList[]} stations */
export function picker(stations) {
  /** @param {WorkList} list */
  const groupOf = (list) => (list.kind === "vendor" ? "Vendors" : list.shop);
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

/** @param {WorkList} list */
function tile(list) {
  const count = list.lines.length;
  const runs = jobsOf(list, []).some((job) => job.stage === "started");
  const jobs = `${count || "No"} job${count === 1 ? "" : "s"}`;
  const trouble = isDown(list, []) ? "Down" : list.missed_waits.length > 0 && "Longest wait missed";
  return element(
    "a",
    { class: "button", href: `/floor?${new URLSearchParams({ machine: list.name })}` },
    element("span", {}, list.name),
    trouble
      ? element("small", { class: "late" }, trouble)
      : element("small", {}, runs ? `Running · ${jobs}` : jobs),
  );
}
