"""The shares of a composition, which add up to the whole in a mean and in each sample."""

from dataclasses import replace

import polars as pl

from hubeval.schema.targets import Target
from hubeval.sources.assemble import SUM_TOLERANCE
from hubeval.sources.item_lines import LINES
from hubeval.sources.layouts.hubverse.checks.scope import Scope
from hubeval.sources.layouts.hubverse.tasks import Output
from hubeval.sources.layouts.refusals import report_once

ADDITIVE = ("mean", "sample")


def check_shares(scope: Scope, forecasts: pl.DataFrame, output: Output, target: Target) -> None:
    """A note, since the standard has no such rule. Shares of only some members may add up to less."""
    if len(target.members) != 1:
        return
    ((across, members),) = target.members.items()
    of_target = (pl.col(scope.names[key]) == value for key, value in target.keys.items())
    keys = ["_file", *(name for name in scope.columns(scope.free) if name != across)]
    forecasts = forecasts.filter(True, *of_target).with_columns(_whole=pl.struct(keys).hash())
    largest = forecasts["values"].explode().max()
    whole = output.maximum or (1 if isinstance(largest, float) and largest <= 1 else None)
    if whole not in (1, 100):  # They are counts.
        return
    shares = forecasts.select("_file", "_whole", "output_type", "_ids", "values", LINES).explode(
        "_ids", "values", LINES
    )
    # A mean has no id, however that is written.
    shares = shares.with_columns(_draw=pl.when(pl.col("output_type") == "sample").then("_ids"))
    sums = shares.group_by("_whole", "_draw").agg(
        pl.first("_file", "output_type"), _line=pl.min(LINES), _sum=pl.sum("values"), _n=pl.count("values")
    )
    excess = pl.col("_sum").fill_nan(None) / whole - 1
    wrong = sums.filter((excess > SUM_TOLERANCE) | ((excess < -SUM_TOLERANCE) & (pl.col("_n") == len(set(members)))))
    cause = "the {output_type} shares of each {across} add up to {_sum:.4g}, not {whole:g}. Divide them by their sum."
    said = replace(scope.reading, problems=[])
    report_once(said, wrong.sort("_line").unique("_whole", keep="first"), "shares", cause, across=across, whole=whole)
    scope.reading.problems += [replace(problem, severity="note") for problem in said.problems]
