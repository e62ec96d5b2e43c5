// What has become of this device's reports: unsent, refused, or sent and perhaps to be taken back.

import { element, find } from "../chart/dom.js";
import { button } from "./buttons.js";
import { jobWith } from "./jobs.js";
import { patch } from "./patch.js";

/** @import { News, Report } from "./data.js" */
/** @import { Job } from "./jobs.js" */
/** @import { Outbox } from "./outbox.js" */

// In milliseconds: how long a report that was sent stays at the foot of the screen.
const FRESH = 15_000;

/**
 * @typedef {object} Actions
 * @property {(news: News) => void} report
 * @property {(report: Report) => void} discard
 */

/**
 * @param {Outbox} outbox
 * @param {string} station
 * @param {Job[]} jobs The station's.
 * @param {boolean} isStuck Whether the last try to send has failed.
 * @param {Actions} actions
 */
export function showReceipts({ reports }, station, jobs, isStuck, actions) {
  /** @param {Report} report */
  const takeBack = (report) =>
    canTakeBack(report, reports, jobs) &&
    button("Take back", () => actions.report({ type: "reopen", operation: report.news.operation }));
  /** @param {Report} report */
  const waiting = (report) => {
    const discard = () => actions.discard(report);
    if (report.state === "refused")
      return row(report, "Refused", [report.answer ?? ""], button("OK", discard));
    if (!isStuck) return row(report, "Sending", [], false);
    return row(report, "Not sent yet", [], button("Discard", discard));
  };
  const sent = reports.filter((one) => one.state === "sent" && one.station === station).reverse();
  const last = sent[0] === reports.at(-1) && sent[0];
  patch(find("#outbox"), [
    ...reports.filter((one) => one.state === "refused").map(waiting),
    ...reports.filter((one) => one.state === "unsent").map(waiting),
    last && Date.now() - last.tapped < FRESH && row(last, "Sent", [], takeBack(last)),
  ]);
  patch(find("#sent"), [
    sent.length > 0 && element("h2", {}, "Sent from this device"),
    ...sent.map((one) => row(one, "", one.notes ?? [], takeBack(one))),
  ]);
}

/**
 * `reopen` takes back whatever the operation's last report is, and with a start its good pieces.
 * @param {Report} report
 * @param {Report[]} reports
 * @param {Job[]} jobs
 */
function canTakeBack(report, reports, jobs) {
  const { type, operation } = report.news;
  const own = reports.filter((one) => one.news.operation === operation && one.state !== "refused");
  const job = jobWith(jobs, operation);
  if (own.at(-1) !== report) return false;
  return type === "finish" ? !job : type === "start" && job?.stage === "started" && !job.good;
}

/**
 * @param {Report} report
 * @param {string} status
 * @param {string[]} notes
 * @param {HTMLElement | false} action
 */
function row(report, status, notes, action) {
  const what = (!status && report.answer) || newsText(report.news);
  return element(
    "div",
    { class: `report ${report.state}`, "data-id": report.id },
    element(
      "div",
      {},
      element("p", {}, status && element("b", {}, `${status}: `), what),
      ...notes.map((note) => element("p", { class: !status && "hint" }, note)),
    ),
    action,
  );
}

/** @param {News} news */
function newsText({ type, operation, machine, quantity, scrap, remaining, until }) {
  const counts = Object.entries({ good: quantity, scrap, "to go": remaining })
    .filter(([, count]) => count !== undefined)
    .map(([word, count]) => `${count} ${word}`);
  return {
    start: `${operation} started`,
    finish: `${operation} finished`,
    progress: `${operation}, ${counts.join(", ")}`,
    overrun: `${operation} runs until ${until}`,
    reopen: `${operation} taken back`,
    down: `${machine} down until ${until ?? "further notice"}`,
    up: `${machine} back in service`,
  }[type];
}
