// What the floor page uses of /api/lists, and what it keeps of a report.

/** A date with the plant's time of day, or ticks in a plant without dates. */
export type Moment = string | number;

export interface OnDuty {
  name: string;
  start: Moment;
  end: Moment;
  task: "changeover" | "set" | "run";
  takes_over_from: string | null;
}

export interface MissedWait {
  successor: string;
  until: Moment;
  is_past: boolean;
}

export interface Lot {
  operation: string;
  order: string;
  cancelled: boolean;
  due: Moment | null;
  quantity: number | null;
  good: number;
  scrap: number;
  carried: Record<string, string>;
}

export interface Line extends Lot {
  machine: string;
  resources: string[];
  start: Moment;
  end: Moment | null;
  state: string;
  setup: number;
  setup_start: Moment | null;
  previous_family: string | null;
  family: string | null;
  parts: string;
  parts_expected: Moment | null;
  waits_for: string[];
  duties: OnDuty[];
  task: OnDuty["task"];
  takes_over_from: string | null;
  latest_start: Moment | null;
  load: Lot[];
}

export interface Overdue extends Lot, Pick<Line, "machine" | "resources" | "start" | "state"> {
  end: Moment;
  start_reported: boolean;
}

export interface WorkList {
  name: string;
  kind: string;
  shop: string;
  since: Moment;
  until: Moment;
  lines: Line[];
  overdue: Overdue[];
  outages: { since: Moment; until: Moment | null }[];
  missed_waits: MissedWait[];
}

export interface Lists {
  event: number;
  time: Moment;
  tick_seconds: number | null;
  lists: WorkList[];
}

/** The body of an event, less its id and time. */
export interface News {
  type: "start" | "finish" | "progress" | "overrun" | "reopen" | "down" | "up";
  operation?: string;
  machine?: string;
  resources?: string;
  quantity?: number;
  scrap?: number;
  remaining?: number;
  until?: Moment;
}

/** When a report was made, and by which clock. */
export interface Stamp {
  at: Moment;
  by: "plant" | "device" | "hand";
}

export interface Report {
  id: string;
  /** The machine or operator on whose page it was made. */
  station: string;
  news: News;
  stamp: Stamp;
  /** By the device's clock, in milliseconds. */
  tapped: number;
  /** Whether it has been on its way, and so may have arrived. */
  tried?: boolean;
  state: "unsent" | "sent" | "refused";
  /** The server's description of it, or why it was refused. */
  answer?: string;
  notes?: string[];
}
