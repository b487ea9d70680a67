"""`summarise`: statistics of scores by group."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from hubeval.compare.pairwise import skill_table
from hubeval.compare.summary import Rows, correlation_table, summary_table, thinned
from hubeval.errors import UsageError, some, suggest
from hubeval.notices import count, note, warn
from hubeval.options.evaluate import SummariseOptions
from hubeval.output.result import Display, Result
from hubeval.query.level_scores import level_scores
from hubeval.query.scores import Scored, select_scores
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.query.spool import Spool
from hubeval.query.tournaments import model_groups, tabulate, warn_of_groups
from hubeval.schema.columns import PARTS
from hubeval.scoring.registry import best_value, can_rank
from hubeval.store.store import Store, reading

GRAINS = {
    "quantile_level": ("pinball_loss", "quantile_score", "quantile_coverage", "interval_score", "interval_coverage"),
    "interval_range": ("interval_score", "interval_coverage", "pinball_loss", "quantile_score"),
}
# With bias and the coverage of each interval, these mean the same for every target, whatever its units and size.
UNIT_FREE = ("ape", "brier_score", "interval_coverage", "quantile_coverage")


def summarise(options: SummariseOptions) -> Result:
    with reading(options.store) as store:
        by = list(options.by or ("model", "target_type"))
        if set(by) & set(GRAINS):
            return _by_level(store, options, by)
        asked = list(dict.fromkeys("se_point" if name == "rmse" else name for name in options.metric))
        scored = select_scores(store, options, by, asked)
        by = list(dict.fromkeys([*by, *scored.strata]))
        if options.correlations:
            return _correlations(scored, by, bool(options.by))
        rows = scored.stream().select(*_with_target(by, scored.selection), *scored.metrics)
        table = _summary([rows], by, scored.metrics, options.stat)
        if options.baseline:
            table = _with_skill(table, scored, by, options.baseline)
    return Result(table, _leaderboard(table, by, scored.metrics))


def _with_target(by: list[str], selection: Selection) -> list[str]:
    """The columns needed to make the groups, and to see whether they mix targets."""
    several = len({part.target_type for part in selection.parts}) > 1
    return [*by, "target_type"] if several and "target_type" not in by else by


def _summary(pieces: Iterable[Rows], by: list[str], metrics: list[str], stats: Sequence[str]) -> pl.DataFrame:
    """Each piece holds whole groups. This also says what may mislead in the table."""
    tables, mixed, lacking = [], set(), Counter[str]()
    for rows in pieces:
        tables.append(summary_table(rows, by, metrics, stats))
        mixed |= _mixed_targets(rows, by, metrics)
        lacking.update(thinned(rows, by, metrics))
    table = pl.concat(tables).sort(by, nulls_last=True)
    _warn_of_mixed_targets(mixed, metrics)
    if lacking:
        listed = ", ".join(f"{name} {lacking[name]:,}" for name in metrics if name in lacking)
        note(f"Some means use fewer than n forecasts. Skipped, because the score is not defined: {listed}.")
    if "log_score" in metrics and (infinite := int(table["log_score_n_infinite"].sum())):
        warn(f"the log score is infinite for {count(infinite, 'forecast')} that gave the observation no probability.")
    return table


def _sized(metrics: list[str]) -> list[str]:
    return [name for name in metrics if name not in UNIT_FREE and best_value(name) in ("lower", "higher")]


def _mixed_targets(rows: Rows, by: list[str], metrics: list[str]) -> set[str]:
    if not (sized := _sized(metrics)) or "target_type" in by or "target_type" not in rows.collect_schema():
        return set()
    present = rows.lazy().filter(pl.any_horizontal(pl.col(sized).is_not_null())).select(*by, "target_type").unique()
    return set(present.filter(pl.len().over(by) > 1).collect()["target_type"])


def _warn_of_mixed_targets(targets: set[str], metrics: list[str]) -> None:
    if targets:
        warn(
            f"these groups mix targets ({some(sorted(targets), 3)}), whose scores may differ in units and size, so one "
            f"target can decide the {_sized(metrics)[0]}. Add target_type to --by, or choose one with "
            "--where target_type=NAME."
        )


def _with_skill(table: pl.DataFrame, scored: Scored, by: list[str], given: str) -> pl.DataFrame:
    metric = next(filter(can_rank, scored.metrics), scored.metrics[0])
    groups, baseline = model_groups(scored, [name for name in by if name != "model"], metric, given)
    warn_of_groups(groups, baseline)
    skill = tabulate(groups, lambda each: skill_table(each, metric, baseline))
    return table.join(skill, on=by, how="left", nulls_equal=True, maintain_order="left")


def _correlations(scored: Scored, by: list[str], grouped: bool) -> Result:
    """Over single forecasts, or with `--by` over the groups' means."""
    rows = scored.collect(_with_target(by, scored.selection))
    _warn_of_mixed_targets(_mixed_targets(rows, by, scored.metrics), scored.metrics)
    values = summary_table(rows, by, scored.metrics, ["mean"]) if grouped else rows.sort(scored.metrics)
    values = values.with_columns(pl.col(scored.metrics).cast(pl.Float64))
    tables = []
    for stratum in (
        values.sort(scored.strata, maintain_order=True).partition_by(scored.strata) if scored.strata else [values]
    ):
        labels = (pl.lit(stratum[name][0]).alias(name) for name in scored.strata)
        tables.append(correlation_table(stratum, scored.metrics).select(*labels, pl.all()))
    return Result(pl.concat(tables), Display(sections=scored.strata))


