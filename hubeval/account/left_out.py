"""What ingest left out of the hub's files. What is new since the state before comes first."""

import polars as pl

from hubeval.account.topic import Topic, list_rows, stacked
from hubeval.files.problems import Problem
from hubeval.ingestion.changes import fault_counts, fault_key, faults_of
from hubeval.output.problems import short_path
from hubeval.store.store import Store
from hubeval.wording.findings import changes as findings


def left_out_topic(before: Store | None, now: Store) -> Topic:
    faults = faults_of(now.folder, now.ingested)
    more = fault_counts(faults) - fault_counts(faults_of(before.folder, before.ingested) if before else [])
    new = [problem for problem in faults if fault_key(problem) in more]
    standing = [problem for problem in faults if fault_key(problem) not in more]
    said = []
    if files := [problem for problem in new if problem.left_out == "file"]:
        said.append(findings.files_left_out([(short_path(problem.file), problem.kind) for problem in files]))
    for what in ("forecast", "observation"):
        if problems := [problem for problem in new if problem.left_out == what]:
            names = list(dict.fromkeys(short_path(problem.file) for problem in problems))
            said.append(findings.rows_left_out(what, sum(more[key] for key in set(map(fault_key, problems))), names))
    if n_files := len({problem.file for problem in standing if problem.left_out == "file"}):
        said.append(findings.files_still_left_out(n_files))
    rows = [list_rows("left out", _table(new)), list_rows("still left out", _table(standing))]
    return Topic("Left out", said, stacked(rows))


def _table(problems: list[Problem]) -> pl.DataFrame:
    rows = [
        (short_path(problem.file), problem.count if problem.left_out == "forecast" else None, _detail(problem))
        for problem in problems
    ]
    return pl.DataFrame(rows, {"file": pl.String, "n_forecasts": pl.Int64, "detail": pl.String}, orient="row")


def _detail(problem: Problem) -> str:
    place = f", line {problem.line}" if problem.line else ""
    return f"{problem.left_out}{place}: {problem.message}"
