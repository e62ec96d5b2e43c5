// A machine's or an operator's jobs as they stand once the reports that are still on their way have arrived.

import { asAnswered, isBefore } from "./moments.js";

/** @import { Line, Lot, News, WorkList } from "./data.js" */

/**
 * A job that has outlasted its planned end is `overdue`, and has no `line` in the plan.
 * A load is one job. It goes by the name of its first member, and a report on any is one on all.
 * `state` is what the board calls it too, and `members` is empty unless it is a load.
 * @typedef {Lot & Pick<Line, "machine" | "resources" | "start" | "end" | "state"> & Standing} Job
 */
/**
 * @typedef {object} Standing
 * @property {"waiting" | "presumed" | "started" | "finished"} stage
 * @property {boolean} overdue
 * @property {Line} [line]
 * @property {Job[]} members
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
    const job = { ...one, stage, overdue: true, members: [] };
    const last = jobs.at(-1);
    // Only the members of a load are on a machine at the same time.
    const joins = last?.start === job.start && last.end === job.end && job.start !== job.end;
    if (joins && last.machine === job.machine && list.kind !== "vendor")
      last.members = [...partsOf(last).map(alone), job];
    else jobs.push(job);
  }
  jobs.push(...list.lines.map(jobOf));
  // An operator may have several stints on one job.
  for (const news of pending)
    for (const job of jobs) if (jobWith([job], news.operation)) apply(job, news);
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
  job.state = job.stage === "waiting" ? "planned" : "reported running";
  if (news.until !== undefined) [job.end, job.overdue] = [asAnswered(news.until), false];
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
