// The page's one selection, and the data for it. A `TargetOutput` is one target and output type. A `View` is its scores
// on one scale, in one evaluation set. A `Scope` narrows those to a location, a horizon or both.

/** @type {(keyof Scope)[]} */
const NARROWING = ["location", "horizon"];
/** The ways in which a table may be split, from the narrowest. @type {(keyof Scope)[][]} */
const SPLITS = [NARROWING, ["location"], ["horizon"], []];

/** One for each output type that the target has. */
const outputsOf = (target) => TARGET_OUTPUTS.filter((targetOutput) => targetOutput.target === target);

function targetOutputOf(target, outputType) {
  const ofTarget = outputsOf(outputsOf(target).length ? target : TARGET_OUTPUTS[0].target);
  return ofTarget.find((targetOutput) => targetOutput.output_type === outputType) ?? ofTarget[0];
}

function viewOf(/** @type {TargetOutput} */ targetOutput) {
  const scale = targetOutput.views.some((view) => view.scale === state.scale)
    ? state.scale
    : targetOutput.views[0]?.scale;
  const views = targetOutput.views.filter((view) => view.scale === scale);
  return views.find((view) => view.eval_set === state.set) ?? views[0];
}

/** The reader's location and horizon, where the target has forecasts for them. @returns {Scope} */
function wantedOf(/** @type {TargetOutput} */ { values }) {
  const columns = NARROWING.filter((column) => values[column]?.includes(state[column]));
  return Object.fromEntries(columns.map((column) => [column, state[column]]));
}

/**
 * The rows of the table `name` that come nearest to what is wanted. They have each value of the column `across`.
 * @type {(pieces: Piece[], name: string, wanted: Scope, across?: keyof Scope) => Promise<Found | undefined>}
 */
async function nearest(pieces, name, wanted, across) {
  for (const columns of SPLITS) {
    const piece = pieces.find((piece) => piece.names.includes(name) && String(piece.columns) === String(columns));
    const narrowed = columns.filter((column) => column !== across);
    if (!piece || (across && !columns.includes(across)) || !narrowed.every((column) => column in wanted)) continue;
    const where = Object.fromEntries(narrowed.map((column) => [column, wanted[column]]));
    const tables = await unpack(piece.tables);
    const rows = rowsOf(tables[name], where);
    if (rows.length) return { rows, scope: { ...piece.only, ...where }, across, where, tables };
  }
  return undefined;
}

