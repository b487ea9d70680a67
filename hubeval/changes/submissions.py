"""Who submitted, who did not, and whose earlier submissions changed. A submission is a model's forecasts of a round."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from hubeval.changes.difference import Difference, ingested_parts
from hubeval.changes.topic import Topic, list_rows, stacked
from hubeval.query.hub_models import ingested_models
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.wording.findings import changes as findings

# A model usually submits if it did in more than half of this many rounds before.
USUAL_ROUNDS = 4
_KEYS = ["model", "forecast_date"]
_ROUND = pl.col("forecast_date")


def submission_topics(before: Store | None, now: Store, difference: Difference | None) -> Iterator[Topic]:
    """Without a state `before`, they are of the latest round alone."""
    submissions = _submissions(now)
    earlier = _submissions(before) if before else None
    yield from _latest_round(submissions, earlier)
    if before and earlier is not None and difference:
        yield _models(before, now, submissions, earlier)
        yield _earlier_submissions(submissions, earlier, difference)


def _submissions(store: Store) -> pl.DataFrame:
    counts = scan_forecasts(store, ingested_parts(store)).group_by(_KEYS).agg(n_forecasts=pl.len())
    return counts.sort("forecast_date", "model").collect(engine="streaming")


def _rounds(submissions: pl.DataFrame) -> list[date]:
    return submissions["forecast_date"].drop_nulls().unique().sort().to_list()


def _latest_round(submissions: pl.DataFrame, earlier: pl.DataFrame | None) -> Iterator[Topic]:
    rounds = _rounds(submissions)
    if not rounds:
        return
    latest = rounds[-1]
    models = submissions.filter(latest == _ROUND)["model"].to_list()
    if earlier is None:
        listed = submissions.filter(latest == _ROUND)
        finding = findings.latest_round(latest, models)
    elif latest in _rounds(earlier):
        listed = submissions.filter(latest == _ROUND).join(earlier, on=_KEYS, how="anti", maintain_order="left")
        finding = findings.no_new_round(latest, len(models), listed["model"].to_list())
    else:
        new_rounds = _new_rounds(submissions, earlier)
        listed = submissions.filter(_ROUND.is_in(new_rounds))
        finding = findings.new_round(latest, len(new_rounds), models)
    yield Topic("Round", [finding], list_rows("submitted", listed))

    rounds_before = rounds[-1 - USUAL_ROUNDS : -1]
    counts = submissions.filter(_ROUND.is_in(rounds_before)).group_by("model").len().sort("model")
    absent = counts.filter(2 * pl.col("len") > len(rounds_before), ~pl.col("model").is_in(models))
    if absent.height:
        rows = list_rows("not submitted", absent.with_columns(forecast_date=latest))
        yield Topic("Missing", [findings.usual_models_missing(absent["model"].to_list())], rows)


def _new_rounds(submissions: pl.DataFrame, earlier: pl.DataFrame) -> list[date]:
    """Those after the last that there was. A submission for any other is late."""
    last = max(_rounds(earlier), default=date.min)
    return [day for day in _rounds(submissions) if day > last]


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

    def among(rows: pl.DataFrame, others: pl.DataFrame, is_in: bool) -> pl.DataFrame:
        return rows.join(others, on=_KEYS, how="semi" if is_in else "anti", nulls_equal=True, maintain_order="left")

    existed = among(counts, earlier, is_in=True)
    edited = among(existed, submissions, is_in=True)
    withdrawn = among(existed, submissions, is_in=False)
    current_rounds = [*_rounds(submissions)[-1:], *_new_rounds(submissions, earlier)]
    late = among(counts, earlier, is_in=False).filter(~_ROUND.is_in(current_rounds))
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
