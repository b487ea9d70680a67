// The types of the report's scripts. `PageData`, `Board`, `View`, `Series` and `Metric` are the page's JSON, which
// content.py and page.py in hubeval/reporting describe. `PageData` is their `Report`, a name that browsers have taken.

/** A date, as YYYY-MM-DD. */
type Day = string;
/** Compressed tables, for `unpack`. */
type Packed = string;

/** A table by column, for `rowsOf`. */
interface Table {
  columns: string[];
  values: ((number | boolean | null)[] | { texts: string[]; codes: (number | null)[] })[];
}

interface PageData {
  title: string;
  summary: string;
  version: string;
  boards: Board[];
  baseline: string | null;
  derived: string[];
  locations: [code: string, name: string][];
  ci: number;
  test: string | null;
  account: Table;
  left_out: string[];
  problems: Table;
  problems_note: string;
  provenance: [fact: string, value: string][];
  styles: [model: string, colour: string, dash: number[]][];
  metrics: Metric[];
  terms: [term: string, meaning: string][];
  parts: [metric: string, colour: string][];
  diverging: string[];
  sequential: string[];
}

interface Board {
  target: string;
  output_type: string;
  metric: string;
  headline: string[];
  metrics: string[];
  views: View[];
  unscored: string;
  scored: Record<string, number>;
  sets: Record<string, Packed>;
  availability: Packed;
  series: Series[];
  viewer_note: string;
}

interface View {
  scale: string;
  scale_label: string;
  eval_set: string;
  recent: boolean;
  first: Day | null;
  last: Day | null;
  rounds: number;
  forecasts: number;
  leaderboard: Table;
  verdict: string[];
  skill: string;
  scaled: boolean;
  baseline: string | null;
  featured: string[];
  notes: string[];
  pair_notes: string[];
  commands: string[];
  tables: Packed;
}

interface Series {
  label: string;
  size: number;
  last: Day | null;
  tables: Packed;
}

interface Metric {
  name: string;
  label: string;
  phrase: string;
  about: string;
  nominal: number | null;
  /** Which mean is the best; a number is the ideal value. Skills and ratios are always best when low. */
  best: "lower" | "higher" | number;
}

/** The columns that the scripts read by a fixed name. Each table has some. A metric's is read as `row[metric]`. */
interface Row {
  model?: string;
  location?: string;
  horizon?: number;
  forecast_date?: Day;
  target_end_date?: Day;
  n?: number;
  // The leaderboard.
  rank?: number;
  status?: "regular" | "provisional" | "derived";
  would_rank?: number;
  rank_lower?: number;
  rank_upper?: number;
  share?: number;
  bias?: number;
  // Pairs.
  compare_against?: string;
  mean_scores_ratio?: number;
  adj_pval?: number;
  n_overlap?: number;
  // Calibration.
  quantile_level?: number;
  interval_range?: number;
  bin?: string;
  mid?: number;
  density?: number;
  // The viewer.
  observed?: number;
  predicted?: number;
  lower_90?: number;
  upper_50?: number;
  upper_90?: number;
}

type Tables<Name extends string> = { [name in Name]?: Row[] };

/** What `gather` hands to every section. */
interface Current {
  board: Board;
  view: View | undefined;
  detail: Tables<"pairs" | "horizon" | "location" | "forecast_date">;
  setTables: Tables<"coverage" | "pit" | "observed">;
  boardTables: Tables<"model" | "location">;
  ranking: Row[];
  models: string[];
  leading: string[];
  drawn: string[];
  setFile: string;
  file: string;
}

/** The reader's choices. */
interface State {
  target: string;
  output_type: string | null;
  scale: string | null;
  eval_set: string | null;
  share: number;
  drawn: string[] | null;
  measure?: string;
  availability?: "model" | "location";
  place?: string;
  viewed?: string;
  rival?: string | null;
  mode?: number | "round";
  round?: Day;
  model?: string;
}

interface Card {
  id: string;
  title: string;
  about?: string;
  rows?: object[];
  file?: string;
}

interface Axis {
  domain: number[];
  label?: string;
  log?: boolean;
  dates?: boolean;
  ticks?: number[];
  format?: (value: number) => string;
  narrow?: boolean;
}

interface Point {
  x: number;
  y?: number;
  low?: number;
  high?: number;
  tip?: () => string;
}

/** A line, unless it has `band` (an opacity) or `bars` (a width). */
interface Trace {
  points: Point[];
  colour: string;
  dash?: string;
  width?: number;
  dots?: boolean;
  gap?: number;
  band?: number;
  bars?: number;
}

interface Chart {
  x: Axis;
  y: Axis;
  series: Trace[];
  guide?: number | "diagonal";
  height?: number;
}

interface Column {
  /** Without a key, the table cannot be sorted by this column. */
  key?: string;
  label: string | Node;
  format?(value: string | number): string;
  cell?: (row: Row) => unknown;
  about?: string;
  class?: string;
  header?: boolean;
  /** The first click puts the highest value first. */
  downFirst?: boolean;
}

interface SortOptions {
  memory?: { key?: string; down?: boolean; all?: boolean };
  most?: number;
  noun?: string;
  rowClass?: (row: Row) => string | null;
}

interface HeatOptions {
  models: string[];
  across: string[];
  column: keyof Row;
  value: string;
  colours: typeof RATIO_COLOURS;
  name?: (key: string) => string;
  describe: (row: Row) => string;
  cellClass?: (row: Row) => string | null;
}
