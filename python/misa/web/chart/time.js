// Ticks as a planner reads them: in the plant's time zone, whatever the browser's is.

import { firstWhere } from "./sorted.js";

/** @import { Clock } from "./data.js" */

export const DAY = 86_400_000;
/** @type {Clock} */
const NO_CLOCK = { origin: 0, tick: 1, offsets: [[0, 0]] };

/** @param {Date} wall */
export function dateParts(wall) {
  const [weekday, day, month, year, hour] = wall.toUTCString().replace(",", "").split(" ");
  return { weekday, day: Number(day), month, year, hour: hour.replace(/:00$/, "") };
}

/** @param {Date} wall */
export function dayText(wall) {
  const { weekday, day, month } = dateParts(wall);
  return `${weekday} ${day} ${month}`;
}

/**
 * A moment of the server's answers as a Date whose UTC fields show the plant's wall clock.
 * @param {string} moment
 */
export const wallOf = (moment) => new Date(`${moment.slice(0, 19)}Z`);

export class Time {
  /** @param {Clock | null} clock */
  constructor(clock) {
    this.clock = clock ?? NO_CLOCK;
    this.dated = clock !== null;
  }

  /**
   * A Date whose UTC fields show the plant's wall clock.
   * @param {number} tick
   */
  wall(tick) {
    const { origin, offsets } = this.clock;
    const place = firstWhere(offsets, ([since]) => since > tick);
    return new Date(origin + tick * this.clock.tick + offsets[Math.max(0, place - 1)][1]);
  }

  /** @param {Date} wall */
  tick(wall) {
    const guess = (+wall - +this.wall(0)) / this.clock.tick;
    return guess + (+wall - +this.wall(guess)) / this.clock.tick;
  }

  /**
   * A moment of the server's answers, which is a date on the plant's wall clock if it has one.
   * @param {string | number} moment
   */
  read(moment) {
    return typeof moment === "number" ? moment : this.tick(wallOf(moment));
  }

  /** @param {number} tick */
  moment(tick) {
    const wall = this.wall(tick);
    return this.dated ? `${dayText(wall)} ${dateParts(wall).hour}` : `${tick}`;
  }

  /**
   * For tables. The year is given only where it is not the one in which the plan begins.
   * @param {Date} wall
   */
  shortDay(wall) {
    const { day, month, year } = dateParts(wall);
    return year === dateParts(this.wall(0)).year ? `${day} ${month}` : `${day} ${month} ${year}`;
  }

  /** @param {number} tick */
  shortMoment(tick) {
    const wall = this.wall(tick);
    return this.dated ? `${this.shortDay(wall)} ${dateParts(wall).hour}` : `${tick}`;
  }

  /**
   * The last second of the day that ends at this very tick, or null if none does.
   * @param {number} tick
   */
  dayEnded(tick) {
    if (!this.dated) return null;
    const wall = this.wall(tick);
    // Where the clocks skip 00:00, a day ends at 01:00.
    const skips = tick > 0 && wall.getUTCHours() === 1;
    const before = (skips ? +this.wall(tick - 1) + this.clock.tick : +wall) - 1000;
    return Math.floor(before / DAY) < Math.floor(+wall / DAY) ? new Date(before) : null;
  }

  /**
   * A due date at the end of a day is that day alone.
   * @param {number} tick
   */
  due(tick) {
    const day = this.dayEnded(tick);
    return day ? dayText(day) : this.moment(tick);
  }

  /** @param {number} tick */
  shortDue(tick) {
    const day = this.dayEnded(tick);
    return day ? this.shortDay(day) : this.shortMoment(tick);
  }

  /**
   * Midnight as 24:00, so that what ends just in time does not seem to end a day late.
   * @param {number} tick
   */
  shortEnd(tick) {
    const day = this.dayEnded(tick);
    return day ? `${this.shortDay(day)} 24:00` : this.shortMoment(tick);
  }

  /** @param {number} ticks */
  duration(ticks) {
    if (!this.dated) return ticks.toLocaleString("en");
    const seconds = Math.round((ticks * this.clock.tick) / 1000);
    const counts = { h: Math.floor(seconds / 3600), min: Math.floor(seconds / 60) % 60 };
    const parts = Object.entries({ ...counts, s: seconds % 60 }).filter(([, count]) => count);
    const words = parts.map(([unit, count]) => `${count.toLocaleString("en")} ${unit}`);
    return words.join(" ") || "0 min";
  }
}
