"""The column `output_type_id`, where the config lists its values: levels, categories, and none for a point."""

import re
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields

import polars as pl

from hubeval.errors import some
from hubeval.files.problems import LEVEL_SPELLING, PAST_CATEGORIES, LeftOut, quoted
from hubeval.files.reading import Reading
from hubeval.schema.columns import LEVEL_DECIMALS, SINGLE_TYPES
from hubeval.sources.item_lines import LINES, at_place
from hubeval.sources.layouts.hubverse.checks.scope import EMPTY
from hubeval.sources.layouts.hubverse.tasks import Output
from hubeval.sources.refusals import NOT_ALLOWED, report_once, with_wrong_item

_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class _IdFaults:
    """What is wrong with one forecast's ids, in words."""

    extra: str | None
    lacking: str | None
    respelled: str | None
    # Its last id, if all are dates before those of the config.
    early: str | None
    # The places of the first id that is extra, and of the first that is respelled.
    extra_place: int | None
    respelled_place: int | None


def check_ids(reading: Reading, forecasts: pl.DataFrame, kind: str, outputs: Sequence[Output]) -> None:
    """`outputs` are those of each model task that lists ids for these forecasts."""
    if kind in SINGLE_TYPES:
        named = with_wrong_item(forecasts, "_ids", ~pl.element().is_in(["", EMPTY]))
        cause = "a {output_type} has the output_type_id {_item:quoted}. Leave it empty, or write NA."
        report_once(reading, named, NOT_ALLOWED, cause)
        return
    first = min((text for output in outputs for text in output.ids), default=None)
    if first is None:
        return
    faulty = _with_faults(forecasts, kind, outputs)
    if faulty.height:
        rounds = reading.per_file([file.round for file in reading.files])
        faulty = faulty.with_columns(_past=pl.col("_early").is_not_null() & (rounds < first))
        _report_past(reading, faulty.filter("_past"), first)
        _report(reading, faulty.filter(~pl.col("_past")))


def _with_faults(forecasts: pl.DataFrame, kind: str, outputs: Sequence[Output]) -> pl.DataFrame:
    """The forecasts that have any. Most share their list of ids, so each list is looked at once."""
    forecasts = forecasts.select("_file", "_line", "output_type", "_ids", LINES, _key=pl.col("_ids").hash())
    known = {meaning(text, kind): text for output in outputs for text in output.ids}
    rows = []
    for key, ids in forecasts.unique("_key").select("_key", "_ids").iter_rows():
        faults = astuple(_faults([text or EMPTY for text in ids], kind, known, outputs))
        if any(faults):
            rows.append((key, *faults))
    schema: dict[str, type[pl.DataType]] = {"_key": pl.UInt64}
    schema |= {f"_{field.name}": pl.String for field in fields(_IdFaults)}
    schema |= {"_extra_place": pl.Int64, "_respelled_place": pl.Int64}
    return forecasts.drop("_ids").join(pl.DataFrame(rows, schema=schema, orient="row"), on="_key")


def meaning(text: str, kind: str) -> str | float:
    """What two spellings of an id have in common."""
    if kind not in ("quantile", "cdf"):
        return re.sub(r"^(-?\d+)\.0+$", r"\1", text)
    try:
        return round(float(text), LEVEL_DECIMALS)
    except ValueError:
        return text


def _faults(ids: Sequence[str], kind: str, known: dict[str | float, str], outputs: Sequence[Output]) -> _IdFaults:
    listed = {text: known.get(meaning(text, kind)) for text in ids}
    extra = sorted(text for text, in_config in listed.items() if not in_config)
    given = set(listed.values())
    # A forecast may stay out of an optional model task, if it is in another.
    entered = [output for output in outputs if output.is_required or not given.isdisjoint(output.ids)]
    required = [text for output in entered or outputs[:1] for text in output.required]
    respelled = (
        f"{quoted(text)} for {in_config}" for text, in_config in listed.items() if in_config and in_config != text
    )
    dated = extra and all(map(_DATE.fullmatch, (*ids, *known.values())))
    return _IdFaults(
        extra=some(map(quoted, extra)) or None,
        lacking=some(text for text in required if text not in given) or None,
        respelled=next(respelled, None),
        early=max(ids) if dated and max(ids) < min(known.values()) else None,
        extra_place=next((place for place, text in enumerate(ids) if not listed[text]), None),
        respelled_place=next((place for place, text in enumerate(ids) if listed[text] not in (None, text)), None),
    )


def _report(reading: Reading, faulty: pl.DataFrame) -> None:
    # The reader has reported each level that is no number from 0 to 1.
    reported = {problem.file for problem in reading.problems if problem.kind == "level"}
    is_reported = reading.per_file([file.name in reported for file in reading.files], pl.Boolean)
    extra = faulty.drop_nulls("_extra").filter(~is_reported)
    left_out = _take_over(reading, extra)
    kind = NOT_ALLOWED if left_out == "nothing" else "category"
    cause = "the forecast has {output_type} {_extra}, which is not in the hub's config. Correct or remove it."
    report_once(reading, at_place(extra, pl.col("_extra_place")), kind, cause, ["_extra"], left_out)
    cause = "the forecast lacks {output_type} {_lacking}, which the hub requires. Add it."
    report_once(reading, faulty.drop_nulls("_lacking"), "required id", cause, ["_lacking"])
    cause = "the file writes {output_type} {_respelled}. hubeval reads them as one, but the hub's own check may not."
    respelled = at_place(faulty.drop_nulls("_respelled"), pl.col("_respelled_place"))
    report_once(reading, respelled, LEVEL_SPELLING, cause)


def _report_past(reading: Reading, past: pl.DataFrame, first: str) -> None:
    cause = (
        "the forecast's categories end with {_early}, and those that the hub's config now lists start with {first}. "
        "A new submission must use the config's."
    )
    report_once(reading, past, PAST_CATEGORIES, cause, (), _take_over(reading, past), first=first)


def _take_over(reading: Reading, forecasts: pl.DataFrame) -> LeftOut:
    """Remove the reader's own reports of these forecasts' categories. Returns what the reader leaves out for them."""
    places = {(reading.files[file].name, line) for file, line in forecasts.select("_file", "_line").iter_rows()}
    before = len(reading.problems)
    reading.problems[:] = [
        problem
        for problem in reading.problems
        if problem.kind != "category" or (problem.file, problem.line) not in places
    ]
    return "forecast" if len(reading.problems) < before else "nothing"
