"""`summarise`: statistics of scores by group."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from hubeval.compare.summary import Rows, correlation_table, summary_table, thinned
from hubeval.errors import UsageError, suggest
from hubeval.evaluation.groups import findings_of_groups, tabulate
from hubeval.notices import say
from hubeval.options.evaluate import SummariseOptions
from hubeval.output.result import Display, Result
from hubeval.query.level_scores import level_scores
from hubeval.query.scores import Scored, select_scores
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.query.spool import Spool
from hubeval.schema.columns import PARTS
from hubeval.scoring.registry import best_value, can_rank
from hubeval.steps.planning import groups_as_selected
from hubeval.store.store import Store, reading
from hubeval.wording import captions
from hubeval.wording.findings import query as findings
from hubeval.wording.findings.scoring import infinite_log_score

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
        rows = scored.selection.listed(scored.stream()).select(*_with_target(by, scored.selection), *scored.metrics)
        table = _summary([rows], by, scored.metrics, options.stat)
        if options.baseline:
            table = _with_skill(table, scored, by, options.baseline)
    display = _display(table, by, scored.metrics, scored.selection.model_columns(by))
    return Result(table, display, description=captions.of_summary(by, options.stat))


def _with_target(by: list[str], selection: Selection) -> list[str]:
    """The columns needed to make the groups, and to see whether they mix targets."""
    several = len({part.target_type for part in selection.parts}) > 1
    return [*by, "target_type"] if several and "target_type" not in by else by


def _summary(pieces: Iterable[Rows], by: list[str], metrics: list[str], stats: Sequence[str]) -> pl.DataFrame:
    """Each piece holds whole groups. This also says what may mislead in the table."""
    tables = []
    mixed_targets: set[str] = set()
    n_skipped = Counter[str]()
    for rows in pieces:
        tables.append(summary_table(rows, by, metrics, stats))
        mixed_targets |= _mixed_targets(rows, by, metrics)
        n_skipped.update(thinned(rows, by, metrics))
    table = pl.concat(tables).sort(by, nulls_last=True)
    _warn_of_mixed_targets(mixed_targets, metrics)
    if n_skipped:
        say(findings.means_skip_undefined_scores({name: n_skipped[name] for name in metrics if name in n_skipped}))
    if "log_score" in metrics:
        n_infinite = int(table["log_score_n_infinite"].sum())
        if n_infinite:
            say(infinite_log_score(n_infinite))
    return table


def _with_units(metrics: list[str]) -> list[str]:
    """The metrics whose size depends on the target's units."""
    return [name for name in metrics if name not in UNIT_FREE and best_value(name) in ("lower", "higher")]


def _mixed_targets(rows: Rows, by: list[str], metrics: list[str]) -> set[str]:
    """The targets that share a group with another target."""
    with_units = _with_units(metrics)
    if not with_units or "target_type" in by or "target_type" not in rows.collect_schema():
        return set()
    scored = rows.lazy().filter(pl.any_horizontal(pl.col(with_units).is_not_null()))
    present = scored.select(*by, "target_type").unique()
    return set(present.filter(pl.len().over(by) > 1).collect()["target_type"])


def _warn_of_mixed_targets(targets: set[str], metrics: list[str]) -> None:
    if targets:
        say(findings.summary_mixes_targets(sorted(targets), _with_units(metrics)[0]))


def _with_skill(table: pl.DataFrame, scored: Scored, by: list[str], baseline: str) -> pl.DataFrame:
    metric = next(filter(can_rank, scored.metrics), scored.metrics[0])
    # A model's team only labels its row. Its skill is among the models of all teams.
    keys = [name for name in by if not scored.selection.model_columns([name])]
    groups = groups_as_selected(scored, [name for name in keys if name != "model"], metric, baseline)
    say(*findings_of_groups(groups))
    skill = tabulate(groups, lambda leaderboard: leaderboard.skills)
    return table.join(skill, on=keys, how="left", nulls_equal=True, maintain_order="left")


def _correlations(scored: Scored, by: list[str], grouped: bool) -> Result:
    """Over single forecasts, or with `--by` over the groups' means."""
    rows = scored.collect(_with_target(by, scored.selection))
    _warn_of_mixed_targets(_mixed_targets(rows, by, scored.metrics), scored.metrics)
    values = summary_table(rows, by, scored.metrics, ["mean"]) if grouped else rows.sort(scored.metrics)
    values = values.with_columns(pl.col(scored.metrics).cast(pl.Float64))
    strata = [values]
    if scored.strata:
        strata = values.sort(scored.strata, maintain_order=True).partition_by(scored.strata)
    tables = []
    for stratum in strata:
        labels = (pl.lit(stratum[name][0]).alias(name) for name in scored.strata)
        tables.append(correlation_table(stratum, scored.metrics).select(*labels, pl.all()))
    return Result(
        pl.concat(tables), Display(sections=scored.strata), description=captions.CORRELATIONS, has_shares=False
    )


