"""What `ingest` found wrong with the files, by kind."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from hubeval.ingestion.index import Index
from hubeval.output.problems import problem_table, short_path
from hubeval.reporting.content import ProblemKind
from hubeval.store.store import Store
from hubeval.wording.findings import report

MOST_LISTED = 200


def problems_by_kind(store: Store) -> Iterator[ProblemKind]:
    """Faults first, and of those the most frequent."""
    problems = (problem for source in store.ingested for problem in Index.of(store.folder, source).all_problems)
    table = problem_table(replace(problem, file=short_path(problem.file)) for problem in problems)
    harmless = pl.col("left_out").is_in(["nothing", "row"]) | (pl.col("kind") == "superseded")
    table = table.sort(harmless, -pl.col("count").cast(pl.Int64).sum().over("kind", "left_out"), maintain_order=True)
    for (kind, left_out), rows in table.group_by("kind", "left_out", maintain_order=True):
        summary = report.problems_of_kind(kind, left_out, int(rows["count"].sum()), rows["file"].n_unique())
        yield ProblemKind(summary.sentence, rows.height, rows.head(MOST_LISTED))
