// The answers of /api/lists/printed and /api/orders.

import type { Moment, Outcome } from "../review/data.js";

export interface Line {
  start: Moment;
  end: Moment | null;
  operation: string;
  quantity: string;
  company: string;
  parts: string;
  state: string;
  orders: string;
  due: Moment | null;
  setup: string[][];
  duties: string[][];
  carried: string[][];
}

export interface List {
  name: string;
  since: Moment;
  until: Moment;
  warnings: string[];
  lines: Line[];
  overdue: string[];
}

export interface OpenOrders {
  time: Moment;
  tick_seconds: number | null;
  orders: (Outcome & {
    chance: number | null;
    safe_finish: Moment | null;
    done: number;
    operations: number;
    reason: string | null;
  })[];
}
