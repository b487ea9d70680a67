"""Telling the user what was made. The account is kept with the models, so a run that has nothing to do repeats it."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from hubeval.errors import some
from hubeval.notices import count, note, warn
from hubeval.output.result import Result
from hubeval.store.manifest import Source


def account(table: pl.DataFrame, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> dict[str, Any]:
    return {"table": table.to_dict(as_series=False), "notes": list(notes), "warnings": list(warnings)}


def counted(counts: Mapping[str, int], texts: Mapping[str, str], noun: str = "forecast") -> list[str]:
    """For each reason that occurred, its text with the count in place of {}."""
    return [text.format(count(counts[reason], noun)) for reason, text in texts.items() if counts.get(reason)]


def report(source: Source, *, fresh: bool) -> Result:
    kept = source.facts["account"]
    made = f"{count(source.rows, 'forecast')} of {some(source.models, 3)}"
    note(f"Stored {made}." if fresh else f"Up to date: {made}.")
    for text in kept["notes"]:
        note(text)
    for text in kept["warnings"]:
        warn(text)
    return Result(pl.DataFrame(kept["table"]), account=True)
