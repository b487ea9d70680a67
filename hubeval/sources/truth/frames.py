"""An observation frame has one row a target: its key columns, `observed`, `observed_label` and `truth_source`."""

from collections.abc import Collection, Sequence
from datetime import date

import polars as pl

from hubeval.files.keys import report_spellings
from hubeval.files.reading import Reading
from hubeval.schema.columns import TRUTH
from hubeval.schema.frames import FORECAST_TYPES, conform

KEYS = ("target_type", "location", "target_end_date")
OBSERVATION_TYPES = {name: FORECAST_TYPES[name] for name in (*KEYS, *TRUTH)}
# The `as_of` of a file that is newer than its copies. Nothing tells from which day it could be known.
UNDATED = date.max


def key_columns(rows: pl.DataFrame) -> list[str]:
    others = (*TRUTH, "as_of", "location_name", "population", "output_type", "output_type_id")
    return [name for name in rows.columns if name not in others and not name.startswith("_")]


def item_columns(rows: pl.DataFrame) -> list[str]:
    """Those that tell apart the rows of one version, of which oracle output has several for an observation."""
    return [*key_columns(rows), *(name for name in ("output_type", "output_type_id") if name in rows.columns)]


def latest(rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """The rows of each key's last version."""
    if "as_of" not in rows.columns:
        return rows
    return rows.filter(pl.col("as_of").eq_missing(pl.col("as_of").max().over(keys))).drop("as_of")


def only_changes(rows: pl.DataFrame) -> pl.DataFrame:
    """Less the versions that repeat the one before. The last that has a date stays whole, and so shows the truth's age.

    Of two versions of one day, the later row counts.
    """
    keys, as_of = key_columns(rows), pl.col("as_of")
    # Sorting the distinct keys is much quicker than sorting each version of them.
    rows = rows.sort("as_of", maintain_order=True)
    rows = rows[rows.with_row_index("_row").group_by(keys).agg("_row").sort(keys)["_row"].explode(empty_as_null=False)]
    rows = rows.filter(pl.any_horizontal(pl.col(*keys, "as_of").ne_missing(pl.col(*keys, "as_of").shift(-1))))
    differs = pl.any_horizontal(pl.col(*keys, "observed").ne_missing(pl.col(*keys, "observed").shift()))
    return rows.filter(differs | (as_of == as_of.filter(as_of < UNDATED).max()))


def one_for_each_target(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Each target's latest version, once. Targets with two different observations are reported and left out."""
    keys = key_columns(rows)
    report_spellings(reading, rows, keys)
    rows = latest(rows, keys).filter(pl.col("observed").is_not_null() | pl.col("observed_label").is_not_null())
    if not rows.select(keys).hash_rows().is_duplicated().any():
        return rows.select(*keys, *TRUTH)
    values = pl.col("observed", "observed_label")
    grouped = rows.group_by(keys).agg(
        values.min(),
        pl.col("truth_source").min(),
        pl.col("_file", "_line").last(),
        _other=pl.col("observed").max(),
        _conflict=pl.any_horizontal(values.drop_nulls().n_unique() > 1),
    )
    both = pl.format(
        " ({} and {})", *(pl.col(n).cast(pl.String).str.strip_suffix(".0") for n in ("observed", "_other"))
    )
    wrong = grouped.filter("_conflict").with_columns(_both=both.fill_null(""))
    cause = "there are different observations for {_named}{_both}. "
    remedy = "Keep one; if a column tells them apart, name it with --column or --unit."
    reading.report(wrong, "two observations", cause + remedy, "observation", _keys=keys)
    return grouped.filter(~pl.col("_conflict")).select(*keys, *TRUTH)


def in_order(observations: pl.DataFrame, observed_by: Collection[str] = ()) -> pl.DataFrame:
    """Observations as they are stored: in a fixed order, without further key columns that tell nothing apart.

    The columns that a hub says its targets are `observed_by` stay.
    """
    observations = conform(observations, OBSERVATION_TYPES)
    for name in ("forecast_date", "horizon"):
        # Oracle output repeats a week's observation for each horizon, but not for every horizon that is forecast.
        if name in observations.columns and name not in observed_by:
            rest = [key for key in key_columns(observations) if key != name]
            same = (pl.struct("observed", "observed_label").n_unique().over(rest) == 1).all().over("target_type")
            same &= pl.col("observed_label").is_null().all().over("target_type")  # A category may be one of change.
            free = same & pl.col("target_end_date").is_not_null()
            observations = observations.with_columns(pl.when(~free).then(name).alias(name))
            observations = observations.unique(key_columns(observations))
    empty = [s.name for s in observations if s.null_count() == len(s) and s.name not in OBSERVATION_TYPES]
    observations = observations.drop(empty)
    return observations.sort(key_columns(observations))
