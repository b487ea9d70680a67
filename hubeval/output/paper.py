"""A table for a paper: the columns that were asked for, under readable headings, with a caption."""

from dataclasses import replace

import polars as pl

from hubeval.errors import UsageError, suggest
from hubeval.options.shared import PaperOptions
from hubeval.output.result import Display, Document, Result
from hubeval.wording.headings import headings_of, is_share

AUTO = "auto"


def with_chosen_columns(result: Result, options: PaperOptions) -> Result:
    """A terminal then draws just these columns, too."""
    table = result.table
    if table is None or not options.columns:
        return result
    names = []
    for name in options.columns:
        if name in table.columns:
            names.append(name)
        elif name in result.column_sets:
            names += result.column_sets[name]
        else:
            known = [*table.columns, *result.column_sets]
            raise UsageError(f"--columns {name}: this table has no such column. {suggest(name, known)}")
    names = list(dict.fromkeys(names))
    shown = result.display
    display = Display(
        sections=[name for name in shown.sections if name in names and len(names) > len(shown.sections)],
        order=shown.order if set(shown.order) <= set(names) else (),
        descending=shown.descending,
    )
    return replace(result, table=pl.DataFrame([table[name] for name in names]), display=display, draws_panels=False)


def as_document(table: pl.DataFrame, result: Result, options: PaperOptions) -> tuple[pl.DataFrame, Document]:
    """Under readable headings, a share or a coverage is in per cent."""
    caption = result.description if options.caption == AUTO else options.caption or ""
    if not options.has_readable_headings:
        return table, Document(caption=caption)
    shares = [
        column.name for column in table if result.has_shares and is_share(column.name) and column.dtype.is_float()
    ]
    in_percent = table.with_columns((100 * table[name]).round_sig_figs(15) for name in shares)
    return in_percent, Document(headings_of(table.columns, shares), caption)
