"""The leaderboards of single locations and horizons, with their verdicts, pairs and rounds."""

from collections.abc import Iterator
from math import prod

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.evaluation.comparisons import with_bounds
from hubeval.evaluation.eligibility import REGULAR
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.split import PartSummary, Split
from hubeval.evaluation.tables import columns_beside
from hubeval.evaluation.verdict import Verdict, who_is_regular
from hubeval.plots.tallies import present
from hubeval.reporting.content import Piece
from hubeval.reporting.measures import Measures
from hubeval.reporting.packing import Packable
from hubeval.reporting.pieces import CHOOSABLE, Extent
from hubeval.reporting.precision import ROUGH_RATIO, ROUGH_SCORE

# The time for intervals and the room for pairs both grow with the number of parts, times the square of their models.
MOST_PAIRS = 300_000
# Of locations times horizons. With more, the reader cannot choose one of each.
MOST_COMBINATIONS = 2_000

# By the columns that each is split by.
Splits = dict[tuple[str, ...], Split]


def splits_of(leaderboard: Leaderboard, extent: Extent, measures: Measures, is_offered: bool) -> Splits:
    """Unless it `is_offered`, the leaderboard only stands beside that of another scale, and fewer are needed."""
    means = measures.with_components if is_offered else [leaderboard.plan.metric]
    splits: Splits = {}
    for column in extent.varying:
        judged = column == "horizon" or _is_affordable(leaderboard, extent, column)
        splits[column,] = Split.of(leaderboard, [column], means, judged=judged)
    n_combinations = prod(len(values) for values in extent.values.values())
    if is_offered and len(splits) == len(CHOOSABLE) and n_combinations <= MOST_COMBINATIONS:
        splits[CHOOSABLE] = Split.of(leaderboard, CHOOSABLE, measures.means)
    return splits


def _is_affordable(leaderboard: Leaderboard, extent: Extent, column: str) -> bool:
    if column == "location" and extent.has_many_locations:
        return False
    return len(extent.values[column]) * leaderboard.regular.height**2 <= MOST_PAIRS


def pieces_of(splits: Splits, splits_beside: Splits, extent: Extent, measures: Measures) -> Iterator[Piece]:
    """A part's pairs and rounds are packed apart, because the leaderboards of all parts are needed at once."""
    for columns, split in splits.items():
        beside = splits_beside.get(columns)
        yield extent.piece(columns, _leaderboards(split, beside if split.is_judged else None, measures))
        if split.is_judged and _is_affordable(split.whole, extent, *columns):
            yield extent.piece(columns, {"pairs": Packable(split.pairs(), ROUGH_RATIO)})
            if present(split.whole.tournament.tasks, ["forecast_date"]):
                yield extent.piece(columns, {"rounds": _rounds(split, measures)})


def _leaderboards(split: Split, beside: Split | None, measures: Measures) -> dict[str, Packable]:
    parts_beside = beside.summaries if beside else []
    facts = []
    sentences = []
    summaries_beside = {tuple(part.labels.values()): part.summary for part in parts_beside}
    for part in split.summaries:
        summary = part.summary
        if split.is_judged:
            verdict = Verdict.of(summary, summaries_beside.get(tuple(part.labels.values())), part.caveats)
        else:
            verdict = Verdict.without_intervals(summary, part.caveats)
        for kind, findings in (
            ("verdict", verdict.sentences),
            ("check", verdict.further),
            ("note", who_is_regular(summary)),
        ):
            sentences += [{**part.labels, "kind": kind, "sentence": finding.sentence} for finding in findings]
        facts.append(_facts(part))
    facts_table = pl.DataFrame(facts, infer_schema_length=None)
    return {
        "leaderboard": measures.packable(_table(split, beside, facts_table, measures)),
        "facts": Packable(facts_table),
        "sentences": Packable(pl.DataFrame(sentences, infer_schema_length=None)),
    }


def _facts(part: PartSummary) -> dict[str, object]:
    rounds = part.summary.rounds
    dates = {"first": min(rounds, default=None), "last": max(rounds, default=None), "rounds": len(rounds)}
    return {**part.labels, **dates, "scaled": part.summary.scaled}


def _table(split: Split, beside: Split | None, facts: pl.DataFrame, measures: Measures) -> pl.DataFrame:
    """Where the whole and a part both have scaled skills, the part needs no relative ones."""
    columns = split.columns
    relative_skill, _ = skill_names(measures.metric)
    table = split.table.join(facts.select(*columns, "scaled"), on=columns, maintain_order="left")
    relative = pl.selectors.by_name(with_bounds(relative_skill), require_all=False)
    if split.whole.scaled:
        table = table.with_columns(pl.when(~pl.col("scaled")).then(relative))
    if beside and beside.whole.skill_column == split.whole.skill_column:
        figures = columns_beside(beside.table, split.whole.skill_column, ["model", *columns])
        table = table.join(figures, on=["model", *columns], how="left", maintain_order="left")
    return measures.shown(_without_left_out(split, table), columns)


def _without_left_out(split: Split, table: pl.DataFrame) -> pl.DataFrame:
    """A model that is left out of the whole may be regular in a part."""
    if not split.whole.left_out:
        return table
    keys = ["model", *split.columns]
    is_shown = ~pl.col("model").is_in(split.whole.left_out) | (pl.col("status") == REGULAR)
    return table.join(split.table.filter(is_shown), on=keys, how="semi", maintain_order="left")


def _rounds(split: Split, measures: Measures) -> Packable:
    """A location has a few forecasts in each round, so its coverage and its bias there would say nothing."""
    means = [measures.metric] if split.columns == ["location"] else measures.means
    keys = [*split.columns, "model", "forecast_date"]
    table = _without_left_out(split, split.by_round(means))
    return measures.packable(
        table.select(*keys, "n", *means, split.whole.skill_column).sort(keys), ROUGH_RATIO, ROUGH_SCORE
    )
