// What the board uses of /api/order and /api/missing-reports.

/** A date with the plant's time of day, or ticks in a plant without dates. */
export type Moment = string | number;

export interface Step {
  operation: string;
  state: string;
  machine: string | null;
  resources: string[];
  start: Moment | null;
  end: Moment | null;
  pinned: boolean;
  quantity: number | null;
  good: number;
  scrap: number;
  after: string[];
  outside: boolean;
  machines: string[];
  operators: string[];
}

export interface OrderSteps {
  name: string;
  state: string;
  reason: string | null;
  quantity: number | null;
  due: Moment | null;
  finish: Moment | null;
  tardiness: number;
  carried: Record<string, string>;
  steps: Step[];
}

export interface MissingReport extends Step {
  order: string;
  missing: "start" | "finish";
  since: Moment;
  carried: Record<string, string>;
}
