// The answer of /api/review. views/review/figures.py says what the fields mean.

export type Moment = string | number;

export interface Kept {
  orders: number;
  on_time: number;
  presumed: number;
  share: number | null;
}

export interface Worked {
  steps: number;
  standard: number;
  actual: number;
  ratio: number | null;
}

/** Of the whole period, or of a day or week. */
export interface Figures {
  since: Moment;
  until: Moment;
  shipped: number;
  on_time: { against_due: Kept; against_promised: Kept };
  followed: { starts: number; in_turn: number; share: number | null; usual_gap: number | null };
  worked: Worked | null;
}

export interface Outcome {
  name: string;
  item: string | null;
  quantity: number | null;
  state: string;
  due: Moment | null;
  promised: Moment | null;
  finish: Moment | null;
  tardiness: number;
  carried: Record<string, string>;
}

export interface Centre extends Pick<Figures, "followed"> {
  name: string;
  worked: Worked;
}

export interface Review extends Omit<Figures, "shipped"> {
  shipped: Outcome[];
  not_shipped: Outcome[];
  timed_since: Moment | null;
  centres: Centre[];
  by: "day" | "week";
  stretches: Figures[];
  tick_seconds: number | null;
}
