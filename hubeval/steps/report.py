"""`report`: the whole evaluation as one page."""

import polars as pl

from hubeval.notices import note
from hubeval.options.drawing import ReportOptions
from hubeval.output.result import Result
from hubeval.output.writing import atomic_file
from hubeval.plots.option_notes import each_notice_once
from hubeval.reporting.gather import gather
from hubeval.reporting.page import render_page
from hubeval.store.store import reading

_LABELS = ("target_type", "output_type", "scale", "period")


def report(options: ReportOptions) -> Result:
    """The result's table holds the page's leaderboards."""
    with each_notice_once(), reading(options.store) as store:
        content = gather(store, options)
    page = render_page(content)
    with atomic_file(options.output) as file:
        file.write(page)
    note(f"Wrote the report to {options.output} ({len(page) / 1e6:.1f} MB).")
    tables = []
    for board, view in ((each, view) for each in content.boards for view in each.views):
        labels = zip(_LABELS, (board.target, board.output_type, view.scale, view.period), strict=True)
        tables.append(view.leaderboard.select(*(pl.lit(text).alias(name) for name, text in labels), pl.all()))
    return Result(pl.concat(tables, how="diagonal") if tables else pl.DataFrame(), show=False)
