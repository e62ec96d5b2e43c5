// Ticks as a planner reads them: in the plant's time zone, whatever the browser's is.

import { firstWhere } from "./sorted.js";

/** @import { Clock } from "./data.js" */

export const DAY = 86_400_000;
const HOUR = DAY / 24;
/** @type {Clock} */
const NO_CLOCK = { origin: 0, tick: 1, offsets: [[0, 0]] };

/** @param {Date} wall */
export function dateParts(wall) {
  const [weekday, day, month, year, hour] = wall.toUTCString().replace(",", "").split(" ");
  return { weekday, day: Number(day), month, year, hour: hour.slice(0, 5) };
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

/** @param {string | number} moment Of the server's answers, as for the next two. */
export function momentText(moment) {
  if (typeof moment === "number") return `${moment}`;
  return `${dayText(wallOf(moment))} ${dateParts(wallOf(moment)).hour}`;
}

/** @param {string | number} moment */
export function dateText(moment) {
  return typeof moment === "number" ? `${moment}` : dayText(wallOf(moment));
}

/**
 * The end of a day as that day alone.
 * @param {string | number} moment
 */
export function dueText(moment) {
  if (typeof moment === "number" || +wallOf(moment) % DAY) return momentText(moment);
  return dayText(new Date(+wallOf(moment) - DAY));
}

/**
 * Time that passes, in the words of `misa.model.wording.length_text`: "3.4 h", "2.6 days".
 * @param {number} ticks
 * @param {number | null} tickSeconds Null in a plant without dates.
 * @returns {string}
 */
export function lengthText(ticks, tickSeconds) {
  if (tickSeconds === null) return ticks.toLocaleString("en");
  if (ticks < 0) return `-${lengthText(-ticks, tickSeconds)}`;
  const minutes = Math.round((ticks * tickSeconds) / 60);
  if (minutes < 60) return ticks && !minutes ? "under 1 min" : `${minutes} min`;
  const twoDigits = (/** @type {number} */ unit) => {
    const tenths = Math.round((10 * minutes) / unit);
    return (tenths < 100 ? tenths / 10 : Math.round(minutes / unit)).toLocaleString("en");
  };
  if (minutes < 23.5 * 60) return `${twoDigits(60)} h`;
  const days = twoDigits(24 * 60);
  return days === "1" ? "1 day" : `${days} days`;
}

/**
 * Hours of work, in the words of `misa.model.wording.work_text`: "1 h 20 min", "61 h".
 * @param {number} ticks
 * @param {number | null} tickSeconds
 * @returns {string}
 */
export function workText(ticks, tickSeconds) {
  if (ticks < 0) return `-${workText(-ticks, tickSeconds)}`;
  const minutes = Math.round((ticks * (tickSeconds ?? 0)) / 60);
  if (minutes < 60) return lengthText(ticks, tickSeconds);
  if (minutes >= 10 * 60 || minutes % 60 === 0)
    return `${Math.round(minutes / 60).toLocaleString("en")} h`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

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

  /**
   * A forecast does not know the minute. It goes up to the full hour, so that it stays safe.
   * @param {number} tick
   */
  fullHour(tick) {
    const past = this.dated ? +this.wall(tick) % HOUR : 0;
    return past ? tick + (HOUR - past) / this.clock.tick : tick;
  }

  /** @param {number} ticks */
  duration(ticks) {
    return lengthText(ticks, this.dated ? this.clock.tick / 1000 : null);
  }

  /** @param {number} ticks */
  work(ticks) {
    return workText(ticks, this.dated ? this.clock.tick / 1000 : null);
  }
}
