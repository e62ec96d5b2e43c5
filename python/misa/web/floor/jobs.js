// A machine's jobs as they stand once the reports that are still on their way have arrived.

import { isBefore } from "./moments.js";

/** @import { Line, Moment, News, WorkList } from "./data.js" */

/**
 * A job that has outlasted its planned end is `overdue`, and has no `line`.
 * A load is one job. It goes by the name of its first member, and a report on any is one on all.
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
 * @property {Job[]} members Empty unless it is a load.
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
    /** @type {Job} */
    const job = { ...one, stage, overdue: true, good: 0, scrap: 0, members: [] };
    const last = jobs.at(-1);
    // Only the members of a load are on a machine at the same time.
    const joins = last?.start === job.start && last.end === job.end && job.start !== job.end;
    if (joins && list.kind === "machine") last.members = [...partsOf(last).map(alone), job];
    else jobs.push(job);
  }
  jobs.push(...list.lines.map(jobOf));
  for (const news of pending) {
    const job = jobWith(jobs, news.operation);
    if (job) apply(job, news);
  }
  return jobs.filter((job) => job.stage !== "finished");
}

/** @type {(line: Line) => Job} */
function jobOf(line) {
  const stage = STAGES[line.state] ?? "waiting";
  const members = line.load.map((member) => jobOf({ ...line, ...member, load: [] }));
  return { ...line, stage, overdue: false, line, members };
}

/** @type {(job: Job) => Job} */
const alone = (job) => ({ ...job, members: [] });

/**
 * The members of a load, or else the job itself.
 * @param {Job} job
 */
export function partsOf(job) {
  return job.members.length ? job.members : [job];
}

/**
 * @param {Job[]} jobs
 * @param {string | undefined} operation
 */
export function jobWith(jobs, operation) {
  return jobs.find((job) => partsOf(job).some((one) => one.operation === operation));
}

/**
 * @param {Job} job
 * @param {News} news
 */
function apply(job, news) {
  for (const one of [job, ...job.members.filter(({ operation }) => operation === news.operation)]) {
    one.good += news.quantity ?? 0;
    one.scrap += news.scrap ?? 0;
  }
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
