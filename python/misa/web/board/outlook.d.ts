// What the board reads of the server's answers. `Outlook` is that of `misa.live.outlook`.

import type { Data } from "../chart/data.js";

// A date, or ticks in a plant without dates.
export type When = string | number;

export interface OpenOrder {
  name: string;
  quantity: number | null;
  blocked: string | null;
  held: boolean;
  awaits_confirmation: boolean;
  promised: number | null;
}

export interface FaultyOrder {
  order: string;
  faults: string[];
}

export interface Standing {
  open_orders: OpenOrder[];
  late_orders: number;
  total_tardiness: number;
}

export interface Outlook extends Standing {
  event: number;
  present: string;
  chart: Data;
  at_risk: string[];
  progress: string[];
  choices: number[][];
  pinned: number[];
  queued: number[];
  downtime: [resource: number, since: number, until: number | null][];
  outages: [resource: number, since: number, until: number | null][];
  overdue_parts: { operation: string; order: string; vendor: string; due: number; end: number }[];
  missed_waits: { successor: string; until: number; start: number | null; is_past: boolean }[];
  faulty: FaultyOrder[];
  // It lacks the causes and the forecast.
  is_sketch?: true;
  // Only in a preview.
  before?: Standing;
}

export interface Change {
  route: string;
  fields: Record<string, unknown>;
  files?: File[];
  // What it is for, which the plant's own words do not tell.
  heading?: string;
}

export interface OrderState {
  name: string;
  due: When | null;
  finish: When | null;
  tardiness: number;
  reason: string | null;
}

export interface NewChance {
  order: string;
  old_chance: number | null;
  chance: number;
}

export interface Update {
  event: number | null;
  based_on: number | null;
  description: string;
  repeated: boolean;
  moved: unknown[];
  reassigned: unknown[];
  withdrawn: number[];
  released: { operation: string; reason: string }[];
  entered: OrderState[];
  blocked: OrderState[];
  new_finishes: { order: string; due: When | null; old_finish: When; finish: When }[];
  new_chances: NewChance[];
  faulty?: FaultyOrder[];
  changes?: { what: string; name: string; detail: string }[];
  notes: string[];
}

export interface Delay {
  order: string;
  extra: number;
}

export interface Quote {
  offers: {
    order: string;
    asked: When | null;
    promise: When | null;
    rushed: When | null;
    safe: When | null;
    chance: number | null;
    blocked: string | null;
  }[];
  delays: Delay[];
  notes: string[];
}

export interface Remedy {
  description: string;
  finish: When;
  tardiness: number;
  gain: number;
  delays: Delay[];
  moved: number;
  total_tardiness: number;
  notes: string[];
  chance: number | null;
  new_chances: NewChance[];
  actions: { method: string; arguments: Record<string, unknown> }[];
}

export interface Advice {
  total_tardiness: number;
  chance: number | null;
  remedies: Remedy[];
  tried: { description: string; reason: string }[];
}

export interface PastEvent {
  number: number;
  time: When;
  description: string;
  moved: number;
  total_tardiness: number;
  withdrawn_by: number | null;
}
