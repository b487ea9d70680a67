// The types of the report's scripts. `PageData`, `TargetOutput`, `View`, `Series` and `Metric` are the page's JSON,
// which content.py and page.py in hubeval/reporting describe. `PageData` is their `Report`, a name that browsers have
// taken.

/** A date, as YYYY-MM-DD. */
type Day = string;
/** Compressed tables, for `unpack`. */
type Packed = string;

/** A table by column, for `rowsOf`. */
interface Table {
  columns: string[];
  values: ((number | boolean | null)[] | { texts: (string | null)[]; steps: number[] })[];
}

interface PageData {
  title: string;
  summary: string;
  version: string;
  target_outputs: TargetOutput[];
  unscored: string[];
  colours: [model: string, colour: string][];
  cards: [model: string, card: { team: string; name: string; method: string; link: string }][];
  ensemble: string | null;
  derived: string[];
  locations: [code: string, name: string][];
  ci: number;
  rule: string;
  test_decides: boolean;
  account: Table;
  left_out: string[];
  warnings: { text: string; targets: string[] }[];
  problems: ProblemKind[];
  provenance: [fact: string, value: string][];
  metrics: Metric[];
  terms: [term: string, meaning: string][];
  parts: [metric: string, colour: string][];
  diverging: string[];
  sequential: string[];
}

/** All that the page shows of one target and output type. */
interface TargetOutput {
  target: string;
  output_type: string;
  title: string;
  units: string;
  metric: string;
  headline: string[];
  metrics: string[];
  baseline: string | null;
  label_notes: Record<string, string>;
  views: View[];
  scored: Record<string, number>;
  sets: Record<string, Packed>;
  availability: Packed;
  series: Series[];
  bands: number[];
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
  checks: string[];
  beside: string | null;
  skill: string;
  scaled: boolean;
  featured: string[];
  notes: string[];
  commands: string[];
  part_command: string;
  tables: Packed;
  profiles: Packed;
  profile_interval: number | null;
}

interface Series {
  label: string;
  location: string | null;
  size: number;
  last: Day | null;
  tables: Packed;
}

interface ProblemKind {
  summary: string;
  count: number;
  listed: Table;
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
  verdict_baseline?: string;
  verdict_ensemble?: string;
  verdict_against?: string;
  beside_skill_lower?: number;
  ensemble_skill_lower?: number;
  rounds_won?: number;
  rounds_compared?: number;
  // Pairs and profiles.
  skill?: number;
  skill_lower?: number;
  skill_upper?: number;
  verdict?: string;
  // Profiles.
  coverage?: number;
  column?: string;
  sentence?: string;
  // Pairs.
  compare_against?: string;
  mean_scores_ratio?: number;
  pval?: number;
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
  as_of?: Day;
  until?: Day;
}

type Tables<Name extends string> = { [name in Name]?: Row[] };

/** What `gather` hands to every section. */
interface Current {
  targetOutput: TargetOutput;
  view: View | undefined;
  detail: Tables<"pairs" | "horizon" | "location" | "forecast_date">;
  profiles: Tables<"answers" | "horizon" | "location" | "season" | "trend" | "phase">;
  setTables: Tables<"coverage" | "pit" | "observed">;
  availabilityTables: Tables<"model" | "location">;
  ranking: Row[];
  models: string[];
  drawn: string[];
  looks: Map<string, Look>;
  setFile: string;
  file: string;
}

/** The reader's choices, by their names in the address. A sortable table adds `sort-` and its id. */
interface State {
  section?: string;
  target?: string;
  type?: string;
  scale?: string;
  set?: string;
  /** The names of what is unfolded. */
  open?: string[];
  // The leaderboard.
  location?: string;
  horizon?: string;
  // Performance, calibration, availability, "When to trust" and the scorecard.
  lines?: string[];
  measure?: string;
  rows?: string;
  model?: string;
  // The viewer.
  place?: string;
  models?: string[];
  ahead?: string;
  round?: Day;
  from?: Day;
  to?: Day;
  bands?: string[];
  axis?: string;
  truth?: string;
}

/** The column to show as skill, and whether it is scaled by the baseline's. */
interface Skill {
  skill: string;
  scaled: boolean;
  /** The scale whose skill stands beside it. */
  beside?: string | null;
}

/** The leaderboard of one location or horizon. */
interface Part extends Skill {
  column: string;
  name: string;
  rows: Row[];
}

interface Look {
  colour: string;
  dash?: string;
  hollow?: boolean;
}

/** How the reader wants forecasts drawn. */
interface ForecastLook {
  models: string[];
  looks: Map<string, Look>;
  bands: number[];
  units: string;
  log: boolean;
}

interface Picture extends ForecastLook {
  tables: Tables<"forecasts" | "observed" | "versions">;
  /** Empty where the chart is not of one round. */
  rounds: Day[];
  view: View | undefined;
}

interface ForecastChart extends ForecastLook {
  observed: Row[];
  /** The observations as they were known in the round. */
  then: Row[] | null;
  round: Day | null;
  domain: number[];
  /** The time from one observation to the next. */
  step: number;
  zoom: (span: number[]) => void;
}

interface Card {
  id: string;
  title: string;
  about?: string;
  rows?: object[] | (() => object[]);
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
interface Trace extends Look {
  points: Point[];
  width?: number;
  dots?: boolean;
  gap?: number;
  band?: number;
  outlined?: boolean;
  bars?: number;
}

interface Chart {
  /** For readers who cannot see it. By default, the labels of the axes. */
  name?: string;
  x: Axis;
  y: Axis;
  series: Trace[];
  guide?: number | "diagonal";
  marker?: { at: number; text: string };
  zoom?: (span: number[]) => void;
  height?: number;
}

interface Dot {
  label: string;
  value: number;
  low?: number;
  high?: number;
  verdict?: string;
  tip: string;
}

interface DotPlot {
  /** For readers who cannot see it. */
  name: string;
  dots: Dot[];
  axis: Axis;
  guide: number;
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
  /** Left out of a wide leaderboard, unless the reader asks for all columns. */
  secondary?: boolean;
}

interface SortOptions {
  most?: number;
  noun?: string;
  rowClass?: (row: Row) => string | null;
}

interface HeatOptions {
  title: string;
  models: string[];
  across: string[];
  column: keyof Row;
  value: string;
  colours: typeof RATIO_COLOURS;
  name?: (key: string) => string;
  describe: (row: Row) => string;
  cellClass?: (row: Row) => string | null;
}
