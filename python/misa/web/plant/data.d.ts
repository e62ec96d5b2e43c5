// What /api/master-data answers.

interface Worker {
  name: string;
  hours: string;
  pattern: string | null;
  /** No export lists it. */
  entered: boolean;
}

export interface Machine extends Worker {
  shop: string;
  centres: string[];
  load_capacity: number | null;
  like: string | null;
}

export interface Operator extends Worker {
  skills: string[];
  stands_in_for: string[];
}

export interface Pattern {
  name: string | null;
  hours: string;
  members: string[];
}

export interface Holiday {
  first_day: string;
  last_day: string;
}

export interface Trip {
  origin: string;
  target: string;
  length: number;
}

export interface MasterData {
  shops: string[];
  machines: Machine[];
  operators: Operator[];
  patterns: Pattern[];
  holidays: Holiday[];
  transport: Trip[];
  retired: { name: string; kind: string }[];
  tick_seconds: number | null;
}