def _by_level(store: Store, options: SummariseOptions, by: list[str]) -> Result:
    grain = "quantile_level" if "quantile_level" in by else "interval_range"
    if options.baseline or options.correlations or options.as_ == "point":
        raise UsageError(f"--by {grain} splits each forecast. Leave out --baseline, --correlations and --as point.")
    if options.threshold is not None:
        raise UsageError(f"--by {grain} has no threshold-weighted scores. Leave out --threshold.")
    metrics = list(options.metric or GRAINS[grain])
    for name in metrics:
        if name not in GRAINS[grain]:
            raise UsageError(f"--metric {name} is not a score for a single {grain}. {suggest(name, GRAINS[grain])}")
    selection = select(store, options, by=by)
    selection.require_columns(by, "--by", also=["scale", *GRAINS])
    scales, frames = level_scores(selection, options, _with_target([n for n in by if n not in GRAINS], selection))
    by = list(dict.fromkeys([*by, *(["scale"] if len(scales) > 1 else [])]))
    if grain == "interval_range":
        # One row an interval, not one a bound. Its pinball loss is the mean of its two bounds'.
        half = pl.col("interval_score") / 2
        lower = pl.col("quantile_level") <= 0.5, half.is_not_null()
        frames = (f.filter(*lower).with_columns(pinball_loss=half, quantile_score=2 * half) for f in frames)
    # There are as many rows as the hub's files have, so one level is summarised at a time.
    levels = Spool()
    for frame in frames:
        for key, own in frame.select(*_with_target(by, selection), *metrics).partition_by(grain, as_dict=True).items():
            levels.add(key, own)
    table = _summary(levels if levels.height else [frame.clear()], by, metrics, options.stat)
    return Result(table, replace(_leaderboard(table, by, metrics), order=[n for n in by if n != "target_type"]))


def _leaderboard(table: pl.DataFrame, by: list[str], metrics: list[str]) -> Display:
    """Best first within each target, with the columns that matter most before the parts of the score."""
    sections = [name for name in by if name in ("target_type", "scale", "output_type") and len(by) > 1]
    labels = [name for name in by if name not in sections]
    skills = [name for name in table.columns if name.endswith("_relative_skill")]
    scores = [name for name in table.columns if name not in (*by, "n", *skills) and table[name].is_not_null().any()]
    lesser = (*PARTS, "interval_coverage_95")
    columns = [*labels, "n", *skills[::-1][:1], *sorted(scores, key=lambda name: name.startswith(lesser)), *skills[:1]]
    if skills and table[skills[-1]].is_null().all():
        columns[len(labels) + 1] = skills[0]
    # The metric of the first column of scores, whose name may end in a statistic.
    lead = max((name for name in metrics if "".join(scores[:1]).startswith(name)), key=len, default="")
    best = (skills[:1] or scores[:1]) if "model" in by and (can_rank(lead) or skills) else []
    uneven = best and not skills and (table.group_by(sections or pl.lit(0)).agg(pl.col("n").n_unique())["n"] > 1).any()
    caption = "Models with different n were scored on different forecasts: --baseline auto ranks them fairly."
    order = [*(name for name in labels if name != "model"), *best]
    descending = scores[:1] if best_value(lead) == "higher" else []
    return Display(sections, order, descending, list(dict.fromkeys(columns)), caption=caption if uneven else "")
