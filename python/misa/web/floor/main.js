// The floor page: follows the plant, delivers the outbox, and shows one list or all.

import { element, find, onClick } from "../chart/dom.js";
import { ask, follow, Refused, sentence } from "../client/api.js";
import { showPages } from "../client/frame.js";
import { Clock } from "./clock.js";
import { askBreakdown, askLonger, askQuantity } from "./dialogs.js";
import { jobsOf, partsOf } from "./jobs.js";
import { lastPlant, Memory, noteLastPlant } from "./memory.js";
import { hasOffset, momentText } from "./moments.js";
import { Outbox } from "./outbox.js";
import { patch } from "./patch.js";
import { picker, queryOf } from "./picker.js";
import { showReceipts } from "./receipts.js";
import { showStation } from "./station.js";

/** @import { Head } from "../client/api.js" */
/** @import { Lists, News, Report, WorkList } from "./data.js" */

// In milliseconds.
const PATIENCE = 20_000;
// How far "later jobs" reach: two weeks, or in a plant without dates to the end.
const LATER = { dated: "336h", undated: "1000000" };

class Floor {
  clock = new Clock();
  /** @type {Lists | null} */
  lists = null;
  // The state of the plant that `lists` is for.
  version = "";
  showsLater = false;
  /** @type {Report[]} Those that were sent after `lists` was read. */
  settling = [];
  /** @type {Refused | null} */
  trouble = null;
  /** @type {Promise<void> | null} */
  catchingUp = null;

  /** @param {Pick<Head, "name" | "role">} head */
  constructor(head) {
    this.head = head;
    this.memory = new Memory(head.name);
    this.outbox = new Outbox(this.memory);
    /** @type {string} The machine, vendor or operator whose list is on show. */
    this.owner = ownerInAddress() ?? this.memory.recall("machine")[0] ?? "";
    // Not by loading a page, which takes a connection.
    document.addEventListener("click", (event) => {
      const link = event.target instanceof Element && event.target.closest("a.button");
      if (!(link instanceof HTMLAnchorElement)) return;
      event.preventDefault();
      history.pushState(null, "", link.href);
      this.turnToAddress();
    });
    addEventListener("popstate", () => this.turnToAddress());
    onClick("#later", () => {
      this.showsLater = true;
      this.hurry();
    });
  }

  turnToAddress() {
    this.owner = ownerInAddress() ?? "";
    this.showsLater = false;
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    // A button that looks the same would go on reporting for the last machine.
    for (const part of document.querySelectorAll("#service, #station section")) patch(part, []);
    scrollTo(0, 0);
    this.show();
  }

  /**
   * One at a time, so that reports keep their order.
   * @param {Head} head
   */
  hear(head) {
    this.catchingUp ??= this.catchUp(head).finally(() => {
      this.catchingUp = null;
    });
    return this.catchingUp;
  }

  /** @param {Head} head */
  async catchUp(head) {
    if (head.name !== this.head.name) return location.reload();
    let stuck = null;
    for (let report = this.outbox.next; report; report = this.outbox.next) {
      try {
        await this.outbox.send(report, head);
      } catch (error) {
        if (!(error instanceof Refused && error.status)) throw error;
        // Reading may work all the same.
        stuck = error;
        break;
      }
      if (report.state === "sent") this.settling.push(report);
      this.trouble = null;
      this.show();
      head = await read("head");
    }
    const tick = this.lists?.tick_seconds ?? 60;
    const version = [
      head.event,
      Math.floor(((head.time ?? 0) * tick) / 60),
      this.showsLater,
    ].join();
    if (!this.lists || version !== this.version || this.settling.length) {
      const lists = await this.readLists();
      if (!head.live && typeof lists.time === "string" && !hasOffset(lists.time))
        this.clock.zone = (await read("zone")).time_zone ?? undefined;
      this.lists = lists;
      this.settling = [];
      // The server may answer with the lists of a moment ago while it makes new ones.
      this.version = this.lists.event < (head.event ?? 0) ? "" : version;
    }
    [this.head, this.trouble] = [head, stuck];
    this.clock.hear(head, this.lists);
    this.show();
  }

  /** Those of all machines are made once for all who ask. */
  async readLists() {
    /** @type {Lists} */
    const all = await read("lists");
    const place = all.lists.findIndex((list) => list.name === this.owner);
    if (this.showsLater && place >= 0) {
      const span = all.tick_seconds ? LATER.dated : LATER.undated;
      all.lists[place] = (await read(`lists?${queryOf(all.lists[place])}&span=${span}`)).lists[0];
    }
    return all;
  }

