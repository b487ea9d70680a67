import json
import pickle
import tempfile
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubeval
from hubeval.options.shared import SelectOptions
from hubeval.query.sets import select
from hubeval.query.task_labels import trend_labels
from hubeval.store.store import reading
from hubeval.truth.stored import observations
from hubeval.truth.versions import truth_versions
from tests.builders import LEVELS, around, hubverse_config, hubverse_task, submit_rows, write, write_rows

FIRST = date(2024, 1, 6)
# Weeks 3 to 5 are rising, 6 to 8 the peak and 9 to 11 falling.
WAVE = [0, 0, 0, 0, 30, 60, 90, 120, 90, 60, 30, 0, 0, 0, 0, 0, 0]


def week(number, days=0):
    return FIRST + timedelta(7 * number + days)


def forecasts(rounds, ahead=(1,), models=("a-one", "b-baseline"), **keys):
    """Round r is two days after the end of week r."""
    return [
        {"model": model, "target_type": "flu", "location": "A", "forecast_date": week(number, 2)}
        | {"target_end_date": week(number + horizon), "horizon": horizon}
        | keys
        | {"quantile_level": level, "predicted": (40 + 20 * level) * (1 + place)}
        for place, model in enumerate(models)
        for number in rounds
        for horizon in ahead
        for level in LEVELS
    ]


def truth(values, start=0, **keys):
    return [
        {"target_type": "flu", "location": "A", "target_end_date": week(number), "observed": value} | keys
        for number, value in enumerate(values, start)
    ]


def ingest(forecast_rows, truth_rows=None, folder="."):
    files = {"truth": write_rows(Path(folder, "truth.csv"), truth_rows)} if truth_rows else {}
    hubeval.ingest(
        write_rows(Path(folder, "forecasts.csv"), forecast_rows), store=Path(folder, "hubeval-store"), **files
    )


def labels(column, *order, folder="."):
    """Of each task, in order."""
    keys = list(order or ["forecast_date"])
    with reading(Path(folder, "hubeval-store")) as store:
        rows = select(store, SelectOptions(), by=[column]).forecasts().select(*keys, column).unique().collect()
    return rows.sort(keys)[column].to_list()


@pytest.fixture
def wave():
    ingest(forecasts(range(2, 13)), truth(WAVE))


def test_a_trend_is_of_the_round_and_a_phase_of_the_week_that_is_forecast(wave):
    assert labels("trend") == ["unknown", "stable", *["rising"] * 5, *["falling"] * 4]
    assert labels("phase") == [*["rising"] * 3, *["peak"] * 3, *["falling"] * 3, "low", "unknown"]


def test_groups_come_in_their_natural_order(wave, cli):
    assert cli("summarise --by phase").table["phase"].to_list() == ["rising", "peak", "falling", "low", "unknown"]
    in_order = ["rising", "stable", "falling", "unknown"]
    assert cli("pairwise --ranking --by trend").table["trend"].unique(maintain_order=True).to_list() == in_order


def test_where_keeps_the_same_forecasts_as_by(wave, cli):
    assert cli("summarise --by target_type --where trend=rising,stable").table["n"].item() == 12
    assert cli("summarise --by target_type --where phase!=peak").table["n"].item() == 16
    assert "Did you mean 'peak'" in cli("summarise --where phase=peek").err


def test_revised_truth_is_said_once(wave, cli):
    outcome = cli("leaderboard --where trend=rising")
    assert outcome.findings.one("trend_from_revised_truth")["targets"] == ["flu"]
    assert outcome.err.count("revised truth") == 1
    assert "phase_in_hindsight" not in outcome.findings


@pytest.mark.parametrize(
    "command",
    [
        "leaderboard --where phase=peak",
        "pairwise --by phase",
        "summarise --by model,phase --baseline auto",
        "stability rolling --by phase",
        "plot ranking --facet phase -o plot.svg",
        "report --where phase=peak -o report.html",
    ],
)
def test_a_ranking_by_phase_is_warned_of_once(wave, cli, command):
    outcome = cli(command)
    assert outcome.code == 0, outcome.err
    assert "phase_in_hindsight" in outcome.findings.warnings
    assert outcome.err.count("Lerch") == 1


def test_an_evaluation_set_may_be_a_phase(wave, cli):
    write("sets.yml", "eval-sets:\n  peaks: [phase=peak]\n  growth: [trend=rising]\n")
    outcome = cli("leaderboard --eval-config sets.yml --eval-set peaks --eval-set growth")
    assert dict(outcome.table.select("eval_set", "n").rows()) == {"peaks": 3, "growth": 5}
    assert "phase_in_hindsight" in outcome.findings


