"""`report`: the whole evaluation as one page."""

import polars as pl

from hubeval.notices import each_notice_once, note
from hubeval.options.ranking import ReportOptions
from hubeval.output.guard import output_file
from hubeval.output.result import Result
from hubeval.reporting.gather import gather
from hubeval.reporting.page import render_page
from hubeval.store.store import reading


def report(options: ReportOptions) -> Result:
    """The result's table holds the page's leaderboards."""
    with each_notice_once(), reading(options.store) as store:
        content, tables = gather(store, options)
    page = render_page(content)
    with output_file(options.output) as file:
        file.write(page)
    note(f"Wrote the report to {options.output} ({len(page) / 1e6:.1f} MB).")
    return Result(pl.concat(tables, how="diagonal") if tables else pl.DataFrame(), show=False)
