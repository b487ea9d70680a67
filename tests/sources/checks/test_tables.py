import pytest

from tests.builders import write, write_rows
from tests.sources.checks.hubs import DAY, found, only

LAYOUT = """\
forecasts:
  - files: sent/*.csv
    columns:
      model: "{model}"
      forecast_date: "{forecast_date}"
      target_end_date: "{target_end_date}"
      output_type: "{output_type}"
      output_type_id: "{output_type_id}"
      value: "{value}"
"""
KEYS = {"model": "ash", "forecast_date": DAY, "target_end_date": "2031-01-11"}


@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize(
    ("kind", "items", "line", "cause"),
    [
        ("quantile", [(0.1, 3), (0.5, 5), (0.9, 4)], 4, "values that fall"),
        ("quantile", [(0.9, 4), (0.1, 3), (0.5, 5)], 2, "values that fall"),
        ("quantile", [(0.05, "NA"), (0.1, 3), (0.25, "NA"), (0.5, 5), (0.9, 4)], 6, "values that fall"),
        ("quantile", [(0.1, 3), (0.5, 5), (0.1, 4)], 4, "appears twice"),
        ("pmf", [("low", 0.5), ("mid", 0.7), ("high", -0.2)], 4, "outside 0 to 1"),
    ],
)
def test_a_problem_of_a_table_or_of_declared_forecasts_names_the_line_of_the_bad_value(
    declared, kind, items, line, cause
):
    rows = [KEYS | {"output_type": kind, "output_type_id": id_, "value": value} for id_, value in items]
    path = write_rows("hub/sent/a.csv", rows)
    problems = found("hub", layout=write("layout.yaml", LAYOUT)) if declared else found(path)
    assert [problem["line"] for problem in problems if cause in problem["problem"]] == [line]


def test_a_file_of_truth_among_tables_is_one_problem():
    write_rows("tables/a.csv", [KEYS | {"output_type": "quantile", "output_type_id": 0.5, "value": 3}])
    write("tables/truth.csv", "target_end_date,value\n2031-01-04,3\n2031-01-11,4\n2031-01-18,5\n")
    assert only("tables")["kind"] == "no forecasts"
