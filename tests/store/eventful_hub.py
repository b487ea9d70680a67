"""The hub and the frame of the stores `format-N-findings`, which give rise to every kind of finding that a store keeps.

Each store was made by the calls of `fill_store`, with the hubeval of its format. Changing the inputs would part them
from those stores, which must never be regenerated.
"""

from datetime import date, timedelta

import polars as pl

import hubeval
from tests.builders import LEVELS, around, days, hubverse_config, hubverse_rows, hubverse_task, submit_rows, time_series

SATURDAYS = [str(date(2023, 1, 7) + timedelta(weeks=week)) for week in range(4)]


def make_hub():
    """The truth is 3 a day, so 21 a week. That of rsv is missing, and one forecast has crossing quantiles."""
    dates = {"reference_date": SATURDAYS, "target_end_date": SATURDAYS}
    tasks = [hubverse_task({"quantile": LEVELS}, target, **dates) for target in ("flu", "rsv")]
    for model, median in (("team-a", 20), ("team-b", 25)):
        for week in range(3):
            keys = {"reference_date": SATURDAYS[week], "target_end_date": SATURDAYS[week + 1]}
            submit_rows(model, around(median, **keys) + around(median, target="rsv", **keys))
    submit_rows("team-c", hubverse_rows({0.25: 3, 0.5: 2, 0.75: 1}))
    time_series(days("2023-01-08", [3] * 21))
    return hubverse_config("hub", tasks)


def frame():
    """Its levels are in per cent."""
    keys = {"model": "mine", "target": "flu", "location": "01", "horizon": 1}
    dates = {"forecast_date": SATURDAYS[0], "target_end_date": SATURDAYS[1]}
    return pl.DataFrame(keys | dates | {"quantile": [25, 50, 75], "value": [17, 18, 19]})


def fill_store(store="hubeval-store"):
    hubeval.ingest("hub", store=store)
    hubeval.ingest(frame(), store=store)
    hubeval.score(store=store)
    hubeval.complete_set(store=store, where=["target_type=flu", "model=team-a,team-b"])
    hubeval.ensemble(store=store, method="mean", where="target_type=flu")
    hubeval.postprocess(store=store, where=["target_type=flu", "model=team-a"], suffix="+fixed")
