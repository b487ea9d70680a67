"""Rows of truth with an empty or misspelt key.

Most tasks then only lack an observation. In a composition the row's member would count as 0, and change every share.
"""

import polars as pl

from hubeval.files.keys import folded
from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.schema.targets import Description
from hubeval.sources.truth.reader import refuse_bad_files
from hubeval.wording.findings import truth as findings


def report_empty_keys(reading: Reading, rows: pl.DataFrame, about: Description) -> None:
    """Of values without the location or date that their target's other values have, as merged cells leave them."""
    gappy = [name for name in ("location", "target_end_date") if 0 < rows[name].null_count() < rows.height]
    if not gappy:
        return
    lacks = (
        pl.when(pl.col(name).is_null() & pl.col(name).is_not_null().any().over("target_type")).then(pl.lit(name))
        for name in gappy
    )
    stray = rows.drop_nulls("observed").with_columns(_key=pl.coalesce(lacks)).drop_nulls("_key")
    of_member = _is_of_member(rows, about)
    cause = "{_key} is empty, so the shares that this value is a part of are not known. Fill it in."
    reading.report(stray.filter(of_member), "missing key", cause, "file")
    refuse_bad_files(reading)
    cause = "{_key} is empty, unlike in other rows. Fill it in, unless the row is a total."
    reading.report(stray.filter(~of_member), "missing key", cause, "nothing")


def _is_of_member(rows: pl.DataFrame, about: Description) -> pl.Expr:
    """Whether a row is of a declared member of a composition."""
    conditions = []
    for name in about.compositions:
        for column, members in about.target(name).members.items():
            if rows.schema.get(column) == pl.String:
                conditions.append((pl.col("target_type") == name) & pl.col(column).is_in(members).fill_null(False))
    return pl.any_horizontal(False, *conditions)


def as_declared(rows: pl.DataFrame, about: Description) -> tuple[pl.DataFrame, list[Finding]]:
    """The locations and members of compositions as the hub spells them: `Other` is `other`."""
    account = []
    for target in map(about.target, dict.fromkeys(about.compositions)):
        is_target = pl.col("target_type") == target.name
        for column, declared in {"location": about.locations, **target.members}.items():
            if rows.schema.get(column) != pl.String:
                continue
            spellings = declared_spellings(rows.filter(is_target)[column].unique(), declared)
            if spellings:
                text = pl.col(column)
                rows = rows.with_columns(pl.when(is_target).then(text.replace(spellings)).otherwise(text))
                written = sorted(spellings)
                respelled = [spellings[old] for old in written]
                account.append(findings.truth_respelled(target.name, column, written, respelled))
    return rows, account


def declared_spellings(written: pl.Series, declared: list[str]) -> dict[str, str]:
    """From each text that is not declared to the one declared text that it is a spelling of."""
    known = pl.Series("new", declared, pl.String).unique().to_frame().with_columns(key=folded(pl.col("new")))
    others = written.to_frame("old").filter(~pl.col("old").is_in(declared)).with_columns(key=folded(pl.col("old")))
    return dict(others.join(known.unique("key", keep="none"), on="key").select("old", "new").iter_rows())
