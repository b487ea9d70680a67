"""The leaderboards of all the report's boards. Threads would wait for each other here, so large hubs use processes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import polars as pl

from hubeval.evaluation.contests import Contest, Judging
from hubeval.evaluation.derived_sets import RECENT, WHOLE
from hubeval.evaluation.standing import Standing, standing
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.reporting.bands import is_usual
from hubeval.reporting.content import Board, View
from hubeval.reporting.views import too_few, view
from hubeval.schema.columns import DISTRIBUTION_TYPES, coverage_name
from hubeval.schema.eval_sets import EVERYTHING, EvalSet

# The set of all forecasts is no real choice for the reader unless it is so many times as large as any other.
POOLED_GAIN = 1.1
# A leaderboard's scale, what the page shows of it, and its table.
Ranked = tuple[str, View | None, pl.DataFrame]


@dataclass(frozen=True)
class Ranking:
    """What is to be ranked for one board."""

    board: Board
    contest: Contest
    # The evaluation sets that the page offers.
    shown: list[EvalSet]
    # Whether all forecasts are ranked together too. `report` returns that leaderboard even if the page lacks it.
    pooled: bool

    @classmethod
    def of(cls, judging: Judging, board: Board, contest: Contest) -> "Ranking":
        """It fills in what the board says of its scores."""
        board.metric, board.metrics, board.headline = contest.metric, contest.metrics, _headline(contest)
        board.baseline = contest.baseline
        board.scored = {scale: counts[contest.metric] for scale, counts in contest.counts.items()}
        pooled = judging.options.eval_config is None and all(each.where for each in contest.sets)
        total, *sizes = judging.sizes([EVERYTHING, *contest.sets], next(iter(contest.scores.values())))
        offered = pooled and total >= POOLED_GAIN * max(sizes, default=0)
        return cls(board, contest, [*contest.sets, *[EVERYTHING] * offered], pooled)


@dataclass(frozen=True)
class RankingTask:
    """Leaderboards that one worker makes, with the scores of one scale in memory at a time."""

    ranking: Ranking
    scales: list[str]
    sets: list[EvalSet]


def fill_views(judging: Judging, rankings: Sequence[Ranking], processes: Processes) -> list[pl.DataFrame]:
    """Gives the leaderboards as `report` returns them."""
    tasks = [task for each in rankings for task in _tasks(each)]
    done = map_partitions(partial(_rank, judging), tasks, "Ranking", processes=processes)
    tables = []
    for each in rankings:
        own = [made for task, found in zip(tasks, done, strict=True) if task.ranking is each for made in found]
        ordered = [(shown, table) for scale in each.contest.scores for at, shown, table in own if at == scale]
        each.board.views = [shown for shown, _ in ordered if shown]
        tables += [table for _, table in ordered]
    return tables


def _tasks(ranking: Ranking) -> Iterator[RankingTask]:
    """Those of all forecasts take the most memory, so they are made one after another."""
    scales, sets = list(ranking.contest.scores), ranking.contest.sets
    yield from (RankingTask(ranking, [scale], sets) for scale in scales if sets)
    if ranking.pooled:
        yield RankingTask(ranking, scales, [EVERYTHING])


def _rank(judging: Judging, task: RankingTask) -> list[Ranked]:
    return [each for scale in task.scales for each in _on_scale(judging, task.ranking, task.sets, scale)]


def _on_scale(judging: Judging, ranking: Ranking, sets: list[EvalSet], scale: str) -> Iterator[Ranked]:
    contest = ranking.contest.held([scale])
    for found in filter(None, (standing(judging, contest, each, scale) for each in sets)):
        shown = view(judging, ranking.board, found) if found.eval_set in ranking.shown else None
        yield scale, shown, _labelled(judging, found, EVERYTHING.name if ranking.pooled else WHOLE)


def _labelled(judging: Judging, found: Standing, pooled: str) -> pl.DataFrame:
    contest, name = found.contest, found.eval_set.name
    period = "all" if name == pooled else "recent" if name.startswith(RECENT) else name
    labels = {"target_type": contest.target, "output_type": contest.output_type, "scale": found.scale, "period": period}
    place = pl.when(pl.col("status") == "derived").then("would_rank").otherwise("rank")
    table = found.table.filter(~pl.col("model").is_in(too_few(judging, found)))
    table = table.with_columns(rank=place, eval_set=pl.lit(name))
    return table.select(*(pl.lit(text).alias(column) for column, text in labels.items()), pl.all())


def _headline(contest: Contest) -> list[str]:
    if contest.output_type not in DISTRIBUTION_TYPES:
        return [name for name in contest.metrics if name not in (contest.metric, "ape")]
    counts = (next(iter(contest.counts.values())).get(coverage_name(size), 0) for size in (95, 90))
    wanted = ("ae_median", coverage_name(50), coverage_name(95 if is_usual(*counts) else 90), "bias")
    return [name for name in wanted if name in contest.metrics and name != contest.metric]
