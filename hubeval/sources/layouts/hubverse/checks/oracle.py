"""The ids and values of oracle output, which is a forecast that is sure of what happened."""

import polars as pl

from hubeval.sources.layouts.hubverse.checks.dataset import Dataset
from hubeval.sources.layouts.hubverse.checks.ids import meaning
from hubeval.sources.layouts.hubverse.checks.scope import EMPTY

_KIND = pl.col("output_type")
_ID = pl.col("output_type_id")
_IS_DATE = _ID.str.contains(r"^\d{4}-\d\d-\d\d$")
_VALUE = pl.col("_value")


def check_oracle(dataset: Dataset, rows: pl.DataFrame) -> None:
    if not {"output_type", "output_type_id"} <= set(rows.columns):
        return
    unit = [*dataset.keys(rows), "output_type", *(["as_of"] if "as_of" in rows.columns else [])]
    is_distribution = _KIND.is_in(["pmf", "cdf"])
    cause = "a {output_type} has the output_type_id {output_type_id:quoted}. Leave it empty, or write NA."
    dataset.report(rows.filter(~is_distribution, _ID != EMPTY), cause)
    rows = rows.filter(is_distribution).sort("_file", "_line")
    rows = rows.unique([*unit, "output_type_id"], keep="first", maintain_order=True)
    value = pl.col("oracle_value").str.strip_chars().cast(pl.Float64, strict=False)
    rows = _with_ranks(dataset, rows.with_columns(_value=value, _unit=pl.struct(unit).hash()))
    _check_ids(dataset, rows)
    _check_values(dataset, rows)


def _with_ranks(dataset: Dataset, rows: pl.DataFrame) -> pl.DataFrame:
    """Add each id's `_rank` among the `_n` that the config lists for its target. Null for an id that it does not.

    Where model tasks list different ids, an observation goes by the list that has most of its own.
    """
    config = dataset.config
    lists = {
        (tuple(target.keys.items()), kind, tuple(target.categories.get(kind) or output.ids))
        for task, targets in zip(config.tasks, config.declared, strict=True)
        for target in targets
        for kind, output in task.outputs.items()
        if kind in ("pmf", "cdf") and target.keys.keys() <= set(rows.columns)
    }
    rows = rows.with_columns(_rank=pl.lit(None, pl.Int64), _n=pl.lit(None, pl.Int64), _listed=0)
    written = rows["output_type_id"].unique().to_list()
    for keys, kind, ids in sorted(lists, key=lambda entry: (len(entry[2]), entry)):
        by_meaning = {meaning(text, kind): rank for rank, text in enumerate(ids)}
        ranks = {text: by_meaning.get(meaning(text, kind)) for text in written}
        applies = pl.all_horizontal(kind == _KIND, *(pl.col(key) == value for key, value in keys))
        rows = rows.with_columns(
            _new=pl.when(applies).then(_ID.replace_strict(ranks, default=None, return_dtype=pl.Int64))
        )
        listed = pl.col("_new").count().over("_unit")
        is_better = listed > pl.col("_listed")
        rows = rows.with_columns(
            _rank=pl.when(is_better).then("_new").otherwise("_rank"),
            _n=pl.when(is_better).then(len(ids)).otherwise("_n"),
            _listed=pl.max_horizontal(listed, "_listed"),
        )
    return rows


def _check_ids(dataset: Dataset, rows: pl.DataFrame) -> None:
    """Categories that are dates change with the season, and are not judged."""
    rows = rows.filter(~_IS_DATE)
    cause = "the {output_type} has the output_type_id {output_type_id:quoted}, which is not in the config. Correct it."
    dataset.report(rows.filter(pl.col("_rank").is_null()), cause)
    short = rows.filter(pl.col("_listed") < pl.col("_n")).unique("_unit", keep="first")
    cause = "the {output_type} that starts here has {_listed} of the config's {_n} output type ids. Add the others."
    dataset.report(short, cause)


def _check_values(dataset: Dataset, rows: pl.DataFrame) -> None:
    """These leave it unknown what happened, so they are problems in any hub."""
    is_sure = _VALUE.is_in([0.0, 1.0]).fill_null(False)
    cause = "the oracle_value of a {output_type} is {oracle_value:quoted}, but must be 0 or 1. Correct it."
    is_empty = pl.col("oracle_value") == EMPTY
    dataset.report(rows.filter(~is_sure, ~is_empty), cause, "problem")
    dataset.report(rows.filter(is_empty), cause)
    rows = rows.filter(is_sure.all().over("_unit"))
    sums = rows.filter(_KIND == "pmf").with_columns(_sum=_VALUE.sum().over("_unit")).unique("_unit", keep="first")
    cause = "the oracle values of the pmf that starts here add up to {_sum:g}. Give one category the value 1."
    # Two weeks may tie for a peak. The standard has no place for that, but it is clear what happened.
    is_tie = _IS_DATE & (pl.col("_sum") > 1)
    dataset.report(sums.filter(is_tie), cause)
    dataset.report(sums.filter(pl.col("_sum") != 1, ~is_tie), cause, "problem")
    cdfs = rows.filter(_KIND == "cdf").drop_nulls("_rank").sort("_unit", "_rank")
    falling = cdfs.filter(_VALUE.diff().over("_unit") < 0)
    dataset.report(
        falling, "the oracle_value of a cdf falls from 1 to 0 at {output_type_id:quoted}. Correct it.", "problem"
    )
