"""Everything that the report shows of one target and output type."""

from dataclasses import dataclass, field
from itertools import product

import polars as pl

from hubeval.parallel.workers import map_partitions
from hubeval.plots.curves import CURVED_TYPES, mean_curve, observed_curves, series_columns, why_no_curves
from hubeval.plots.tallies import Calibration, availability, present
from hubeval.query.scores import Scored
from hubeval.reporting.bands import is_usual, with_every_band
from hubeval.reporting.content import Board, View
from hubeval.reporting.packing import packed, rounded
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.reporting.viewer import fill_viewer
from hubeval.reporting.views import too_few, view
from hubeval.schema.columns import DISTRIBUTION_TYPES, LISTS, UNIT, coverage_name
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.scoring.metric import SHARES
from hubeval.verdict.contests import Contest, Judging
from hubeval.verdict.derived_sets import RECENT, WHOLE
from hubeval.verdict.standing import Standing, standing

PIT_BINS = 10
# The set of all forecasts is no real choice for the reader unless it is so many times as large as any other.
POOLED_GAIN = 1.1


@dataclass(frozen=True)
class Ranked:
    # The evaluation sets that the page offers, and the leaderboards of all of them as `report` returns those.
    sets: list[EvalSet] = field(default_factory=list)
    tables: list[pl.DataFrame] = field(default_factory=list)


def fill_scores(judging: Judging, board: Board, scored: Scored) -> Ranked:
    if not (contest := judging.contest(scored, board.target, board.output_type)):
        return Ranked()
    board.metric, board.metrics, board.headline = contest.metric, contest.metrics, _headline(contest)
    board.baseline = contest.baseline
    board.scored = {scale: rows[contest.metric].count() for scale, rows in contest.scores.items()}
    pooled = [EVERYTHING] * (judging.options.eval_config is None and all(each.where for each in contest.sets))
    rows = next(iter(contest.scores.values()))
    largest = max((judging.count(each, rows) for each in contest.sets), default=0)
    ranked = Ranked([*contest.sets, *pooled * (rows.height >= POOLED_GAIN * largest)])

    def rank(choice: tuple[str, EvalSet]) -> tuple[list[View], pl.DataFrame] | None:
        scale, each = choice
        if not (found := standing(judging, contest, each, scale)):
            return None
        views = [view(judging, board, found)] if each in ranked.sets else []
        return views, _labelled(judging, found, EVERYTHING.name if pooled else WHOLE)

    choices = list(product(contest.scores, [*contest.sets, *pooled]))
    for views, table in filter(None, map_partitions(rank, choices, "Ranking")):
        board.views += views
        ranked.tables.append(table)
    return ranked


def _labelled(judging: Judging, found: Standing, pooled: str) -> pl.DataFrame:
    contest, name = found.contest, found.eval_set.name
    period = "all" if name == pooled else "recent" if name.startswith(RECENT) else name
    labels = {"target_type": contest.target, "output_type": contest.output_type, "scale": found.scale, "period": period}
    place = pl.when(pl.col("status") == "derived").then("would_rank").otherwise("rank")
    table = found.table.filter(~pl.col("model").is_in(too_few(judging, found)))
    table = table.with_columns(rank=place, eval_set=pl.lit(name))
    return table.select(*(pl.lit(text).alias(column) for column, text in labels.items()), pl.all())


def fill_forecasts(
    judging: Judging, board: Board, sets: list[EvalSet], chosen: list[pl.LazyFrame], truth: SharedTruth, room: float
) -> None:
    """What needs the forecasts themselves. `room` is how many of the viewer's numbers each may take."""
    forecasts, calibration = _condensed(judging, board, sets, chosen)
    curve = {}
    if board.output_type == SHARES:
        board.viewer_note = "A composition has no single curve to draw."
    elif why := why_no_curves(board.output_type, forecasts):
        board.viewer_note = why
    else:
        observed = observed_curves(truth.observations, forecasts, series_columns(judging.selection.unit))
        curve["observed"] = rounded(mean_curve(observed))
        fill_viewer(judging, board, forecasts, observed, truth, room)
    for each in sets:
        board.sets[each.name] = packed(curve | (_tables(calibration[each]) if calibration else {}))
    dated = forecasts.select("model", "location", "forecast_date").drop_nulls("forecast_date")
    columns = present(dated, ["model", "location"])
    board.availability = packed({name: availability(dated.drop_nulls(name), name, "forecast_date") for name in columns})


def _headline(contest: Contest) -> list[str]:
    if contest.output_type not in DISTRIBUTION_TYPES:
        return [name for name in contest.metrics if name not in (contest.metric, "ape")]
    rows = next(iter(contest.scores.values()))
    counts = (rows[name].count() if name in contest.metrics else 0 for name in map(coverage_name, (95, 90)))
    wanted = ("ae_median", coverage_name(50), coverage_name(95 if is_usual(*counts) else 90), "bias")
    return [name for name in wanted if name in contest.metrics and name != contest.metric]


def _condensed(
    judging: Judging, board: Board, sets: list[EvalSet], chosen: list[pl.LazyFrame]
) -> tuple[pl.DataFrame, dict[EvalSet, Calibration]]:
    """The forecasts with their bands in place of their values, which are read once, a part at a time."""
    kind, selection = board.output_type, judging.selection
    keys = dict.fromkeys(["model", "output_type", *UNIT, *selection.unit, "observed"])
    if kind not in CURVED_TYPES:
        return pl.concat(part.select(*keys) for part in chosen).collect(), {}
    flags = {each: f"_set {number}" for number, each in enumerate(sets) if kind in DISTRIBUTION_TYPES}
    calibration = Calibration(selection.store.is_whole(kind, board.target), list(flags.values()))

    def condense(part: pl.LazyFrame) -> pl.DataFrame | None:
        batch = part.collect()
        if flags:  # It only counts, so the order of the parts does not matter.
            calibration.add(batch.with_columns(judging.holds(each).alias(flag) for each, flag in flags.items()))
        return with_every_band(batch.select(*keys, *LISTS)) if batch.height else None

    condensed = [each for each in map_partitions(condense, chosen, "Reporting") if each is not None]
    return pl.concat(condensed), {each: calibration.only(flag) for each, flag in flags.items()}


def _tables(calibration: Calibration) -> dict[str, pl.DataFrame]:
    coverage = calibration.coverage().drop(pl.selectors.ends_with("_deviation"))
    return {"coverage": rounded(coverage), "pit": rounded(calibration.pit(PIT_BINS))}
