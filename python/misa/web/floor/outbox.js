// Keeps each report until the server has answered it, and sends them in the order of their taps.
// A report has its id from the tap on, so it counts once however often it is sent.

import { ask, newId, Refused, sentence } from "../client/api.js";
import { timeToSend } from "./clock.js";

/** @import { Head } from "../client/api.js" */
/** @import { News, Report, Stamp } from "./data.js" */
/** @import { Memory } from "./memory.js" */

// In milliseconds. The server plans anew before it answers, and others may be ahead in its queue.
const PATIENCE = 30_000;
// A report that was sent can be taken back for about a shift.
const RECEIPT_LIFE = 12 * 3_600_000;
const RECEIPTS_KEPT = 20;
// The statuses with which MISA refuses a report for what it says.
const VERDICTS = [409, 422];

export class Outbox {
  /** @param {Memory} memory */
  constructor(memory) {
    this.memory = memory;
    // Each has a key of its own, so that two tabs never write over each other's.
    /** @type {Report[]} */
    this.reports = memory.recall("report/").sort((one, other) => one.tapped - other.tapped);
    this.#prune();
  }

  /**
   * @param {string} station
   * @param {News} news
   * @param {Stamp} stamp
   */
  add(station, news, stamp) {
    const tapped = Math.max(Date.now(), (this.reports.at(-1)?.tapped ?? 0) + 1);
    /** @type {Report} */
    const report = { id: newId(), station, news, stamp, tapped, state: "unsent" };
    this.reports.push(report);
    this.memory.keep(`report/${report.id}`, report);
  }

  /** @param {Report} report */
  remove(report) {
    this.reports = this.reports.filter((one) => one !== report);
    this.memory.keep(`report/${report.id}`, null);
  }

  get next() {
    return this.reports.find((report) => report.state === "unsent");
  }

  /**
   * Throws `Refused` if the report has to be sent again.
   * @param {Report} report
   * @param {Head} head
   */
  async send(report, head) {
    const event = { ...report.news, id: report.id, at: timeToSend(report, head) };
    const isRetry = report.tried;
    report.tried = true;
    this.memory.keep(`report/${report.id}`, report);
    try {
      const update = await ask("events", event, PATIENCE);
      if (typeof update?.repeated !== "boolean")
        throw new Refused(0, "The answer is not from MISA.");
      const told = update.repeated ? {} : { answer: update.description, notes: update.notes };
      Object.assign(report, { state: "sent", ...told });
    } catch (error) {
      // Only MISA's verdict on the report itself is final. Any other refusal may pass.
      if (!(error instanceof Refused && error.isOwn)) throw error;
      // Nobody else has this random id, so an earlier try has arrived, with another `at`.
      if (isRetry && error.status === 409 && error.field === "id") report.state = "sent";
      else if (!VERDICTS.includes(error.status)) throw error;
      else Object.assign(report, { state: "refused", answer: sentence(error) });
    }
    // It may have been discarded on its way, and has arrived all the same.
    if (!this.reports.includes(report)) this.reports.push(report);
    this.memory.keep(`report/${report.id}`, report);
    this.#prune();
  }

  #prune() {
    const sent = this.reports.filter((report) => report.state === "sent").reverse();
    for (const [place, report] of sent.entries())
      if (place >= RECEIPTS_KEPT || Date.now() - report.tapped > RECEIPT_LIFE) this.remove(report);
  }
}