def test_a_saved_set_that_is_chosen_by_phase_keeps_its_warning(wave, cli):
    assert cli("complete-set --name peaks --where phase=peak").code == 0
    assert "phase_in_hindsight" in cli("pairwise --set peaks").findings
    assert "--set peaks is chosen by phase" in cli("ensemble --set peaks").err


@pytest.mark.parametrize("command", ["ensemble --include hub", "postprocess --method cqr", "backtest"])
def test_no_model_is_made_for_a_phase(wave, cli, command):
    assert "hindsight" in cli(f"{command} --where phase=peak").err
    assert cli(f"{command} --where trend=falling").code == 0


def test_a_heat_map_has_the_skills_of_pairwise_in_order(wave):
    drawn = hubeval.plot("heatmap", by="phase", relative=True, output="plot.svg").sort("phase", "model")
    ranked = hubeval.pairwise(by="phase", ranking=True).sort("phase", "model")
    assert drawn["wis_relative_skill"].to_list() == pytest.approx(ranked["wis_relative_skill"].to_list())
    picture = Path("plot.svg").read_text()
    places = [picture.index(f">{phase}<") for phase in ("rising", "peak", "falling", "low")]
    assert places == sorted(places)
    assert "Lerch" in picture


def test_without_versions_a_hindcast_does_not_see_its_own_week():
    ingest(forecasts([4], ahead=(0, 1)), truth([50, 50, 50, 50, 500, 50]))
    assert labels("trend", "horizon") == ["stable", "rising"]


def test_a_trend_is_from_the_version_of_its_day(cli):
    first = truth([50, 50, 50, 50], as_of=week(3, 2))
    ingest(
        forecasts([3, 4]),
        first + truth([50, 50, 50, 500, 50, 50], as_of=week(3, 3))[:4] + truth([50], 4, as_of=week(4, 2)),
    )
    assert labels("trend") == ["stable", "rising"]
    assert "trend_as_known" in cli("summarise --by trend").findings


def test_rounds_that_no_version_covers_use_todays_truth_as_it_would_have_been_published(cli):
    # Each week comes out four days after its end, so round 4 cannot have seen week 4.
    values = [50, 50, 50, 50, 500, 500, 500, 500]
    versions = [row for last in (5, 6, 7) for row in truth(values[: last + 1], as_of=week(last, 4))]
    ingest(forecasts([4, 5, 6]), versions)
    assert labels("trend") == ["stable", "rising", "rising"]
    assert cli("summarise --by trend").findings.one("trend_partly_from_revised_truth")["targets"] == ["flu"]


def test_a_trend_is_of_the_hubs_deadline():
    hubverse_config("hub", [hubverse_task({"quantile": list(LEVELS)})])
    config = json.loads(Path("hub/hub-config/tasks.json").read_text())
    config["rounds"][0]["submissions_due"] = {"relative_to": "reference_date", "start": -6, "end": -3}
    write("hub/hub-config/tasks.json", json.dumps(config))
    submit_rows("a-one", around(50))
    ends = ["2022-12-10", "2022-12-17", "2022-12-24", "2022-12-31"]
    series = [{"date": day, "value": 50, "as_of": "2023-01-04"} for day in ends]
    series.append({"date": "2022-12-31", "value": 500, "as_of": "2023-01-05"})
    write_rows("hub/target-data/time-series.csv", [row | {"target": "flu", "location": "01"} for row in series])
    hubeval.ingest("hub")
    assert labels("trend") == ["stable"]


COUNTS = st.lists(st.integers(0, 200), min_size=12, max_size=12)


@settings(max_examples=15)
@given(
    published=st.lists(COUNTS, min_size=4, max_size=4),
    later=st.lists(COUNTS, min_size=1, max_size=2),
    unit=st.sampled_from([1, 0.00001]),
    growth=st.sampled_from([1, 400, 100_000]),
)
def test_later_truth_changes_no_trend_that_was_made_from_versions(published, later, unit, growth):
    """Later truth revises every week and adds new ones. It may be so much larger that a share's offset changes."""
    known = []
    for last, counts in enumerate(published, 3):
        known += truth([unit * count for count in counts[: last + 1]], as_of=week(last, 2))
    added = []
    for days, counts in enumerate(later, 3):
        added += truth([growth * unit * count for count in counts], as_of=week(6, days))
    by_state = []
    for versions in (known, known + added):
        with tempfile.TemporaryDirectory() as folder:
            ingest(forecasts(range(3, 7), ahead=(0, 1)), versions, folder)
            by_state.append(labels("trend", "forecast_date", "horizon", folder=folder))
    assert "unknown" not in by_state[0]
    assert by_state[1] == by_state[0]


