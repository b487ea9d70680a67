"""Who submitted, who did not, and whose earlier submissions changed. A submission is a model's forecasts of a round."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from hubeval.account.difference import Difference
from hubeval.account.topic import Topic, list_rows, stacked
from hubeval.query.hub_models import ingested_models
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.wording.findings import changes as findings

# A model usually submits if it did in more than half of this many rounds before.
USUAL_ROUNDS = 4
_KEYS = ["model", "forecast_date"]
_ROUND = pl.col("forecast_date")


def submission_topics(now: Store, difference: Difference | None) -> Iterator[Topic]:
    """Without a `difference`, they are of the latest round alone."""
    submissions = _submissions(now)
    earlier = _submissions(difference.before) if difference else None
    if _rounds(submissions):
        yield _latest_round(submissions, earlier)
        yield _missing(submissions)
    if difference and earlier is not None:
        yield _models(difference.before, now, submissions, earlier)
        yield _earlier_submissions(submissions, earlier, difference)


def _submissions(store: Store) -> pl.DataFrame:
    counts = scan_forecasts(store, store.ingested_parts).group_by(_KEYS).agg(n_forecasts=pl.len())
    return counts.sort("forecast_date", "model").collect(engine="streaming")


def _rounds(submissions: pl.DataFrame) -> list[date]:
    return submissions["forecast_date"].drop_nulls().unique().sort().to_list()


def _latest_round(submissions: pl.DataFrame, earlier: pl.DataFrame | None) -> Topic:
    rounds = _rounds(submissions)
    latest = rounds[-1]
    models = _models_of(submissions, latest)
    if earlier is None:
        listed = submissions.filter(latest == _ROUND)
        return Topic("Round", [findings.latest_round(latest, models)], list_rows("submitted", listed))
    last_known = max(_rounds(earlier), default=date.min)
    recent = submissions.filter(min(last_known, latest) <= _ROUND)
    added = _among(recent, earlier, is_in=False)
    if latest <= last_known:
        said = [findings.no_new_round(latest, len(models), _models_of(added, latest))]
    else:
        said = [findings.new_round(latest, sum(day > last_known for day in rounds), models)]
        if joined := _models_of(added, last_known):
            said.append(findings.earlier_round_joined(last_known, joined))
    return Topic("Round", said, list_rows("submitted", added))


def _among(rows: pl.DataFrame, others: pl.DataFrame, is_in: bool) -> pl.DataFrame:
    return rows.join(others, on=_KEYS, how="semi" if is_in else "anti", nulls_equal=True, maintain_order="left")


def _models_of(submissions: pl.DataFrame, day: date) -> list[str]:
    return submissions.filter(day == _ROUND)["model"].to_list()


def _missing(submissions: pl.DataFrame) -> Topic:
    """Of the latest round. If that lacks most of the usual models, their deadline may not have come."""
    rounds = _rounds(submissions)
    said = []
    usual, absent = _usual_and_absent(submissions, rounds)
    rows = [_not_submitted(absent, rounds[-1])]
    if 2 * len(absent) > len(usual):
        said.append(findings.round_may_be_open(rounds.pop(), len(usual) - len(absent), len(usual)))
        _, absent = _usual_and_absent(submissions, rounds)
        rows.append(_not_submitted(absent, rounds[-1]))
    if absent:
        said.append(findings.usual_models_missing(rounds[-1], absent))
    return Topic("Missing", said, stacked(rows))


def _usual_and_absent(submissions: pl.DataFrame, rounds: list[date]) -> tuple[list[str], list[str]]:
    """In the last of these rounds."""
    rounds_before = rounds[-1 - USUAL_ROUNDS : -1]
    counts = submissions.filter(_ROUND.is_in(rounds_before)).group_by("model").len().sort("model")
    usual = counts.filter(2 * pl.col("len") > len(rounds_before))["model"].to_list()
    present = _models_of(submissions, rounds[-1])
    return usual, [model for model in usual if model not in present]


def _not_submitted(models: list[str], day: date) -> pl.DataFrame:
    rows = pl.DataFrame({"model": models}, {"model": pl.String})
    return list_rows("not submitted", rows.with_columns(forecast_date=day))


def _models(before: Store, now: Store, submissions: pl.DataFrame, earlier: pl.DataFrame) -> Topic:
    """A renamed model is one that is gone and one that is new."""
    new = _by_model(submissions.filter(~pl.col("model").is_in(ingested_models(before))))
    gone = _by_model(earlier.filter(~pl.col("model").is_in(ingested_models(now))))
    said = []
    if new.height:
        said.append(findings.models_new(new.select("model", "n_rounds").rows()))
    if gone.height:
        said.append(findings.models_gone(gone["model"].to_list()))
    return Topic("Models", said, stacked([list_rows("new model", new), list_rows("model gone", gone)]))


def _by_model(submissions: pl.DataFrame) -> pl.DataFrame:
    """With each model's first round."""
    by_model = submissions.group_by("model").agg(_ROUND.min(), pl.sum("n_forecasts"), n_rounds=pl.len())
    return by_model.sort("model")


def _earlier_submissions(submissions: pl.DataFrame, earlier: pl.DataFrame, difference: Difference) -> Topic:
    """Of the models that both states have. The oldest come first, because their outcomes were known the longest."""
    counts = difference.by_submission().join(earlier, on="model", how="semi").join(submissions, on="model", how="semi")
    counts = counts.with_columns(n_forecasts=pl.sum_horizontal("added", "changed", "removed"))
    counts = counts.sort("forecast_date", "model")
    existed = _among(counts, earlier, is_in=True)
    edited = _among(existed, submissions, is_in=True)
    withdrawn = _among(existed, submissions, is_in=False)
    # The last round of the state before may still have been open.
    still_open = min(max(_rounds(state), default=date.min) for state in (earlier, submissions))
    late = _among(counts, earlier, is_in=False).filter(still_open > _ROUND)
    said = []
    if edited.height:
        said.append(findings.submissions_edited(edited.select(*_KEYS, "changed", "added", "removed").rows()))
    if withdrawn.height:
        said.append(findings.submissions_withdrawn(withdrawn.select(_KEYS).rows()))
    if late.height:
        said.append(findings.submissions_late(late.select(_KEYS).rows()))
    details = [findings.edit_counts(*row) for row in edited.select("changed", "added", "removed").rows()]
    edited = edited.with_columns(detail=pl.Series(details, dtype=pl.String))
    rows = [list_rows("edited", edited), list_rows("withdrawn", withdrawn), list_rows("late", late)]
    return Topic("Earlier submissions", said, stacked(rows))
