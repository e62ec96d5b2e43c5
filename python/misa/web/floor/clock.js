// Dates each report at its tap, so that one which is delivered late still tells when it happened.
//
// A live plant's time is counted on from the last that was heard, so a device whose clock is set
// wrong does no harm. A plant whose start has just passed becomes live with its first report. In
// any other the time stands still, and whoever reports may move it on.

import { find } from "../chart/dom.js";
import { DAY, wallOf } from "../chart/time.js";
import { wallNow } from "../client/zones.js";
import { hasOffset, momentIn, momentText, takeMoments } from "./moments.js";

/** @import { Head } from "../client/api.js" */
/** @import { Lists, Moment, Report, Stamp } from "./data.js" */

// No tap moves a plant's time on by more than a long weekend unasked: all the work in between
// would be presumed done.
const LONGEST_LEAP = 4 * DAY;
// In milliseconds. A report that waited longer is late.
const PROMPT = 60_000;

export class Clock {
  #field = find("#at", HTMLInputElement);
  #catchingUp = find("#catching-up input", HTMLInputElement);
  /** @type {"no" | "yes" | "used"} */
  #typed = "no";
  #live = false;
  #ticks = 0;
  #heard = 0;
  /** @type {Moment} */
  #time = 0;
  #tick = 0;
  /** @type {string | undefined} The plant's, where its dates have no offset to tell it. */
  zone;

  constructor() {
    this.#field.addEventListener("input", () => {
      this.#typed = "yes";
    });
    this.#catchingUp.addEventListener("change", () => this.#show());
  }

  /**
   * @param {Head} head
   * @param {Lists} lists
   */
  hear(head, lists) {
    [this.#live, this.#ticks, this.#heard] = [head.live, head.time ?? 0, Date.now()];
    [this.#time, this.#tick] = [lists.time, (lists.tick_seconds ?? 0) * 1000];
    if (this.#typed === "used") this.#typed = "no";
    this.#show();
  }

  /**
   * For a report that is made now. A typed time serves until the plant has heard of it.
   * @returns {Stamp}
   */
  stamp() {
    if (this.#runs) {
      const at = this.#ticks + Math.floor(this.#lag / this.#tick);
      return { at, by: this.#live ? "plant" : "device" };
    }
    const typed = this.#typed === "no" ? undefined : momentIn(this.#field);
    if (this.#typed === "yes") this.#typed = "used";
    return { at: typed ?? this.#ticks, by: "hand" };
  }

  /**
   * The time that a report would have, as a wall clock in milliseconds, or in ticks.
   * @returns {number}
   */
  present() {
    const typed = !this.#runs && this.#typed !== "no" && this.#field.valueAsNumber;
    if (typeof this.#time === "number") return typed || this.#time;
    return typed || +wallOf(this.#time) + (this.#runs ? this.#lag : 0);
  }

  // How far the real time is ahead of the plant's as last heard, in milliseconds.
  get #lag() {
    if (this.#live) return Math.max(0, Date.now() - this.#heard);
    if (typeof this.#time === "number") return -1;
    if (hasOffset(this.#time)) return Date.now() - Date.parse(this.#time);
    try {
      return +wallNow(this.zone) - +wallOf(this.#time);
    } catch {
      // The zone is newer than the browser. Reports are then dated by hand.
      return -1;
    }
  }

  get #runs() {
    return this.#live || (this.#lag >= 0 && (this.#lag < LONGEST_LEAP || this.#catchingUp.checked));
  }

  #show() {
    find("#clock").classList.toggle("live", this.#live);
    find("#clock summary").textContent = `The clock stands at ${momentText(this.#time)}`;
    find("#clock-note").textContent = this.#runs
      ? "The next report moves it on to the real time."
      : "This plant does not go by the real time. A report with a later time moves its clock on.";
    find("#dating").hidden = this.#runs;
    find("#catching-up").hidden = this.#lag < LONGEST_LEAP;
    takeMoments(this.#field, this.#time);
    if (this.#typed === "no" && document.activeElement !== this.#field)
      this.#field.value = `${this.#time}`.slice(0, 16);
  }
}

/**
 * The `at` to send. Without one, the server goes by its own clock, which makes the plant live.
 * @param {Report} report
 * @param {Head} head As it is now.
 */
export function timeToSend({ stamp, tapped }, head) {
  if (stamp.by === "device" && Date.now() - tapped < PROMPT) return undefined;
  // A live plant refuses a report from the future, as after a jump of the device's clock.
  const isCounted = head.live && stamp.by !== "hand";
  return isCounted ? Math.min(Number(stamp.at), head.time ?? 0) : stamp.at;
}