def _by_level(store: Store, options: SummariseOptions, by: list[str]) -> Result:
    grain = "quantile_level" if "quantile_level" in by else "interval_range"
    if options.baseline or options.correlations or options.as_ == "point":
        raise UsageError(f"--by {grain} splits each forecast. Leave out --baseline, --correlations and --as point.")
    if options.threshold is not None:
        raise UsageError(f"--by {grain} has no threshold-weighted scores. Leave out --threshold.")
    metrics = list(options.metric or GRAINS[grain])
    unknown = [name for name in metrics if name not in GRAINS[grain]]
    if unknown:
        name = unknown[0]
        raise UsageError(f"--metric {name} is not a score for a single {grain}. {suggest(name, GRAINS[grain])}")
    selection = select(store, options, by=by)
    selection.require_columns(by, "--by", also=["scale", *GRAINS])
    forecast_columns = [name for name in by if name not in GRAINS]
    scales, frames = level_scores(selection, options, _with_target(forecast_columns, selection))
    by = list(dict.fromkeys(by))
    if len(scales) > 1 and "scale" not in by:
        by.append("scale")
    if grain == "interval_range":
        frames = map(_one_row_per_interval, frames)
    # There are as many rows as the hub's files have, so one level is summarised at a time.
    levels = Spool()
    for frame in frames:
        for key, rows in frame.select(*_with_target(by, selection), *metrics).partition_by(grain, as_dict=True).items():
            levels.add(key, rows)
    table = _summary(levels if levels.height else [frame.clear()], by, metrics, options.stat)
    order = [name for name in by if name != "target_type"]
    return Result(
        table, replace(_display(table, by, metrics), order=order), description=captions.of_summary(by, options.stat)
    )


def _one_row_per_interval(bounds: pl.DataFrame) -> pl.DataFrame:
    """An interval's pinball loss is the mean of its two bounds'."""
    half = pl.col("interval_score") / 2
    lower_bounds = bounds.filter(pl.col("quantile_level") <= 0.5, half.is_not_null())
    return lower_bounds.with_columns(pinball_loss=half, quantile_score=2 * half)


def _display(table: pl.DataFrame, by: list[str], metrics: list[str], of_model: Sequence[str] = ()) -> Display:
    """Best first within each target, with the columns that matter most before the parts of the score.

    The columns `of_model`, such as its team, only label a model's row.
    """
    sections = [name for name in by if name in ("target_type", "scale", "output_type") and len(by) > 1]
    # A team's name is long, and must not push a model's scores off the terminal.
    trailing = list(of_model) if "model" in by else []
    labels = [name for name in by if name not in (*sections, *trailing)]
    # The relative skill, and then any skill that is scaled to the baseline.
    skills = [name for name in table.columns if name.endswith("_relative_skill")]
    scores = [name for name in table.columns if name not in (*by, "n", *skills) and table[name].is_not_null().any()]

    columns = [*labels, "n"]
    if skills:
        columns.append(skills[0] if table[skills[-1]].is_null().all() else skills[-1])
    by_importance = sorted(scores, key=lambda name: name.startswith((*PARTS, "interval_coverage_95")))
    columns += [*by_importance[:1], *trailing, *by_importance[1:]]
    columns += skills[:1]

    # The name of a column of scores is its metric's, perhaps followed by a statistic.
    first_score = scores[0] if scores else ""
    first_metric = max((name for name in metrics if first_score.startswith(name)), key=len, default="")
    order = [name for name in labels if name != "model"]
    caption = ""
    if "model" in by and skills:
        order.append(skills[0])
    elif "model" in by and can_rank(first_metric):
        order.append(first_score)
        if _counts_differ(table, sections):
            caption = "Models with different n were scored on different forecasts: --baseline auto ranks them fairly."
    descending = scores[:1] if best_value(first_metric) == "higher" else []
    return Display(sections, order, descending, list(dict.fromkeys(columns)), caption=caption)


def _counts_differ(table: pl.DataFrame, sections: list[str]) -> bool:
    n_counts = table.group_by(sections or pl.lit(0)).agg(pl.col("n").n_unique())["n"]
    return bool((n_counts > 1).any())
