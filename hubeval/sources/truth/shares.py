"""From counts of a composition's members, such as sequences of each clade, to their shares."""

import polars as pl

from hubeval.errors import UsageError, some
from hubeval.schema.columns import TOTAL
from hubeval.schema.findings import Finding
from hubeval.schema.targets import Description, Target
from hubeval.sources.truth.frames import key_columns
from hubeval.wording.findings import truth as findings

_OBSERVED = pl.col("observed")
_TOTALS = ("total", "all", "overall", "sum")


def to_shares(rows: pl.DataFrame, about: Description) -> tuple[pl.DataFrame, list[Finding]]:
    """Of observations, or of their versions. Where they are counts, `TOTAL` holds the size of each sample."""
    remarks = []
    for target in map(about.target, dict.fromkeys(about.compositions)):
        own = (pl.col("target_type") == target.name) & pl.col("observed_label").is_null()
        if (given := rows.filter(own)).height and (column := _member_column(target, given)):
            shares, said = _as_shares(given, target, column)
            rows = pl.concat([rows.filter(~own), shares], how="diagonal")
            remarks += said
    return rows, remarks


def _member_column(target: Target, counts: pl.DataFrame) -> str | None:
    found = [name for name in target.members if name in counts.columns and counts[name].count()]
    if len(found) > 1:
        raise UsageError(
            f"{target.name} is a composition, and its config does not say of what: {some(found)}. Name the column "
            "over which its shares add up to 1 with --shares-across COLUMN."
        )
    return found[0] if found else None


def _as_shares(given: pl.DataFrame, target: Target, column: str) -> tuple[pl.DataFrame, list[Finding]]:
    """One target's shares, and what the user should know of them."""
    group = [name for name in (*key_columns(given), "as_of") if name != column and name in given.columns]
    is_total = pl.col(column).str.to_lowercase().is_in(_TOTALS) & ~pl.col(column).is_in(target.members[column])
    totals, rows = given.filter(is_total), given.filter(~is_total.fill_null(False))
    said = [findings.total_rows_excluded(target.name, column, totals.height)] if totals.height else []
    values, seen = rows["observed"], rows.filter(_OBSERVED.sum().over(group) > 0)
    whole = (values == values.floor()).all()
    hundreds = seen.select(((_OBSERVED.sum().over(group) - 100).abs() < 2).all()).item()
    # Undeclared, whole numbers may be counts of 100.
    percent = target.in_percent or not (whole or target.maximum == 1 or "proportion" in target.units)
    if (hundreds and percent) or not (whole or (values > 1).any()):
        return seen, said
    if rows[column].n_unique() == 1 < len(target.members[column]):
        return rows.clear(), [*said, findings.one_member_counted(target.name, column, rows[column][0], rows.height)]
    counts = _with_unseen(seen.filter(_OBSERVED.is_not_null().all().over(group)), target, column, group)
    total = _OBSERVED.sum().over(group)
    shares = counts.with_columns(
        _OBSERVED / total * (100 if target.in_percent else 1), pl.when(whole).then(total).alias(TOTAL)
    )
    said.append(findings.truth_divided_into_shares(target.name, column, whole))
    said.append(findings.absent_members_are_zero(target.name, column))
    return shares, said


def _with_unseen(counts: pl.DataFrame, target: Target, column: str, group: list[str]) -> pl.DataFrame:
    """A member without a row was not seen. Where each round has its own truth, it has its own members too."""
    if "forecast_date" in group and counts["forecast_date"].count():
        members, on = counts.select("forecast_date", column).unique(), ["forecast_date"]
    else:
        names = {*counts[column].drop_nulls(), *target.members[column]}
        members, on = pl.DataFrame({"target_type": target.name, column: sorted(names)}), ["target_type"]
    every = counts.drop(column, "observed").unique(group).join(members, on=on)
    unseen = every.join(counts, on=[*group, column], how="anti", nulls_equal=True).with_columns(observed=0.0)
    return pl.concat([counts, unseen], how="diagonal")
