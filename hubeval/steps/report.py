"""`report`: the whole evaluation as one page."""

import polars as pl

from hubeval.evaluation.tables import joined
from hubeval.notices import say
from hubeval.options.ranking import ReportOptions
from hubeval.output.guard import output_file
from hubeval.output.result import Result, report_table_is_wanted
from hubeval.query.selection import Selection
from hubeval.reporting.gather import gather
from hubeval.reporting.page import render_page
from hubeval.reuse.cache import Cache
from hubeval.steps.changes import account_of
from hubeval.steps.planning import evaluation_of
from hubeval.store.store import reading
from hubeval.truth.stored import why_unobserved
from hubeval.wording.findings.report import report_without_scores, report_written


def report(options: ReportOptions, cache: Cache | None = None) -> Result:
    """The result's table holds the page's leaderboards. Only a config's run gives a `cache`."""
    with reading(options.store) as store:
        evaluation = evaluation_of(store, options)
        changes = account_of(store, options, cache).paragraphs if store.manifest.previous else []
        try:
            content, tables = gather(evaluation, options, changes, cache and cache.within("rankings"))
        finally:
            say(*evaluation.findings)
        _say_if_unobserved(evaluation.selection)
    page = render_page(content)
    with output_file(options.output) as file:
        file.write(page)
    say(report_written(str(options.output), len(page)))
    if not report_table_is_wanted.get():
        return Result()
    return Result(joined(tables) if tables else pl.DataFrame(), show=False)


def _say_if_unobserved(selection: Selection) -> None:
    if not any(part.scoreable for part in selection.parts):
        say(why_unobserved(selection.store, selection.forecasts_in(selection.parts)), report_without_scores())
