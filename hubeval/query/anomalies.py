"""`--exclude-anomalies`, `--exclude-unscored` and `--max-revision`: which tasks they leave out."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from hubeval.compare.anomalies import first_and_last, revised, touched
from hubeval.errors import DataError, UsageError, suggest
from hubeval.notices import say
from hubeval.options.shared import BOOKKEEPING, SelectOptions
from hubeval.schema.columns import DATES, UNIT
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts, source_table
from hubeval.truth.anomaly_files import read_anomaly_file
from hubeval.truth.versions import version_parts
from hubeval.wording.findings import unreliable_truth as findings

UNNAMED = "unnamed"


def anomalous_tasks(store: Store, options: SelectOptions, forecasts: pl.LazyFrame) -> pl.DataFrame:
    """The unit of each task to leave out. Says how many of the forecasts that is."""
    tasks = forecasts.group_by(list(dict.fromkeys([*UNIT, *store.unit]))).agg(_n=pl.len()).collect()
    excluded = []
    by_kind: dict[str, int] = {}
    n_revised = None
    n_unscored = None
    if options.lists_anomalies:
        if "target_end_date" not in store.unit:
            raise DataError("anomalies are matched by date, but these forecasts have no dates. Leave out the option.")
        anomalies = _of_kinds(_listed(store, options.anomalies), options.anomaly_kind)
        anomalous = touched(tasks, anomalies)
        by_kind = dict.fromkeys(anomalies["anomaly"].unique().sort(), 0)
        by_kind.update(anomalous.group_by("anomaly").agg(pl.sum("_n")).iter_rows())
        excluded.append(anomalous.drop("anomaly"))
    if options.max_revision is not None:
        much_revised = revised(tasks, _first_and_last(store, tasks), options.max_revision, "revised")
        n_revised = _n_forecasts(much_revised)
        excluded.append(much_revised.drop("anomaly"))
    if options.exclude_unscored:
        unscored = _unscored(store, tasks)
        n_unscored = _n_forecasts(unscored)
        excluded.append(unscored)
    left_out = pl.concat(excluded, how="diagonal").unique()
    n_excluded = _n_forecasts(left_out)
    say(
        findings.anomalies_excluded(
            n_excluded, _n_forecasts(tasks), by_kind, options.max_revision, n_revised, n_unscored
        )
    )
    return left_out.select(store.unit)


def _n_forecasts(tasks: pl.DataFrame) -> int:
    return int(tasks["_n"].sum())


def _first_and_last(store: Store, tasks: pl.DataFrame) -> list[pl.DataFrame]:
    """Of the observations on the tasks' dates."""
    parts = []
    versioned: set[str] = set()
    for _, part in version_parts(store):
        versioned |= set(part["target_type"].unique())
        dates = [name for name in DATES if name in part.columns and not part[name].has_nulls()]
        if dates:
            part = part.join(tasks.select(dates).unique(), on=dates, how="semi")
        parts.append(first_and_last(part))
    if not parts:
        raise DataError(
            "--max-revision needs truth with several versions (a column as_of, or snapshots), and the store has "
            "none. If the truth is in git, run `hubeval ingest --truth-history`."
        )
    unversioned = sorted(set(tasks["target_type"]) - versioned)
    if unversioned:
        say(findings.revisions_unknown(unversioned))
    return parts


def _unscored(store: Store, tasks: pl.DataFrame) -> pl.DataFrame:
    listed = source_table(store, "unscored")
    if listed is None:
        raise DataError("the hub lists no unscored locations and dates. Leave out --exclude-unscored.")
    known = pl.Series([code for source in store.ingested for code in source.about.locations], dtype=pl.String)
    unknown = listed.filter(~pl.col("location").is_in(known.implode()))
    if len(known) and unknown.height:
        say(findings.unscored_locations_unknown(unknown.height, unknown["location"].unique().sort().to_list()))
    return tasks.join(listed, on=listed.columns, how="semi")


def _listed(store: Store, path: Path | None) -> pl.DataFrame:
    anomalies = _from_file(store, path) if path else source_table(store, "anomalies")
    if anomalies is None:
        raise DataError(
            "the hub lists no anomalies. Give a file with --anomalies FILE, or where the truth has versions, "
            "use --max-revision SHARE."
        )
    return anomalies.with_columns(pl.col("anomaly").fill_null(UNNAMED))


def _from_file(store: Store, path: Path) -> pl.DataFrame:
    if not path.is_file():
        raise DataError(f"--anomalies {path}: there is no such file. Check the path.")
    anomalies = read_anomaly_file(path)
    if anomalies.is_empty():
        say(findings.anomaly_file_empty(str(path)))
        return anomalies
    known = scan_forecasts(store, store.parts).select("target_type", "location").unique().collect()
    for name in known.columns:
        real = set(known[name].drop_nulls())
        listed = anomalies[name].drop_nulls()
        unmatched = listed.filter(~listed.is_in(real))
        if len(unmatched):
            unknown = unmatched.unique().sort().to_list()
            say(findings.anomalies_match_no_forecast(str(path), name, len(unmatched), unknown, sorted(real)))
    return anomalies


def _of_kinds(anomalies: pl.DataFrame, asked: Sequence[str]) -> pl.DataFrame:
    """Kinds are matched whatever their case. One that holds a comma is taken whole, if it is listed so."""
    kind = pl.col("anomaly").str.to_lowercase()
    if not asked:
        counted = anomalies.filter(kind != BOOKKEEPING.lower())
        if counted.height < anomalies.height:
            say(findings.bookkeeping_anomalies_ignored(BOOKKEEPING, anomalies.height - counted.height))
        return counted
    real = {name.lower(): name for name in anomalies["anomaly"].unique().sort()}
    wanted: list[str] = []
    for text in asked:
        names = [text] if text.lower() in real else text.split(",")
        wanted += [name.strip() for name in names]
    for name in wanted:
        if name.lower() not in (*real, "all"):
            raise UsageError(f"--anomaly-kind {name}: no anomaly is of that kind. {suggest(name, real.values())}")
    wanted = [name.lower() for name in wanted]
    return anomalies if "all" in wanted else anomalies.filter(kind.is_in(wanted))
