"""Screening the submissions in a store."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import partial

import polars as pl

from hubeval.notices import silence
from hubeval.query.offsets import training_offset
from hubeval.rounds.screening.drawing import command_line, plot_words, store_words
from hubeval.rounds.screening.known import TargetTruth, span_of_versions
from hubeval.rounds.screening.screen import (
    SCREENED_TYPES,
    Screening,
    is_screened,
    screen,
    screenable,
    series_of,
    submissions_in,
)
from hubeval.schema.findings import Finding
from hubeval.store.manifest import Part, parts_of_days
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.truth.stored import observations
from hubeval.truth.unread_versions import HubChangedError
from hubeval.truth.versions import truth_versions
from hubeval.wording.findings import screening as findings

# So many rounds are in memory at a time.
ROUNDS_AT_ONCE = 12
_KEYS = ["model", "forecast_date"]
_ROUND = pl.col("forecast_date")


def screen_rounds(
    store: Store, days: Sequence[date] | None = None, models: Collection[str] | None = None
) -> list[Finding]:
    """A warning for each odd submission and target, and at most one note of what was not checked.

    `days` are forecast dates, by default the latest. `models` are by default all that were ingested; derived ones are
    never screened. The findings are for the caller to pass on, and must change no result:

        say(*screen_rounds(store, [latest_round], members))

    Their hints name the store's path, so they should not be recorded in it.
    """
    screening = screen_stored(store, in_rounds(store, days, models))
    said = [
        findings.odd_submission(odd.model, odd.target, odd, command_line([*plot_words(odd), *store_words(store.root)]))
        for odd in screening.odd
    ]
    return [*said, *screening.not_checked]


def in_rounds(store: Store, days: Sequence[date] | None = None, models: Collection[str] | None = None) -> pl.DataFrame:
    """Each `model` with each `forecast_date`, whether or not it submitted. The defaults are as in `screen_rounds`."""
    parts = [part for part in store.ingested_parts if part.forecast_dates]
    if days is None:
        days = sorted(date.fromisoformat(part.forecast_dates[-1]) for part in parts)[-1:]
    if models is None:
        models = {model for part in parts for model in part.models}
    pairs = [(model, day) for model in models for day in days]
    return pl.DataFrame(pairs, {"model": pl.String, "forecast_date": pl.Date}, orient="row")


def screen_stored(store: Store, wanted: pl.DataFrame) -> Screening:
    """Of the ingested submissions whose `model` and `forecast_date` are among the `wanted`."""
    screening = Screening()
    wanted = wanted.select(_KEYS).drop_nulls()
    days = wanted["forecast_date"].unique().sort().to_list()
    parts = [part for part in store.ingested_parts if part.output_type in SCREENED_TYPES and part.forecast_dates]
    targets = sorted(
        {part.target_type for part in parts_of_days(parts, days) if is_screened(store.about, part.target_type)}
    )
    today = observations(store) if targets else None
    for target in targets:
        of_target = [part for part in parts if part.target_type == target]
        truth = stored_truth(store, target, today, days)
        for start in range(0, len(days), ROUNDS_AT_ONCE):
            some_wanted = wanted.filter(_ROUND.is_in(days[start : start + ROUNDS_AT_ONCE]))
            screening.add(_screen_target(store, of_target, some_wanted, truth))
    return screening


def stored_truth(store: Store, target: str, today: pl.DataFrame | None, days: Sequence[date]) -> TargetTruth:
    """For the rounds of these days. If its versions were left in a hub that has changed, nothing is known."""
    series = series_of(store.unit)
    try:
        with silence():
            versions = truth_versions(store, target, span_of_versions(store.about, [target], days))
    except HubChangedError:
        return TargetTruth(store.about, target, None, None, series)
    rows = versions.rows if versions else None
    return TargetTruth(store.about, target, today, rows, series, training_offset(store, None))


def _screen_target(store: Store, parts: Sequence[Part], wanted: pl.DataFrame, truth: TargetTruth) -> Screening:
    days = wanted["forecast_date"].unique().to_list()
    forecasts = _read(store, parts_of_days(parts, days), wanted)
    if forecasts.is_empty():
        return Screening()
    earlier = _last_files(store, parts, forecasts)
    return screen(forecasts, earlier, truth, partial(_of_round, store, parts))


def _read(store: Store, parts: Sequence[Part], submissions: pl.DataFrame) -> pl.DataFrame:
    # The filter spares reading the other rounds' values.
    rows = scan_forecasts(store, parts).filter(_ROUND.is_in(submissions["forecast_date"].unique().to_list()))
    return screenable(rows.join(submissions.lazy(), on=_KEYS, how="semi").collect(), store.about)


def _of_round(store: Store, parts: Sequence[Part], day: date) -> pl.DataFrame:
    return screenable(scan_forecasts(store, parts_of_days(parts, [day])).filter(day == _ROUND).collect(), store.about)


def _last_files(store: Store, parts: Sequence[Part], forecasts: pl.DataFrame) -> pl.DataFrame:
    """For each submission, its model's last before it. Older parts than can hold one are not opened."""
    submissions = submissions_in(forecasts)
    first = str(submissions[0].day)
    last = str(submissions[-1].day)
    needed: dict[str, Part] = {}
    for model in {submission.model for submission in submissions}:
        of_model = [part for part in parts if model in part.models and part.forecast_dates[0] < last]
        since = max((part.forecast_dates[0] for part in of_model if part.forecast_dates[-1] < first), default="")
        needed |= {part.file.path: part for part in of_model if part.forecast_dates[-1] >= since}
    candidates = list(needed.values())
    dated = scan_forecasts(store, candidates).drop_nulls("target_end_date")
    rounds = dated.select(_KEYS).unique().collect()
    pairs = rounds.join(forecasts.select("model", _day=_ROUND).unique(), on="model").filter(pl.col("_day") > _ROUND)
    last_files = pairs.group_by("model", "_day").agg(_ROUND.max()).select(_KEYS)
    return _read(store, parts_of_days(candidates, set(last_files["forecast_date"])), last_files)
