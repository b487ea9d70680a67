// The types of the report's scripts. `PageData`, `TargetOutput`, `View`, `Series` and `Metric` are the page's JSON,
// which content.py and page.py in hubeval/reporting describe. `PageData` is their `Report`, a name that browsers have
// taken.

/** A date, as YYYY-MM-DD. */
type Day = string;
/** Compressed tables, for `unpack`. */
type Packed = string;

/** A table by column, for `rowsOf`. */
interface PlainTable {
  columns: string[];
  values: (string | number | null)[][];
}

/** One that was packed, for `rowsOf`. Each column gives its value in a row. */
interface Table {
  height: number;
  columns: Map<string, (row: number) => string | number | null>;
}

/** How packing.py wrote a column. */
interface PackedColumn {
  name: string;
  /** In bytes. */
  width: number;
  texts?: string[];
  digits?: number;
  decimals?: number;
  steps?: boolean;
  near?: string;
}

/** One location, one horizon, both or neither. */
interface Scope {
  location?: string;
  horizon?: string;
}

type Values = { [column in keyof Scope]: string[] };

interface Piece {
  columns: (keyof Scope)[];
  only: Scope;
  names: string[];
  tables: Packed;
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
  account: PlainTable;
  left_out: string[];
  warnings: { text: string; targets: string[] }[];
  changes: [string, string][];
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
  values: Values;
  sets: Record<string, Piece[]>;
  groups: Record<string, string[]>;
  observed_labels: Record<string, string>;
  series: Series[];
  bands: number[];
  viewer_note: string;
  deadlines: PlainTable | null;
  why_no_versions: string;
  why_unscored: string;
  submissions: PlainTable | null;
}

interface View {
  scale: string;
  scale_label: string;
  eval_set: string;
  first: Day | null;
  last: Day | null;
  rounds: number;
  values: Values;
  leaderboard: PlainTable;
  verdict: string[];
  checks: string[];
  beside: string | null;
  skill: string;
  scaled: boolean;
  set_notes: string[];
  notes: string[];
  commands: string[];
  part_command: string;
  pieces: Piece[];
  profile_interval: number | null;
  profiles: Packed;
}

interface Series {
  label: string;
  within: string;
  location: string | null;
  sets: string[];
  size: number;
  last: Day | null;
  tables: Packed;
}

interface ProblemKind {
  summary: string;
  count: number;
  listed: PlainTable;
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
  width?: string;
  // The facts and the sentences of a part.
  first?: Day;
  last?: Day;
  rounds?: number;
  scaled?: number;
  kind?: string;
  // Submissions.
  team?: string;
  // The account of what was left out.
  scale?: string;
  // Availability.
  models?: number;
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
  deadline?: Day;
  published?: Day;
}

type Tables<Name extends string> = { [name in Name]?: Row[] };

/** What some numbers are of. They have each value of the column `across`. */
interface Shown {
  scope: Scope;
  across?: string;
}

/** What `nearest` finds: rows, the condition that chose them, and the other tables of their piece. */
interface Found extends Shown {
  rows: Row[];
  where: Scope;
  tables: Record<string, Table>;
}

/** That of a whole evaluation set, or of a part of it. */
interface Leaderboard
  extends
    Shown,
    Pick<
      View,
      "first" | "last" | "rounds" | "skill" | "scaled" | "beside" | "verdict" | "checks" | "notes" | "commands"
    > {
  rows: Row[];
  isPart: boolean;
}

/** The selection, as one target and output type can meet it. Without scores, it has no view and no leaderboard. */
interface Ranked {
  targetOutput: TargetOutput;
  view: View | undefined;
  wanted: Scope;
  leaderboard: Leaderboard | undefined;
}

/** The viewer's data. */
interface Curves {
  targetOutput: TargetOutput;
  series: Series;
  forecasts: Row[];
  observed: Row[];
  versions: Row[] | undefined;
}

type FoundTable =
  | "horizons"
  | "peakWeeks"
  | "locations"
  | "rounds"
  | "roundsEverywhere"
  | "pairs"
  | "coverage"
  | "pit"
  | "observed"
  | "submitted"
  | "models";

/** What `gather` hands to every section. */
interface Current extends Ranked {
  everyTarget: Ranked[];
  found: { [name in FoundTable]?: Found };
  profiles: Tables<"answers" | "horizon" | "location" | "season" | "trend" | "phase">;
  curves: Curves | undefined;
  /** The leaderboard's rows, and their models. */
  ranking: Row[];
  models: string[];
  model: string | undefined;
  /** The models that line charts start with, and those that they draw. */
  featured: string[];
  drawn: string[];
  looks: Map<string, Look>;
}

/** The reader's choices, by their names in the address. A sortable table adds `sort-` and its id. */
interface State {
  // The selection.
  target?: string;
  type?: string;
  set?: string;
  scale?: string;
  location?: string;
  horizon?: string;
  model?: string;
  round?: Day;
  section?: string;
  /** The names of what is unfolded. */
  open?: string[];
  // Performance, calibration and availability.
  lines?: string[];
  measure?: string;
  rows?: string;
  // The viewer. `place` is one of a location's series.
  place?: string;
  models?: string[];
  from?: Day;
  to?: Day;
  bands?: string[];
  axis?: string;
  truth?: string;
}

/** A section, or a position in pixels from the top of the page. */
interface Destination {
  section?: string;
  scrolled?: number;
}

interface Look {
  colour: string;
  dash?: string;
  hollow?: boolean;
}

interface Timing {
  isDated: boolean;
  horizons: string[];
  /** The one that is shown for every round. Without it, one `round` of the `rounds` is shown. */
  horizon: string | undefined;
  rounds: Day[];
  round: Day | null;
  rows: Row[];
  /** The time from one observation to the next, and the span of all dates. */
  step: number;
  all: number[];
}

/** The observations as they were known at a round's deadline. */
interface KnownThen {
  rows: Row[];
  deadline: Day;
  published: Day | null;
  name: string | null;
}

interface ForecastChart {
  models: string[];
  looks: Map<string, Look>;
  bands: number[];
  isMedian: boolean;
  units: string;
  log: boolean;
  observed: Row[];
  then: KnownThen | null;
  round: Day | null;
  domain: number[];
  step: number;
  zoom: (span: number[]) => void;
}

interface MetricChart {
  column: string;
  metric: string;
  label: string;
  drawn: string[];
  looks: Map<string, Look>;
  dateDomain?: number[];
  chosenHorizon?: string;
  height?: number;
}

/** What a card's numbers are of, and any `difference` from the selection. */
interface Caption {
  names: string[];
  rounds?: string;
  showsRounds?: boolean;
  difference: string | null;
}

interface Card {
  id: string;
  title: string;
  caption?: Caption;
  about?: string;
  /** What it shows, for a CSV file. */
  records?: () => object[];
}

interface CoverageCard extends Card {
  nominal: (row: Row) => number;
  column: string;
  label: string;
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
  cell?(row: Row): unknown;
  sortValue?(row: Row): unknown;
  /** Its values for a CSV file, by their headings. By default, the one under its label. */
  saved?(row: Row): object;
  /** The table is sorted by it until the reader chooses another. */
  sortsFirst?: boolean;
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
  pinned?: Row[];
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
  chosenModel?: string;
  chosenColumn?: string;
}
