// A machine's jobs as they stand once the reports that are still on their way have arrived.

import { isBefore } from "./moments.js";

/** @import { Line, Moment, News, WorkList } from "./data.js" */

/**
 * A job that has outlasted its planned end is `overdue`, and has no `line`.
 * @typedef {object} Job
 * @property {string} operation
 * @property {string} order
 * @property {Moment} start
 * @property {Moment | null} end
 * @property {"waiting" | "presumed" | "started" | "finished"} stage
 * @property {boolean} overdue
 * @property {number} good
 * @property {number} scrap
 * @property {Line} [line]
 */

/** @type {Record<string, Job["stage"]>} */
const STAGES = {
  "presumed running": "presumed",
  "reported running": "started",
  suspended: "started",
  "overdue at vendor": "started",
};

/**
 * @param {WorkList} list
 * @param {News[]} pending
 */
export function jobsOf(list, pending) {
  /** @type {Job[]} */
  const jobs = [];
  for (const one of list.overdue) {
    const stage = one.start_reported ? "started" : "presumed";
    jobs.push({ ...one, stage, overdue: true, good: 0, scrap: 0 });
  }
  for (const line of list.lines)
    jobs.push({ ...line, stage: STAGES[line.state] ?? "waiting", overdue: false, line });
  for (const news of pending) {
    const job = jobs.find((one) => one.operation === news.operation);
    if (job) apply(job, news);
  }
  return jobs.filter((job) => job.stage !== "finished");
}

/**
 * @param {Job} job
 * @param {News} news
 */
function apply(job, news) {
  job.good += news.quantity ?? 0;
  job.scrap += news.scrap ?? 0;
  if (news.type === "reopen") job.stage = job.stage === "finished" ? "started" : "waiting";
  else job.stage = news.type === "finish" ? "finished" : "started";
}

/**
 * @param {WorkList} list
 * @param {News[]} pending
 */
export function isDown(list, pending) {
  const last = pending.filter((news) => !news.operation && news.machine === list.name).at(-1);
  if (last) return last.type === "down";
  return list.outages.some((outage) => !isBefore(list.since, outage.since));
}