def test_a_share_has_the_trend_of_its_counts(cli):
    ingest(forecasts([3, 5, 10]), truth([value / 1000 for value in WAVE]))
    assert labels("trend") == ["stable", "rising", "falling"]
    assert cli("summarise --by trend --scale log --offset 5").table["trend"].to_list() == [
        "rising",
        "stable",
        "falling",
    ]


def test_each_age_group_is_a_series():
    rows = forecasts([3], age_group="old") + forecasts([3], age_group="young")
    ingest(rows, truth([10, 20, 30, 40, 50], age_group="old") + truth([50, 40, 30, 20, 10], age_group="young"))
    assert labels("trend", "age_group") == ["rising", "falling"]


def test_a_table_may_bring_its_own_truth():
    ingest([row | {"observed": WAVE[(row["target_end_date"] - FIRST).days // 7]} for row in forecasts(range(-1, 16))])
    assert labels("trend")[3:6] == ["unknown", "stable", "rising"]
    assert labels("phase")[5:10] == ["rising", "peak", "peak", "peak", "falling"]


def test_a_series_without_truth_is_unknown():
    ingest(forecasts([5]) + forecasts([5], location="B"), truth(WAVE))
    assert labels("trend", "location") == ["rising", "unknown"]
    assert labels("phase", "location") == ["peak", "unknown"]


def test_a_target_that_has_no_labels_is_named_and_alone_is_an_error(cli):
    total = {"target_type": "cum flu"}
    ingest(forecasts([5]) + forecasts([5], **total), truth(WAVE) + truth(range(0, 1700, 100), **total))
    outcome = cli("summarise --by target_type,phase")
    assert outcome.table.select("target_type", "phase").rows() == [("cum flu", "unknown"), ("flu", "peak")]
    assert outcome.findings.one("targets_without_labels")["reasons"] == {"cum flu": "cumulative"}
    assert cli("summarise --where phase=unknown").table["target_type"].unique().to_list() == ["cum flu"]
    assert "cumulative counts" in cli("summarise --by phase --where", "target_type=cum flu").err
    assert "targets_without_labels" not in cli("summarise --by phase --where target_type=flu").findings


def without(rows, *columns):
    return [{name: value for name, value in row.items() if name not in columns} for row in rows]


def test_forecasts_without_a_date_have_a_phase_but_no_trend(cli):
    ingest(without(forecasts([5]), "forecast_date", "horizon"), truth(WAVE))
    assert cli("summarise --by phase").table["phase"].item() == "peak"
    assert "no forecast dates" in cli("summarise --by trend").err


@pytest.mark.parametrize("column", ["trend", "phase"])
def test_monthly_truth_is_an_error(cli, column):
    months = [date(2024, month, 1) for month in range(1, 13)]
    rows = forecasts([0], forecast_date=date(2024, 5, 3), target_end_date=months[5])
    ingest(rows, [row | {"target_end_date": day} for row, day in zip(truth(WAVE), months, strict=False)])
    assert "weeks in a row" in cli(f"summarise --by {column}").err


def test_a_real_column_wins(cli):
    ingest(forecasts([5], phase="pilot"), truth(WAVE))
    outcome = cli("summarise --by phase --where phase=pilot")
    assert outcome.table["phase"].item() == "pilot"
    assert "phase_in_hindsight" not in outcome.findings
    assert cli("ensemble --include hub --where phase=pilot").code == 0


def test_the_labels_are_text_for_any_frame_of_tasks_and_can_be_pickled(wave):
    with reading(Path("hubeval-store")) as store:
        selection = select(store, SelectOptions(where=("model=a-one",)))
        tasks = selection.forecasts().select(store.unit).sort("forecast_date").collect()
        of_store = selection.inferred("trend").expr
        of_target = trend_labels(store, "flu", observations(store), truth_versions(store, "flu"))
    for frame, expr in ((tasks, of_store), (tasks.drop("target_type"), of_target.expr)):
        column = frame.select(pickle.loads(pickle.dumps(expr))).to_series()
        assert (column.dtype, column.to_list()) == (pl.String, labels("trend"))
    assert (of_target.n_rounds_as_known, of_target.n_rounds_revised) == (0, 11)
