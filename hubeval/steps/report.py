"""`report`: the whole evaluation as one page."""

import polars as pl

from hubeval.notices import each_notice_once, note
from hubeval.options.ranking import ReportOptions
from hubeval.output.result import Result
from hubeval.output.writing import atomic_file
from hubeval.reporting.content import Board, View
from hubeval.reporting.gather import gather
from hubeval.reporting.page import render_page
from hubeval.store.store import reading
from hubeval.verdict.derived_sets import EVERYTHING, WHOLE


def report(options: ReportOptions) -> Result:
    """The result's table holds the page's leaderboards."""
    with each_notice_once(), reading(options.store) as store:
        content = gather(store, options)
    page = render_page(content)
    with atomic_file(options.output) as file:
        file.write(page)
    note(f"Wrote the report to {options.output} ({len(page) / 1e6:.1f} MB).")
    tables = [_rows(board, view) for board in content.boards for view in board.views]
    return Result(pl.concat(tables, how="diagonal") if tables else pl.DataFrame(), show=False)


def _rows(board: Board, view: View) -> pl.DataFrame:
    pooled = EVERYTHING.name if EVERYTHING.name in board.sets else WHOLE
    period = "all" if view.eval_set == pooled else "recent" if view.recent else view.eval_set
    labels = {"target_type": board.target, "output_type": board.output_type, "scale": view.scale, "period": period}
    place = pl.when(pl.col("status") == "derived").then("would_rank").otherwise("rank")
    table = view.leaderboard.with_columns(rank=place, eval_set=pl.lit(view.eval_set))
    return table.select(*(pl.lit(text).alias(name) for name, text in labels.items()), pl.all())
