"""From counts of a composition's members, such as sequences of each clade, to their shares."""

import polars as pl

from hubeval.errors import UsageError, some
from hubeval.schema.columns import TOTAL
from hubeval.schema.targets import Description, Remark, Target
from hubeval.sources.truth.frames import key_columns

_OBSERVED = pl.col("observed")


def to_shares(rows: pl.DataFrame, about: Description) -> tuple[pl.DataFrame, list[Remark]]:
    """Of observations, or of their versions. Where they are counts, `TOTAL` holds the size of each sample."""
    remarks = []
    for target in {target.name: target for target in about.targets if target.members}.values():
        own = (pl.col("target_type") == target.name) & pl.col("observed_label").is_null()
        if (counts := rows.filter(own)).is_empty() or (column := _member_column(target, counts)) is None:
            continue
        values = counts["observed"]
        whole = (values == values.floor()).all()
        counted = whole or (values > 1).any()
        rows = pl.concat([rows.filter(~own), _shares(counts, target, column, counted, whole)], how="diagonal")
        if counted:
            text = (
                f"The truth of {target.name} is {'counts' if whole else 'amounts'}, so each is divided by the total "
                f"over {column}. Where that is 0, nothing was observed. To choose the column: --shares-across."
            )
            remarks.append(Remark(text, [target.name]))
    return rows, remarks


def _member_column(target: Target, counts: pl.DataFrame) -> str | None:
    found = [name for name in target.members if name in counts.columns and counts[name].count()]
    if len(found) > 1:
        raise UsageError(
            f"{target.name} is a composition, and its config does not say of what: {some(found)}. Name the column "
            "over which its shares add up to 1 with --shares-across COLUMN."
        )
    return found[0] if found else None


def _shares(counts: pl.DataFrame, target: Target, column: str, counted: bool, whole: bool) -> pl.DataFrame:
    group = [name for name in (*key_columns(counts), "as_of") if name != column and name in counts.columns]
    known = _OBSERVED.is_not_null().all() | (not counted)
    counts = counts.filter((known & (_OBSERVED.sum() > 0)).over(group))
    if not counted:
        return counts
    # A member without a row was not seen. Where each round has its own truth, it has its own members too.
    if "forecast_date" in group and counts["forecast_date"].count():
        members, on = counts.select("forecast_date", column).unique(), ["forecast_date"]
    else:
        names = {*counts[column].drop_nulls(), *target.members[column]}
        members, on = pl.DataFrame({"target_type": target.name, column: sorted(names)}), ["target_type"]
    every = counts.drop(column, "observed").unique(group).join(members, on=on)
    unseen = every.join(counts, on=[*group, column], how="anti", nulls_equal=True).with_columns(observed=0.0)
    total = _OBSERVED.sum().over(group)
    return pl.concat([counts, unseen], how="diagonal").with_columns(
        _OBSERVED / total, pl.when(whole).then(total).alias(TOTAL)
    )
