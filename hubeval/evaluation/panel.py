"""A leaderboard as a terminal shows it."""

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl

from hubeval.evaluation.standing import Standing
from hubeval.notices import count
from hubeval.output.result import TextPanel
from hubeval.schema.columns import coverage_name
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import ON_REQUEST
from hubeval.wording import labels

Column = tuple[str, str, Callable[[Any], str]]
_SIGNS = {"better": "+", "worse": "-", "unclear": "?"}
LEGEND = "vs: + is better beyond doubt, - is worse, and ? cannot be told. std rank: 1 is always first, 0 always last."


def panel(standing: Standing, level: float, sentences: Sequence[str]) -> TextPanel:
    skill, is_baseline = standing.skill, pl.col("model").eq_missing(standing.contest.baseline) & standing.scaled
    table = standing.table.with_columns(pl.when(~is_baseline).then(pl.col(f"{skill}_lower", f"{skill}_upper")))
    metric = standing.contest.metric
    needed: list[Column] = [
        ("rank", "rank", str),
        ("model", "model", str),
        (skill, "scaled\nskill" if standing.scaled else "rel.\nskill", labels.ratio),
        (f"{skill}_lower", f"{100 * level:g}%\nfrom", labels.ratio),
        (f"{skill}_upper", "to", labels.ratio),
        (coverage_name(50), "cov\n50%", labels.percent),
        (coverage_name(90), "cov\n90%", labels.percent),
        ("share", "share", labels.percent),
    ]
    further: list[Column] = [
        ("verdict_against", "vs\nref", _SIGNS.__getitem__),
        ("verdict_baseline", "vs\nbase", _SIGNS.__getitem__),
        ("verdict_ensemble", "vs\nens", _SIGNS.__getitem__),
        ("standardised_rank", "std\nrank", "{:.2f}".format),
        (metric, f"mean\n{metric if metric in ON_REQUEST else metric.partition('_')[0]}", labels.number),
        ("n", "n", "{:,}".format),
    ]
    needed, further = ([c for c in each if c[0] in table.columns and table[c[0]].count()] for each in (needed, further))
    needed = needed if needed[0][0] == "rank" else [("rank", "rank", str), *needed]
    columns = [*needed, *further]

    def cells(rows: pl.DataFrame) -> list[list[str]]:
        return [["" if row[key] is None else show(row[key]) for key, _, show in columns] for row in rows.to_dicts()]

    introductions = {
        "regular": "",
        "provisional": f"Provisional, with less than {labels.percent(standing.least_share)} of the forecasts:",
        "derived": "Derived by hubeval:",
    }
    if table.filter(pl.col("share") >= standing.least_share, status="provisional").height:
        introductions["provisional"] = "Provisional:"
    groups = [
        (text, cells(rows)) for status, text in introductions.items() if (rows := table.filter(status=status)).height
    ]
    return TextPanel(title(standing), [heading for _, heading, _ in columns], groups, sentences, len(needed))


def title(standing: Standing) -> str:
    contest, days = standing.contest, standing.rows["forecast_date"].drop_nulls().unique().sort()
    kind = "compositions" if contest.output_type == SHARES else f"{contest.output_type} forecasts"
    scale = "" if standing.scale == "natural" else f" ({labels.scale_label(standing.scale, contest.offset)})"
    span = f", {count(len(days), 'round')} from {days[0]}" + f" to {days[-1]}" * (len(days) > 1) if len(days) else ""
    return f"{contest.target}, {standing.eval_set.name}: {labels.phrase(contest.metric)}{scale} of {kind}{span}"
