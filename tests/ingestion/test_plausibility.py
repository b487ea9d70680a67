"""What ingest finds doubtful, and every ranking repeats."""

from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

import pytest

import hubeval
from hubeval.ingestion.plausibility import lasting_warnings
from hubeval.store.store import reading
from tests.builders import LEVELS, around, hubverse_config, hubverse_rows, hubverse_task, submit_rows, time_series

DAYS = [str(date(2023, 1, 7) + timedelta(weeks=week)) for week in range(13)]
RANKINGS = ("ingest hub", "pairwise --ranking", "summarise", "stability", "report -o r.html")


def hub(truth, medians=(19, 20, 22), **bounds):
    task = hubverse_task({"quantile": LEVELS}, reference_date=DAYS, target_end_date=DAYS)
    task["output_type"]["quantile"]["value"] = bounds
    hubverse_config("hub", [task, hubverse_task({"quantile": LEVELS}, "rsv")])
    for number, median in enumerate(medians):
        for day, end in pairwise(DAYS[: len(truth) + 1]):
            submit_rows(f"t-{number}", around(median, reference_date=day, target_end_date=end))
    time_series(dict(zip(DAYS[1:], truth, strict=False)))


@pytest.mark.parametrize(
    ("factor", "said"),
    [
        (7, "7 times larger than the typical forecast, over 12 observations. One side may be for a day"),
        (1 / 100, "100 times smaller than the typical forecast, over 12 observations. One side may be in per cent"),
        (1000, "1,000 times larger than the typical forecast, over 12 observations. One side may be in thousands"),
    ],
)
def test_a_standing_factor_is_warned_of_with_its_likely_cause(cli, factor, said):
    hub([20 * factor * (0.8, 1.2)[week % 2] for week in range(12)])
    for command in RANKINGS:
        assert cli(command).err.count(said) == 1, command
    assert said in Path("r.html").read_text()
    time_series(dict.fromkeys(DAYS, 20))
    assert "warning" not in cli("ingest hub").err + cli("pairwise --ranking").err


@pytest.mark.parametrize(
    ("truth", "medians"),
    [([20] * 12, (20, 21, 90_000)), ([20] * 8 + [900] * 4, (20,)), ([0, 0, 1] * 4, (0.2,)), ([150], (20,))],
    ids=["one wild model", "a missed surge", "rare events", "one observation"],
)
def test_bad_forecasting_is_no_standing_factor(cli, truth, medians):
    hub(truth, medians)
    assert "warning" not in cli("ingest hub").err


def test_forecasts_of_zero_do_not_hide_a_factor(cli):
    hub([140] * 12, medians=())
    for week, (day, end) in enumerate(pairwise(DAYS)):
        values = dict.fromkeys(LEVELS, 20 if week < 2 else 0)
        submit_rows("t-0", hubverse_rows(values, reference_date=day, target_end_date=end))
    assert "7 times larger than the typical forecast, over 2 observations" in cli("ingest hub").err


def test_a_truth_so_small_that_it_is_mostly_zero_is_a_factor(cli):
    hub([0, 0, 0, 0, 0, 20] * 2)
    assert "6 times smaller than the typical forecast, over 12 observations" in cli("ingest hub").err


def test_a_factor_is_found_in_parts_that_have_no_count_of_their_misses():
    hub([140] * 12)
    hubeval.ingest("hub")
    with reading(Path("hubeval-store")) as store:
        assert [part.misses for part in store.parts] == [[36, 36, 0]]
        store.parts[0].misses = None
        assert "7 times larger" in lasting_warnings(store)[0].sentence


def test_truth_outside_the_declared_bounds(cli):
    hub([20, 26, 30], maximum=25)
    assert "2 observations of flu are above the hub's bound of 25, such as 30" in cli("ingest hub").err


def test_models_and_targets_without_scores_are_named_where_they_are_missed(cli):
    hub([20, 21])
    submit_rows("t-elsewhere", around(20, location="US") + around(20, target="rsv"))
    submit_rows("t-crossing", hubverse_rows({0.25: 3, 0.5: 2, 0.75: 1}))
    said = (
        "t-elsewhere cannot be ranked on flu",
        "t-crossing cannot be ranked",
        "no forecast of rsv has an observation",
    )
    for command in ("ingest hub", "pairwise --ranking", "report -o r.html"):
        result = cli(command)
        assert all(text in result.err for text in said), result.err
    assert "rsv" not in cli("pairwise --ranking --where target_type=flu").err


def test_one_warning_for_each_kind_of_problem(cli):
    hub([20])
    for model in "abc":
        crossing = (hubverse_rows({0.25: 3, 0.5: 2, 0.75: 1}, location=place) for place in range(10, 40))
        submit_rows(f"t-{model}", around(20) * 2 + [row for rows in crossing for row in rows])
    warnings = [line for line in cli("ingest hub").err.splitlines() if line.startswith("warning")]
    assert [line.partition(" For example, model-output/t-a/")[0] for line in warnings] == [
        "warning: left out 90 forecasts in 3 files (crossing quantiles).",
        "warning: 3 cases of 'repeated' in 3 files; the data was kept.",
    ]
    assert hubeval.status(problems=True)["count"].sum() == 93
