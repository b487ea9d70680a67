"""An observation frame has one row a task: its key columns, `observed`, `observed_label` and `truth_source`."""

from collections.abc import Collection, Sequence

import polars as pl

from hubeval.files.keys import report_spellings
from hubeval.files.reading import Reading
from hubeval.schema.columns import TRUTH
from hubeval.schema.frames import FORECAST_TYPES, conform
from hubeval.schema.observations import UNDATED, latest

KEYS = ("target_type", "location", "target_end_date")
OBSERVATION_TYPES = {name: FORECAST_TYPES[name] for name in (*KEYS, *TRUTH)}
# While several snapshots are worked on together, this key keeps their observations apart. No file has such a column.
WHICH_FILE = "which file"
# Rows with a lower number here win, once they are observations of what is forecast.
PRIORITY = "_priority"
IS_OBSERVED = pl.col("observed").is_not_null() | pl.col("observed_label").is_not_null()


def key_columns(rows: pl.DataFrame) -> list[str]:
    others = (*TRUTH, "as_of", "location_name", "population", "output_type", "output_type_id")
    return [name for name in rows.columns if name not in others and not name.startswith("_")]


def item_columns(rows: pl.DataFrame) -> list[str]:
    """Those that tell apart the rows of one version, of which oracle output has several for an observation."""
    return [*key_columns(rows), *(name for name in ("output_type", "output_type_id") if name in rows.columns)]


def file_has_versions(rows: pl.DataFrame) -> pl.Expr:
    """Whether any row of a row's file has an `as_of`."""
    return pl.col("as_of").is_not_null().any().over("_file") if "as_of" in rows.columns else pl.lit(False)


def only_changes(rows: pl.DataFrame) -> pl.DataFrame:
    """Without the versions that repeat the one before. Of two versions of one day, the later row counts.

    The last version that has a date stays whole, and so shows the truth's age.
    """
    keys = key_columns(rows)
    as_of = pl.col("as_of")
    # Sorting the distinct keys is much quicker than sorting each version of them.
    rows = rows.sort("as_of", maintain_order=True)
    rows = rows[rows.with_row_index("_row").group_by(keys).agg("_row").sort(keys)["_row"].explode(empty_as_null=False)]
    version = pl.col(*keys, "as_of")
    rows = rows.filter(pl.any_horizontal(version.ne_missing(version.shift(-1))))
    value = pl.col(*keys, "observed")
    changed = pl.any_horizontal(value.ne_missing(value.shift()))
    return rows.filter(changed | (as_of == as_of.filter(as_of < UNDATED).max()))


def one_for_each_task(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Each task's latest version, once. Tasks with two different observations are reported and left out."""
    keys = key_columns(rows)
    report_spellings(reading, rows, keys)
    rows = latest(rows, keys).filter(IS_OBSERVED)
    if not rows.select(keys).hash_rows().is_duplicated().any():
        return rows.select(*keys, *TRUTH)
    values = pl.col("observed", "observed_label")
    grouped = rows.group_by(keys).agg(
        values.min(),
        pl.col("truth_source").min(),
        pl.col("_file", "_line").last(),
        _largest=pl.col("observed").max(),
        _conflict=pl.any_horizontal(values.drop_nulls().n_unique() > 1),
    )
    numbers = (pl.col(name).cast(pl.String).str.strip_suffix(".0") for name in ("observed", "_largest"))
    conflicts = grouped.filter("_conflict").with_columns(_both=pl.format(" ({} and {})", *numbers).fill_null(""))
    cause = "there are different observations for {_named}{_both}. "
    remedy = "Keep one; if a column tells them apart, name it with --column or --unit."
    named_keys = [name for name in keys if name != WHICH_FILE]
    reading.report(conflicts, "two observations", cause + remedy, "observation", _keys=named_keys)
    return grouped.filter(~pl.col("_conflict")).select(*keys, *TRUTH)


def first_available(by_priority: Sequence[pl.DataFrame], observed_by: Sequence[str] = ()) -> pl.DataFrame:
    """One table from several, each task's observation taken from the first that has one."""
    rows = pl.concat(by_priority, how="diagonal")
    if len(by_priority) > 1:
        rows = rows.unique(key_columns(rows), keep="first", maintain_order=True)
    return in_order(rows, observed_by)


def in_order(observations: pl.DataFrame, observed_by: Collection[str] = ()) -> pl.DataFrame:
    """Observations as they are stored: in a fixed order, without further key columns that tell nothing apart.

    The columns that a hub says its targets are `observed_by` stay.
    """
    observations = conform(observations, OBSERVATION_TYPES)
    for name in ("forecast_date", "horizon"):
        # Oracle output repeats a week's observation for each horizon, but not for every horizon that is forecast.
        if name in observations.columns and name not in observed_by:
            other_keys = [key for key in key_columns(observations) if key != name]
            one_value = pl.struct("observed", "observed_label").n_unique().over(other_keys) == 1
            # A category may be one of change, which depends on the horizon.
            numeric = pl.col("observed_label").is_null()
            redundant = one_value.all().over("target_type") & numeric.all().over("target_type")
            redundant &= pl.col("target_end_date").is_not_null()
            observations = observations.with_columns(pl.when(~redundant).then(name).alias(name))
            observations = observations.unique(key_columns(observations))
    empty = [column.name for column in observations if not column.count() and column.name not in OBSERVATION_TYPES]
    observations = observations.drop(empty)
    return observations.sort(key_columns(observations))
