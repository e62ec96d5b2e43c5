// What the set-up page uses of /api/inspect.

export interface Column {
  /** Null for a column that the map fills. */
  letter: string | null;
  title: string;
  use: "read" | "unit" | "carried" | "ignored" | "elsewhere" | "unread" | "blank";
  column: string | null;
  unit: string | null;
  assumed: boolean;
  filled: number;
  samples: string[];
  doubts: string[];
  unknown_statuses: string[];
}

export interface Missing {
  column: string;
  required: boolean;
  effect: string | null;
  candidates: string[];
}

/** If it is not `read`, `table` is what it looks like. */
export interface Sheet {
  table: string | null;
  read: boolean;
  name: string;
  rows: number;
  columns: Column[];
  missing: Missing[];
}

export type MasterTable = "machines" | "shifts" | "holidays" | "operators" | "transport";

/** As a map file has it. Any other key is a table with its rows. */
export interface ExportMap extends Partial<Record<MasterTable, Record<string, unknown>[]>> {
  columns?: Record<string, Record<string, unknown>>;
  sheets?: Record<string, string>;
  settings?: Record<string, unknown>;
  statuses?: Record<string, unknown>;
  ignore?: Record<string, unknown>;
  carry?: Record<string, unknown>;
  fill_down?: Record<string, unknown>;
  answers?: ExportMap[];
  optional?: unknown;
}

export interface Answer {
  purpose: string;
  lines: string[];
  map: ExportMap;
}

export interface Question {
  location: string;
  message: string;
  answers: Answer[];
}

export interface Inspection {
  plannable: boolean;
  size: { orders: number; operations: number; machines: number; start: string | null } | null;
  /** The one that the export or the map states. */
  time_zone: string | null;
  tables: Sheet[];
  missing_tables: string[];
  doubts: string[];
  notes: string[];
  questions: Question[];
  mistakes: string[];
  mistake_codes: string[];
  mistake_count: number;
  map: ExportMap;
  map_text: string;
  /** By table, all that it may have. */
  columns: Record<string, string[]>;
}

/** Changes the map, and has the export read again. */
export type Edit = (change: (map: ExportMap) => void) => void;
