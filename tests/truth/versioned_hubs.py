"""A small hub for the tests of the truth's versions, and what its store knows of them."""

from datetime import date, timedelta

import hubeval
from hubeval.store.store import reading
from hubeval.truth.versions import truth_versions
from tests.builders import LEVELS, around, hubverse_config, hubverse_task, submit_rows, write_rows

# Saturdays.
WEEKS = [date(2023, 1, 7) + timedelta(7 * week) for week in range(14)]
TRUTH = "hub/target-data/flu-admissions.csv"


def hub(*targets):
    """With a forecast for the second week in each of two locations."""
    targets = targets or ("flu",)
    hubverse_config("hub", [hubverse_task({"quantile": LEVELS}, target) for target in targets])
    submit_rows("t-a", [row for name in targets for at in ("01", "US") for row in around(3, target=name, location=at)])


def weekly(path, *values, location="01", **more):
    rows = [
        {"location": location, "date": day, "value": value} | more for day, value in zip(WEEKS, values, strict=False)
    ]
    return write_rows(path, rows)


def observed(*paths, **options):
    hubeval.ingest(*paths or ["hub"], **options)
    return hubeval.export("observations")["observed"].to_list()


def versions(target="flu", week=WEEKS[1], location="01"):
    """The values that one observation has had, by the day from which each was known."""
    with reading(None) as store:
        observations = truth_versions(store, target)
    if observations is None:
        return None
    rows = observations.rows.filter(target_end_date=week, location=location).sort("as_of")
    return {str(day): value for day, value in rows["as_of", "observed"].rows()}
