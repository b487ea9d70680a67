"""A small hub in a layout of its own. ash is always 2 too low, and elm 4."""

from datetime import date, timedelta
from textwrap import dedent

import hubeval
from tests.builders import write, write_rows

WEEKS = (2, 3, 4)
AREAS = {"north": "01", "south": "02"}
LAYOUT = """\
forecasts:
  - files: entries/{disease}/{team}/20??_*.csv
    where: ["kind=quantile"]
    columns:
      model: "{team}"
      target: "{disease} cases"
      location: "{area}"
      age_group: "{age}"
      forecast_date: "{year}-W{week}"
      horizon: "{ahead}"
      output_type: "{kind}"
      output_type_id: "{level}"
      value: "{cases}"
truth:
  - files: data/{disease}/latest-{region}.csv
    columns: {target: "{disease} cases", location: "{region}", target_end_date: "{day}", observed: "{n}"}
values:
  location: {north: "01", south: "02"}
  age_group: {"": all}
"""


def sunday(week):
    return date(2030, 1, 6) + timedelta(weeks=week - 1)


def observed(week, area):
    return 10 * week + (100 if area == "north" else 200)


def forecast_rows(week, too_low=2, **more):
    return [
        {"year": 2030, "week": week, "area": code, "age": "", "ahead": ahead, "kind": "quantile", "level": level}
        | {"cases": observed(week + ahead, area) - too_low + spread}
        | more
        for area, code in AREAS.items()
        for ahead in (1, 2)
        for level, spread in ((0.25, -1), (0.5, 0), (0.75, 1))
    ]


def submit(team, week, rows, name=None):
    return write_rows(f"hub/entries/flu/{team}/{name or f'2030_{week:02}.csv'}", rows)


def own_hub(layout=LAYOUT, path="hub/hubeval-layout.yaml"):
    for week in WEEKS:
        submit("ash", week, forecast_rows(week, too_low=2))
        submit("elm", week, forecast_rows(week, too_low=4))
    for area in AREAS:
        rows = [{"day": sunday(week), "n": observed(week, area)} for week in range(1, 8)]
        write_rows(f"hub/data/flu/latest-{area}.csv", rows)
    write(path, layout)


def declare(text):
    write("hub/hubeval-layout.yaml", dedent(text).lstrip("\n"))


def wis_by_model(**options):
    table = hubeval.summarise(by="model", metric="wis", **options)
    return {model: (n, round(wis, 5)) for model, n, wis in table.select("model", "n", "wis").rows()}


# Twice the mean pinball loss: 2 * (0.75 + 1 + 0.75) / 3, and 2 * (1.25 + 2 + 2.25) / 3.
RIGHT = {"ash": (12, 1.66667), "elm": (12, 3.66667)}
