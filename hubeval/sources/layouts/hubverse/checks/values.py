"""The rules for the column `value`."""

import polars as pl

from hubeval.files.reading import Reading
from hubeval.sources.assemble import SUM_TOLERANCE
from hubeval.sources.layouts.hubverse.tasks import Output
from hubeval.sources.layouts.refusals import NOT_ALLOWED, report_once, with_wrong_item

# How far hubValidations lets probabilities be from adding up to 1: the tolerance of R's `all.equal`.
HUB_SUM_TOLERANCE = 1.5e-8


def check_range(reading: Reading, forecasts: pl.DataFrame, output: Output) -> None:
    value = pl.element()
    rules = {}
    if output.minimum is not None:
        rules[f"is below the hub's minimum of {output.minimum:g}"] = value < output.minimum
    if output.maximum is not None:
        rules[f"is above the hub's maximum of {output.maximum:g}"] = value > output.maximum
    if output.integer:
        rules["is not a whole number, but the hub requires one"] = value != value.floor()
    for cause, broken in rules.items():
        wrong = with_wrong_item(forecasts, "values", broken & value.is_not_nan())
        report_once(reading, wrong, NOT_ALLOWED, "the forecast's value {_item} {rule}. Correct it.", rule=cause)


def check_sums(reading: Reading, forecasts: pl.DataFrame) -> None:
    """The reader reports sums that are far from 1. A hub refuses the near ones too."""
    forecasts = forecasts.with_columns(_sum=pl.col("values").list.sum())
    wrong = forecasts.filter((pl.col("_sum") - 1).abs().is_between(HUB_SUM_TOLERANCE, SUM_TOLERANCE))
    cause = "the forecast's probabilities add up to {_sum:.10g}, not 1. Divide them by their sum, and do not round."
    report_once(reading, wrong, "probability", cause)
