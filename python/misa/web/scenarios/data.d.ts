// The answers of /api/scenarios, as misa/live/scenarios.py and misa/views/scenarios.py make them.

type Moment = string | number;

export interface KeptChange {
  terms: Record<string, unknown>;
  description: string;
  notes: string[];
  problem: string | null;
}

export interface Scenario {
  name: string;
  changes: KeptChange[];
  applied: number | null;
}

export interface Figures {
  on_time: number;
  late: number;
  blocked: number;
  total_tardiness: number;
  expected_late: number;
  expected_tardiness: number;
  load: { centre: string; kind: string; open: number; booked: number }[];
}

export interface ChangedOrder {
  order: string;
  old_state: string | null;
  state: string;
  finish: Moment | null;
  later_by: number | null;
  tardiness: number;
}

export interface Outcome {
  name: string;
  figures: Figures | null;
  changed: ChangedOrder[];
  problem: string | null;
  notes: string[];
}

export interface Comparison {
  event: number;
  time: Moment;
  until: Moment;
  times_stray: boolean;
  baseline: Figures;
  scenarios: Outcome[];
}

export interface Run {
  number: number;
  done: number;
  plans: number;
  comparison: Comparison | null;
  error: string | null;
  tick_seconds: number | null;
}
