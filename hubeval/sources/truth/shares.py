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
    account = []
    for target in map(about.target, dict.fromkeys(about.compositions)):
        is_target = (pl.col("target_type") == target.name) & pl.col("observed_label").is_null()
        given = rows.filter(is_target)
        column = _member_column(target, given)
        if column:
            shares, target_findings = _as_shares(given, target, column)
            rows = pl.concat([rows.filter(~is_target), shares], how="diagonal")
            account += target_findings
    return rows, account


def _member_column(target: Target, counts: pl.DataFrame) -> str | None:
    columns = [name for name in target.members if name in counts.columns and counts[name].count()]
    if len(columns) > 1:
        raise UsageError(
            f"{target.name} is a composition, and its config does not say of what: {some(columns)}. Name the column "
            "over which its shares add up to 1 with --shares-across COLUMN."
        )
    return columns[0] if columns else None


def _as_shares(given: pl.DataFrame, target: Target, column: str) -> tuple[pl.DataFrame, list[Finding]]:
    """One target's shares, and what the user should know of them."""
    account = []
    is_total = pl.col(column).str.to_lowercase().is_in(_TOTALS) & ~pl.col(column).is_in(target.members[column])
    rows = given.filter(~is_total.fill_null(False))
    if rows.height < given.height:
        account.append(findings.total_rows_excluded(target.name, column, given.height - rows.height))

    group = [name for name in (*key_columns(given), "as_of") if name != column and name in given.columns]
    total = _OBSERVED.sum().over(group)
    seen = rows.filter(total > 0)
    values = rows["observed"]
    whole_numbers = (values == values.floor()).all()
    add_up_to_100 = seen.select(((total - 100).abs() < 2).all()).item()
    # Unless the target is declared in per cent, whole numbers may be counts in a sample of 100.
    may_be_percent = target.in_percent or not (whole_numbers or target.maximum == 1 or "proportion" in target.units)
    are_proportions = not whole_numbers and not (values > 1).any()
    if are_proportions or (add_up_to_100 and may_be_percent):
        return seen, account

    if rows[column].n_unique() == 1 and len(target.members[column]) > 1:
        account.append(findings.one_member_counted(target.name, column, rows[column][0], rows.height))
        return rows.clear(), account
    counts = _with_unseen(seen.filter(_OBSERVED.is_not_null().all().over(group)), target, column, group)
    share = _OBSERVED / total * (100 if target.in_percent else 1)
    account.append(findings.truth_divided_into_shares(target.name, column, whole_numbers))
    account.append(findings.absent_members_are_zero(target.name, column))
    return counts.with_columns(share, pl.when(whole_numbers).then(total).alias(TOTAL)), account


def _with_unseen(counts: pl.DataFrame, target: Target, column: str, group: list[str]) -> pl.DataFrame:
    """A member without a row was not seen. Where each round has its own truth, it has its own members too."""
    if "forecast_date" in group and counts["forecast_date"].count():
        members = counts.select("forecast_date", column).unique()
        key = "forecast_date"
    else:
        names = {*counts[column].drop_nulls(), *target.members[column]}
        members = pl.DataFrame({"target_type": target.name, column: sorted(names)})
        key = "target_type"
    every = counts.drop(column, "observed").unique(group).join(members, on=key)
    unseen = every.join(counts, on=[*group, column], how="anti", nulls_equal=True).with_columns(observed=0.0)
    return pl.concat([counts, unseen], how="diagonal")
