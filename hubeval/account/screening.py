"""Which of the new or edited submissions look odd."""

import polars as pl

from hubeval.account.difference import Difference
from hubeval.account.topic import LIST_TYPES, Topic, list_rows, stacked
from hubeval.rounds.screening.drawing import plot_words
from hubeval.rounds.screening.screen import Screening
from hubeval.rounds.screening.stored import in_rounds, screen_stored
from hubeval.store.store import Store
from hubeval.wording.findings import screening as findings
from hubeval.wording.findings.changes import MOST_NAMED

_KEYS = {name: LIST_TYPES[name] for name in ("forecast_date", "model", "target_type")}


def screening_topic(store: Store, difference: Difference | None) -> Topic:
    """Without a `difference`, it is of the latest round. The latest come first, because they can still be corrected."""
    screening = screen_stored(store, difference.by_submission() if difference else in_rounds(store))
    latest_first = sorted(screening.odd, key=lambda odd: odd.day, reverse=True)
    named = latest_first[:MOST_NAMED]
    said = [findings.odd_submission(odd.model, odd.target, odd) for odd in named]
    if len(latest_first) > len(named):
        said.append(findings.more_odd_submissions(len(latest_first) - len(named)))
    return Topic("Screening", [*said, *screening.not_checked], _listed(screening), [plot_words(odd) for odd in named])


def _listed(screening: Screening) -> pl.DataFrame:
    odd = [(odd.day, odd.model, odd.target, findings.reasons(odd)) for odd in screening.odd]
    unchecked = [(submission.day, submission.model, submission.target) for submission in screening.unchecked]
    odd_rows = pl.DataFrame(odd, {**_KEYS, "detail": pl.String()}, orient="row")
    unchecked_rows = pl.DataFrame(unchecked, _KEYS, orient="row")
    return stacked([list_rows("odd", odd_rows), list_rows("not checked", unchecked_rows)])