const shellQuoted = (text) => (/^[\w=.-]+$/.test(text) ? text : `'${text.replaceAll("'", `'"'"'`)}'`);

/**
 * The leaderboard that comes nearest to what is wanted.
 * @type {(targetOutput: TargetOutput, view: View | undefined, wanted: Scope) => Promise<Leaderboard | undefined>}
 */
async function leaderboardOf(targetOutput, view, wanted) {
  if (!view) return undefined;
  const part = await nearest(view.pieces, "leaderboard", wanted);
  if (!part) return { ...view, rows: rowsOf(view.leaderboard), scope: view.pieces[0].only, isPart: false };
  const [{ first, last, rounds, scaled }] = rowsOf(part.tables.facts, part.where);
  const sentences = groupBy(rowsOf(part.tables.sentences, part.where), "kind");
  const ofKind = (kind) => (sentences.get(kind) ?? []).map((row) => row.sentence);
  const conditions = Object.entries(part.where).map(([column, value]) => shellQuoted(`${column}=${value}`));
  return {
    rows: part.rows,
    scope: part.scope,
    isPart: true,
    first,
    last,
    rounds,
    scaled: Boolean(scaled),
    skill: `${targetOutput.metric}_${scaled ? "scaled_" : ""}relative_skill`,
    beside: view.beside,
    verdict: ofKind("verdict"),
    checks: ofKind("check"),
    notes: ["Only these forecasts count, also in deciding which models are regular.", ...ofKind("note")],
    commands: [[view.part_command, ...conditions].join(" --where ")],
  };
}

/** @returns {Promise<Ranked>} */
async function rankedOf(/** @type {TargetOutput} */ targetOutput) {
  const view = viewOf(targetOutput);
  const wanted = wantedOf(targetOutput);
  return { targetOutput, view, wanted, leaderboard: await leaderboardOf(targetOutput, view, wanted) };
}

/** The selection's leaderboard of each target and output type that has scores. */
const everyLeaderboard = () => Promise.all(TARGET_OUTPUTS.filter(({ views }) => views.length > 0).map(rankedOf));

/** @type {(ranked: Ranked) => Promise<Current["found"]>} */
async function tablesOf({ targetOutput, view, wanted }) {
  const scores = view?.pieces ?? [];
  const forecasts = view ? targetOutput.sets[view.eval_set] : Object.values(targetOutput.sets)[0];
  const searches = {
    horizons: nearest(scores, "leaderboard", wanted, "horizon"),
    peakWeeks: nearest(scores, "peak_weeks", wanted),
    locations: nearest(scores, "leaderboard", wanted, "location"),
    rounds: nearest(scores, "rounds", wanted),
    roundsEverywhere: nearest(scores, "rounds", wanted.horizon ? { horizon: wanted.horizon } : {}),
    pairs: nearest(scores, "pairs", wanted),
    coverage: nearest(forecasts, "coverage", wanted),
    pit: nearest(forecasts, "pit", wanted),
    observed: nearest(forecasts, "observed", wanted),
    submitted: nearest(forecasts, "submitted", wanted),
    models: nearest(forecasts, "models", wanted, "location"),
  };
  const entries = Object.entries(searches).map(async ([name, search]) => [name, await search]);
  return Object.fromEntries(await Promise.all(entries));
}

/** Every model that has a score anywhere, by name. */
const SCORED_MODELS = distinct(
  TARGET_OUTPUTS.flatMap(({ views }) => views).flatMap(
    ({ leaderboard: { columns, values } }) => /** @type {string[]} */ (values[columns.indexOf("model")]),
  ),
).sort(byName);

/** The reader's model; else the hub's ensemble; else the best of the whole set. */
function modelOf(/** @type {Ranked} */ { view }, models) {
  if (SCORED_MODELS.includes(state.model) || models.includes(state.model)) return state.model;
  const ofSet = rowsOf(view?.leaderboard).map((row) => row.model);
  return ofSet.includes(REPORT.ensemble) ? REPORT.ensemble : ofSet[0];
}

/** @returns {Promise<Current>} */
async function gather() {
  const targetOutput = targetOutputOf(state.target, state.type);
  const everyTarget = await everyLeaderboard();
  const ranked = everyTarget.find((other) => other.targetOutput === targetOutput) ?? (await rankedOf(targetOutput));
  const [found, profiles, curves] = await Promise.all([
    tablesOf(ranked),
    unpackRows(ranked.view?.profiles),
    curvesOf(ranked),
  ]);
  const ranking = ranked.leaderboard?.rows ?? [];
  const models = ranking.map((row) => row.model);
  const model = modelOf(ranked, models);
  const featured = featuredAmong(ranking, [targetOutput.baseline, REPORT.ensemble, model]);
  const drawn = chosenAmong(models, state.lines, featured);
  const looks = looksOf(drawn, { targetOutput, featured });
  return { ...ranked, everyTarget, found, profiles, curves, ranking, models, model, featured, drawn, looks };
}

/** While the reader reads, the tables that a choice of location would need are unpacked. */
async function unpackAhead(/** @type {Ranked} */ { targetOutput, view }, isStopped) {
  for (const piece of view ? [...view.pieces, ...targetOutput.sets[view.eval_set]] : []) {
    if (!isStopped()) await unpack(piece.tables);
  }
}

// The choices that make no sense in another evaluation set, and those that make none for another target.
const OF_SET = { round: null, from: null, to: null };
const OF_TARGET = { ...OF_SET, place: null, lines: null, models: null };

const chooseSet = (set) => select({ set, ...OF_SET });
const chooseLocation = (place) => select({ location: place, place: null });
const chooseHorizon = (horizon) => select({ horizon });

/** It joins the models that the reader has put in the charts. `section` is the one to go to, if any. */
function chooseModel(model, section) {
  const joined = (models) => models && distinct([...models, model]);
  return select({ model, lines: joined(state.lines), models: joined(state.models), ...(section && { section }) });
}