  /** Does not wait for the next poll. */
  async hurry() {
    this.show();
    try {
      await this.hear(await read("head"));
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      this.fail(error);
    }
  }

  /** @param {Refused} error */
  fail(error) {
    this.trouble = error;
    this.show();
  }

  /** @param {News} news */
  report = (news) => {
    this.outbox.add(this.owner, news, this.clock.stamp());
    // Its card moves to the top.
    if (news.type === "start") scrollTo(0, 0);
    this.hurry();
  };

  /** @param {Report} report */
  discard = (report) => {
    this.outbox.remove(report);
    this.show();
  };

  get pending() {
    const unsent = this.outbox.reports.filter((report) => report.state === "unsent");
    return [...this.settling, ...unsent].map((report) => report.news);
  }

  get station() {
    return this.lists?.lists.find((list) => list.name === this.owner);
  }

  get jobs() {
    return this.station ? jobsOf(this.station, this.pending) : [];
  }

  actions = {
    report: this.report,
    /** @param {string} operation */
    askQuantity: (operation) => {
      const job = this.jobs.flatMap(partsOf).find((one) => one.operation === operation);
      if (job) askQuantity(job, this.report);
    },
    /** @param {string} operation */
    askLonger: (operation) => {
      // An operator's last stint ends latest.
      const job = this.jobs.filter((one) => one.operation === operation).at(-1);
      if (job) askLonger(job, () => this.clock.present(), this.report);
    },
    askBreakdown: () =>
      this.station && askBreakdown(this.station, () => this.clock.present(), this.report),
  };

  show() {
    const { lists, station, jobs } = this;
    const isViewer = this.head.role === "viewer";
    showTrouble(this.trouble, this.memory.hasFailed && !!this.outbox.next);
    showReceipts(this.outbox, isViewer ? "" : this.owner, jobs, !!this.trouble, this);
    if (!lists) {
      find("#standing").textContent = this.trouble ? this.head.name : "Loading…";
      return;
    }
    document.title = `${station?.name ?? "Floor"} · MISA`;
    document.body.classList.toggle("looking", isViewer);
    find("h1").textContent = station?.name ?? "Pick a list";
    const time = `${lists.tick_seconds ? "" : "Time "}${momentText(lists.time)}`;
    find("#standing").textContent = `${this.head.name} · ${time}${isViewer ? " · view only" : ""}`;
    find("#all").hidden = find("#station").hidden = !station;
    find("#picker").hidden = !!station;
    find("#later").hidden = this.showsLater;
    if (station) {
      if (ownerInAddress() === null) history.replaceState(null, "", `?${queryOf(station)}`);
      if (this.memory.recall("machine")[0] !== station.name)
        this.memory.keep("machine", station.name);
      showStation(station, jobs, this.pending, isViewer ? null : this.actions);
    } else {
      const unknown = `This plant has no machine or operator "${this.owner}".`;
      patch(find("#picker"), [
        !!this.owner && element("p", { class: "problem" }, unknown),
        ...picker(lists.lists),
      ]);
    }
  }
}

/** @param {string} route */
function read(route) {
  return ask(route, undefined, PATIENCE);
}

function ownerInAddress() {
  const query = new URLSearchParams(location.search);
  return query.get("machine") ?? query.get("operator");
}

/**
 * @param {Refused | null} error
 * @param {boolean} mayLose Whether closing the page would lose a report.
 */
function showTrouble(error, mayLose) {
  const sequel = mayLose
    ? "Keep this page open: the browser cannot store its reports."
    : "Reports wait here and are sent by themselves.";
  patch(find("#trouble"), [
    !!error && element("p", { class: "problem" }, `${sentence(error)} ${sequel}`),
  ]);
}

/** @type {Floor | undefined} */
let floor;
follow(
  (head) => {
    if (head.name !== floor?.head.name) noteLastPlant(head.name);
    showPages(head);
    floor ??= new Floor(head);
    return floor.hear(head);
  },
  (error) => {
    // The reports that wait are shown even if the server never tells which plant it has.
    const name = lastPlant();
    if (name !== null) floor ??= new Floor({ name, role: "floor" });
    if (floor) floor.fail(error);
    else {
      find("#standing").textContent = "";
      showTrouble(error, false);
    }
  },
);
