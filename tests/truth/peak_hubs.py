"""A small hubverse hub that forecasts a weekly series, and the size and the week of its peak."""

from datetime import date, timedelta

import polars as pl

import hubeval
from tests.builders import (
    LEVELS,
    around,
    described,
    hubverse_config,
    hubverse_rows,
    hubverse_task,
    submit_rows,
    write,
    write_rows,
)

SIZE = "peak size"
WEEK = "peak week"
# Each season has five weeks.
FIRST = date(2022, 12, 24)
SECOND = date(2023, 12, 23)
UNDATED = {"horizon": "NA", "target_end_date": "NA"}


def week(number, start=FIRST):
    return start + timedelta(weeks=number)


def make_hub(week_type="pmf", **task_ids):
    days = [str(week(number)) for number in range(-60, 90)]
    shared = {"reference_date": days, "location": ["01", "02"], **task_ids}
    undated = {"horizon": [], "target_end_date": [], **shared}
    weeks = [str(week(number, SECOND)) for number in range(5)]
    tasks = [
        hubverse_task({"quantile": list(LEVELS)}, "weekly flu", target_end_date=days, **shared),
        described(hubverse_task({"quantile": list(LEVELS)}, SIZE, **undated), is_step_ahead=False, time_unit=None),
        described(hubverse_task({week_type: weeks}, WEEK, "date", **undated), is_step_ahead=False, time_unit=None),
    ]
    hubverse_config("hub", tasks)


def declare(*starts, of="weekly flu", size=SIZE, week_target=WEEK):
    windows = ", ".join(f"[{start}, {week(4, start)}]" for start in starts or [FIRST])
    entry = f"  - of: {of}\n    size: {size}\n    week: {week_target}\n    windows: [{windows}]\n"
    write("hub/hubeval-layout.yaml", f"peaks:\n{entry}")


def submit(
    day, start=FIRST, model="a-model", median=20, chances=(0.1, 0.2, 0.3, 0.15, 0.25), series=({}, {"location": "02"})
):
    """Without `chances` it forecasts no week."""
    rows = []
    for keys in series:
        rows += around(median, reference_date=day, target="weekly flu", target_end_date=week(1, day), **keys)
        rows += around(median, reference_date=day, target=SIZE, **UNDATED, **keys)
        weeks = {str(week(number, start)): chance for number, chance in enumerate(chances)}
        rows += hubverse_rows(weeks, "pmf", reference_date=day, target=WEEK, **UNDATED, **keys)
    submit_rows(model, rows)


def weekly(values, start=FIRST, location="01", **keys):
    """Rows of truth. A week whose value is None has no row."""
    dated = {week(number, start): value for number, value in enumerate(values) if value is not None}
    keys = {"target": "weekly flu", "location": location, **keys}
    return [keys | {"date": day, "value": value} for day, value in dated.items()]


def observe(*series):
    write_rows("hub/target-data/time-series.csv", [row for rows in series for row in rows])


def observed(target, by=("location",), **options):
    """What the target's forecasts are scored against, by these columns."""
    rows = hubeval.export("forecasts", where=[f"target_type={target}"], **options)
    column = "observed_label" if target == WEEK else "observed"
    rows = rows.select(pl.col(by).cast(pl.String), pl.col(column) if column in rows.columns else None).unique()
    found = {(keys[0] if len(keys) == 1 else tuple(keys)): value for *keys, value in rows.rows()}
    assert len(found) == rows.height
    return found


def sizes_by_round():
    """Of the location 01."""
    by_task = observed(SIZE, ("location", "forecast_date"))
    return {date.fromisoformat(day): size for (location, day), size in by_task.items() if location == "01"}
