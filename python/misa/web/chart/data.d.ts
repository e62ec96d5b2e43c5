// What `misa.views.report.page_data` writes. Times are ticks, and numbers refer to lists by position.

export interface Clock {
  origin: number;
  tick: number;
  offsets: [tick: number, milliseconds: number][];
}

export interface Resource {
  name: string;
  title: string;
  kind: "machine" | "operator" | "tool" | "vendor";
  shop: number | null;
  group: string;
  calendar: number;
  load: string;
  peak: number;
}

export type Task = "changeover" | "set" | "run";

export interface Duty {
  resource: number;
  start: number;
  end: number;
  task: Task;
}

export interface Roster {
  /** All of them, by time. Empty if one crew does it all. */
  duties: Duty[];
  /** The share of each operator that its run takes. */
  attention: number;
  /** How full its oven is, from 0 to 1. */
  fill: number;
}

export interface Moment {
  number: number;
  text: string;
  time: number;
  w1: number;
  w2: number;
}

export interface View {
  event: Moment | null;
  places: number[];
  /** The wait after the last step of each order that has one. */
  waits?: [order: number, wait: number][];
  /** Those that differ from the view before. */
  rosters?: [
    index: number,
    duties: [number, number, number, Task][],
    attention: number,
    fill: number,
  ][];
  dues: [order: number, due: number | null][];
}

export type Interval = [start: number, end: number];

export interface Explanation {
  cause: string;
  earliest: number;
  chain: [number, number, number, [number, number, string, string?][], ...number[]][];
}

export interface Forecast {
  /** Of being on time, from 0 to 1. It is for sorting: a reader sees `text`. */
  chance: number;
  text: string;
  atRisk: boolean;
  likely: number;
  safe: number;
}

export interface Data {
  clock: Clock | null;
  span: Interval;
  shops: string[];
  transport: number[][];
  resources: Resource[];
  rows: number[];
  crews: number[][] | null;
  closed: Interval[][];
  products: { name: string; arrival: number; weight: number }[];
  operations: { name: string[]; job: string[]; product: number[]; before: number[][] };
  rules: Record<number, [waitAfter: number, atBreak: string, transfer: number]>;
  longestWaits: Record<number, number>;
  sameMachine: Record<number, string>;
  carried: { title: string; of: "product" | "operation"; texts: string[]; which: number[] }[];
  views: View[];
  eventCount: number;
  /** For the orders of the final plan. Empty where times are exact. */
  forecasts: (Forecast | null)[];
  parts: string[];
  explanations: Explanation[];
}

export interface Order {
  index: number;
  name: string;
  arrival: number;
  weight: number;
  operations: number[];
  placed: number[];
  due: number | null;
  finish: number;
  lateness: number;
  forecast: Forecast | null;
}

export interface Wait {
  resource: number;
  time: number;
  behind: string;
  /** Words to follow an order's name, where the three above do not tell it all. */
  words?: string;
}

export interface Step {
  index: number;
  ready: number;
  paced: number;
  waits: Wait[];
  parts: Record<string, number>;
}

export interface Places {
  machine: Int32Array;
  start: Float64Array;
  end: Float64Array;
  crew: Int32Array;
}
