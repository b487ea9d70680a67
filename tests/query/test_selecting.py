"""Inferred columns, other names for columns and locations, and `--settled`, in every command."""

import shutil
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import hubeval
from hubeval.options.shared import SelectOptions
from hubeval.query.sets import select
from hubeval.store.store import reading
from hubeval.wording.findings import query, report, unreliable_truth
from tests.builders import around, hubverse_config, hubverse_rows, hubverse_task, saturday, write_rows

ROUNDS = [first + timedelta(weeks=w) for first in (date(2022, 12, 3), date(2023, 12, 2)) for w in range(8)]
NAMES = {"01": "Northland", "02": "Southland", "ZZ": "Both"}


def observed(location, day):
    north, south = 20 + day.toordinal() % 11, 40 + day.toordinal() % 13
    return {"01": north, "02": south, "ZZ": north + south}[location]


@pytest.fixture(scope="module")
def scored_store(tmp_path_factory):
    """Three models, two winters of 8 rounds, two regions and their total. The truth ends on 2024-01-27."""
    hub = tmp_path_factory.mktemp("selecting") / "hub"
    ends = sorted({day + timedelta(weeks=h) for day in ROUNDS for h in (0, 1)})
    dates = {"reference_date": list(map(str, ROUNDS)), "target_end_date": list(map(str, ends))}
    hubverse_config(
        hub, [hubverse_task({"quantile": [0.25, 0.5, 0.75], "sample": None}, location=list(NAMES), **dates)]
    )
    for number, model in enumerate(("t-a", "t-b", "t-baseline")):
        for week, day in enumerate(ROUNDS):
            rows = []
            for at, h in ((at, h) for at in NAMES for h in (0, 1)):
                keys = {"reference_date": day, "horizon": h, "location": at, "target_end_date": day + timedelta(7 * h)}
                middle = observed(at, day) + (number + 1) * (week % 3) - number
                rows += around(middle, **keys) + hubverse_rows({1: middle, 2: middle + 3}, "sample", **keys)
            write_rows(hub / f"model-output/{model}/{day}-{model}.csv", rows)
    truth = [
        {"target": "flu", "location": at, "location_name": name, "date": day, "value": observed(at, day)}
        for at, name in NAMES.items()
        for day in ends
    ]
    write_rows(hub / "target-data/time-series.csv", truth)
    hubeval.ingest(hub, store=hub.parent / "store")
    hubeval.score(store=hub.parent / "store")
    return hub.parent / "store"


@pytest.fixture
def store(scored_store):
    return Path(shutil.copytree(scored_store, "hubeval-store"))


@pytest.fixture
def _no_pictures(monkeypatch):
    monkeypatch.setattr("hubeval.steps.plot.render", lambda figure, suffix: b"")


def run(command, **options):
    name, *arguments = command.split()
    fixed = dict(word.split("=") for word in arguments if "=" in word)
    table = getattr(hubeval, name)(*(word for word in arguments if "=" not in word), **fixed, **options)
    return hubeval.export("forecasts") if name in ("ensemble", "backtest") or command == "postprocess" else table


GROUPING = [
    "summarise",
    "summarise as_=point",
    "pairwise",
    "pairwise ranking=true",
    "calibration coverage",
    "calibration pit",
    "stability rolling window=2",
    "importance",
    "postprocess compare=true method=cqr window=0 scale=natural",
]
COMMANDS = [
    *GROUPING,
    "status",
    "status availability=true",
    "complete_set",
    "export forecasts",
    "export scores",
    "ensemble",
    "postprocess",
    "backtest model=rw",
    "plot scores",
    "plot forecasts",
    "report rounds=100",
]
NEW = ["season=2023/24", "location_kind=region", "target=flu", "model_id!=t-baseline", "reference_date!=2023-12-09"]
OLD = ["forecast_date>=2023-12-02", "location!=ZZ", "target_type=flu", "model!=t-baseline", "forecast_date!=2023-12-09"]


@pytest.mark.usefixtures("store", "_no_pictures")
@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_chooses_the_same_by_the_new_names(command):
    new = run(command, where=[*NEW, "location=northland,SOUTHLAND,Both"], settled=14)
    assert_frame_equal(new, run(command, where=[*OLD, "target_end_date<=2024-01-13"]))


@pytest.mark.usefixtures("store")
def test_observations_are_chosen_by_the_new_names():
    table = hubeval.export("observations", where=["season=2023/24", "target=flu", "location_kind=region"], settled=50)
    assert table.select("location", "target_end_date").rows() == [("01", ROUNDS[8]), ("02", ROUNDS[8])]
    assert set(hubeval.export("observations", where="location=both")["location"]) == {"ZZ"}


@pytest.mark.usefixtures("store")
@pytest.mark.parametrize("command", [*GROUPING, "status"])
def test_a_group_of_inferred_columns_is_what_where_chooses(command):
    table = run(command, by="season,location_kind,target")
    assert table.select("season", "location_kind").n_unique() == 4
    group = table.filter(season="2023/24", location_kind="region").drop("season", "location_kind")
    assert_frame_equal(group, run(command, by="target_type", where=OLD[:2]))


@pytest.mark.usefixtures("store", "_no_pictures")
@pytest.mark.parametrize(
    "kind", ["scores", "ranking", "pairwise", "heatmap", "horizon", "time", "pit", "availability", "forecasts"]
)
def test_a_facet_for_each_season(kind):
    assert set(hubeval.plot(kind, facet="season,target")["season"]) == {"2022/23", "2023/24"}


@pytest.mark.usefixtures("store", "_no_pictures")
@pytest.mark.parametrize("column", ["season", "location_kind"])
def test_a_heat_map_has_the_skills_of_pairwise(column):
    columns = [column, "model", "wis_relative_skill"]
    drawn = hubeval.plot("heatmap", by=column, relative=True)
    ranked = hubeval.pairwise(by=column, ranking=True)
    assert_frame_equal(drawn.select(columns), ranked.select(columns), check_row_order=False)


@pytest.mark.usefixtures("store")
def test_other_options_that_name_columns_take_hubverses_names(cli):
    same = cli("pairwise --compare model_id --by target --average-over reference_date").out
    assert same == cli("pairwise --average-over forecast_date").out != ""
    assert cli("summarise --by model_id,target").out == cli("summarise").out
    assert cli("status --by season,reference_date").table.height == 16
    assert cli("summarise --by season,quantile_level").table.height == 6
    assert "Use --by season" in cli("pairwise --compare season").err


@pytest.mark.usefixtures("store")
def test_joint_scores_have_a_season_but_no_kind_of_location(cli):
    cli("score --joint-across location")
    joint = "summarise --metric energy_score --by"
    assert cli(f"{joint} season").table.select("season", "n").rows() == [("2022/23", 48), ("2023/24", 48)]
    assert "across locations of both kinds" in cli(f"{joint} location_kind").err


@pytest.mark.usefixtures("store")
def test_what_was_inferred_is_said_once_and_only_when_it_is_used(cli):
    outcome = cli("summarise --by season --where season>=2022/23 --where location_kind=total")
    assert outcome.findings.one("seasons_inferred")["seasons"] == ["2022/23", "2023/24"]
    spans = [("2022/23", ROUNDS[0], ROUNDS[7]), ("2023/24", ROUNDS[8], ROUNDS[15])]
    assert outcome.findings.one("season_dates") == {"spans": spans, "has_off_seasons": True}
    assert outcome.findings.one("total_locations_inferred")["locations"] == ["ZZ"]
    assert {outcome.err.count(finding.sentence) for finding in outcome.findings if finding.severity == "choice"} == {1}
    assert "seasons_inferred" not in cli("summarise").findings
    assert not {"season", "location_kind"} & set(cli("export scores --where season=last:1").table.columns)


def test_satisfying_is_silent_and_needs_only_the_unit(store, findings):
    rows = pl.DataFrame({"model": "t-a", "forecast_date": [ROUNDS[0], *ROUNDS[-2:]], "location": ["01", "01", "ZZ"]})
    with reading(store) as opened:
        where = [
            "season=2023/24",
            "location_kind=region",
            "model_id=t-a",
            "location=northland",
            "reference_date!=2001-01-01",
        ]
        assert rows.select(select(opened, SelectOptions()).satisfying(where)).to_series().to_list() == [0, 1, 0]
    assert findings == []


def table(**columns):
    """Two point forecasts, with errors of 1 and 5."""
    usual = {"model": ["m", "m"], "location": ["DE", "FR"], "target_end_date": [saturday(0)] * 2}
    rows = pl.DataFrame(usual | {"predicted": [3, 9], "observed": [4, 4]} | columns).to_dicts()
    hubeval.ingest(write_rows("table.csv", rows))


@pytest.mark.parametrize("column", ["season", "location_kind", "target", "model_id"])
def test_a_real_column_wins(cli, column):
    table(target_type=["t", "t"], **{column: ["wet", "dry"]})
    assert cli(f"summarise --by {column} --where {column}=dry").table.select(column, "ae_point").rows() == [("dry", 5)]


def test_a_hub_with_no_total_has_only_regions(cli):
    table()
    assert cli("summarise --where location_kind=region").table["n"].to_list() == [2]
    assert "no forecast matches" in cli("summarise --where location_kind=total").err


def test_a_hubs_own_task_name(cli, real_store):
    by = cli("status --by nowcast_date --where target_date=last:1 --store", real_store("variant")).table
    assert by["forecast_date"].to_list() == [date(2026, 4, 15)]


def test_a_name_of_two_locations_is_refused_and_a_code_wins(cli):
    table(location_name=["Frankfurt", "frankfurt"])
    assert "several locations are called 'FRANKFURT': DE, FR" in cli("summarise --where location=FRANKFURT").err
    assert "Did you mean" in cli("summarise --where location!=Frankfort").err
    table(location_name=["FR", "Paris, Texas"])
    for name in ("FR", "paris, texas"):
        assert cli("summarise --where", f"location={name}").table["ae_point"].to_list() == [5]


def test_states_have_names_only_where_every_location_is_of_the_us(cli):
    table(location=["06", "US"])
    assert cli("summarise --where location=california").table["ae_point"].to_list() == [1]
    table(location=["GA", "FR"])
    assert "there is no location 'Georgia'" in cli("summarise --where location=Georgia").err


@pytest.mark.usefixtures("store")
@pytest.mark.parametrize(
    "condition",
    [
        *("horizon<=nan", "horizon!=NaN", "horizon<inf", "horizon!=0.5", "wis<=nan", "observed!=-nan"),
        *("model!=,", 'model!=""', "horizon!=,,", "forecast_date!=' '", "wis!=last:2", "model!=last:2"),
        *("season!=1990", "season<2030", "location_kind!=nation", "location_kind>region"),
    ],
)
def test_a_condition_with_no_meaning_is_refused(cli, condition):
    outcome = cli("summarise --where", condition)
    assert (outcome.code, outcome.out) == (2, "")


@pytest.mark.usefixtures("store")
def test_leaving_out_a_date_that_is_no_round_warns(cli):
    warning = cli("summarise --where forecast_date!=2023-12-03").findings.one("condition_excludes_nothing")
    assert warning == {"condition": "forecast_date!=2023-12-03", "column": "forecast_date"}
    assert cli("summarise --where forecast_date!=2023-12-02 --where wis<inf").findings.warnings == []


@pytest.mark.usefixtures("store")
def test_leaving_out_an_unknown_model_warns_unless_it_looks_misspelt(cli):
    outcome = cli("summarise --where model!=t-a,retired")
    assert outcome.table["model"].to_list() == ["t-b", "t-baseline"]
    assert outcome.findings.one("excluded_value_absent")["value"] == "retired"
    assert "Did you mean 't-baseline'" in cli("summarise --where model!=t-basline").err


@pytest.mark.usefixtures("store")
def test_the_main_output_type_is_reported_unless_it_was_chosen(cli):
    assert cli("summarise").findings.one("main_output_type_used") == {"output_type": "quantile", "others": ["sample"]}
    assert "main_output_type_used" not in cli("summarise --where output_type=sample").findings


def versioned(**latest):
    """For each target, forecasts of three weeks up to 2021-05-22, and truth whose last version has the given date."""
    keys = [{"target_type": name, "target_end_date": saturday(week)} for name in latest for week in range(3)]
    truth = [key | {"as_of": day, "value": 5} for key in keys for day in ("2021-05-23", latest[key["target_type"]])]
    rows = [key | {"model": "m", "predicted": 3} for key in keys]
    hubeval.ingest(write_rows("table.csv", rows), truth=write_rows("truth.csv", truth))


@pytest.mark.parametrize(("days", "kept"), [(0, [3, 3]), (4, [3, 3]), (5, [2, 3]), (11, [2, 3]), (12, [1, 2])])
def test_age_is_measured_from_each_targets_latest_version(cli, days, kept):
    versioned(a="2021-05-26", b="2021-06-02")
    outcome = cli(f"summarise --settled {days}")
    assert outcome.table["n"].to_list() == kept
    excluded = outcome.findings.one("unsettled_forecasts_excluded")
    assert (excluded["n_excluded"], excluded["n_forecasts"]) == (6 - sum(kept), 6)
    versions = {date(2021, 5, 26): ["a"], date(2021, 6, 2): ["b"]}
    assert outcome.findings.one("age_measured_from") == {"versions": versions, "observations": {}}


def test_versions_do_not_date_truth_that_came_from_elsewhere(cli):
    versioned(a="2021-12-01")
    hubeval.ingest(truth=write_rows("new.csv", [{"target_type": "a", "date": saturday(3), "value": 5}]))
    outcome = cli("summarise --settled 8")
    assert outcome.table["n"].to_list() == [2]
    assert outcome.findings.one("age_measured_from") == {"versions": {}, "observations": {date(2021, 5, 29): ["a"]}}


def test_settled_that_leaves_nothing_is_an_error(cli):
    table()
    assert "--settled 1" in cli("summarise --settled 1").err.splitlines()[-1]


def test_a_set_and_a_derived_model_follow_the_truths_date(cli):
    versioned(a="2021-05-26")
    cli("complete-set --settled 7")
    assert cli("ensemble --settled 7 --min-members 1").code == 0
    assert cli("ensemble --settled 7 --min-members 1").findings.one("derived_up_to_date")["n_forecasts"] == 2
    assert cli("summarise --set complete --where model=m").table["n"].to_list() == [2]
    versioned(a="2021-06-02")
    assert "ensemble-median: 2 forecasts, stale" in cli("status").out
    assert cli("summarise --set complete").table["n"].to_list() == [3]


@pytest.mark.usefixtures("store")
def test_the_report_says_what_was_inferred_and_left_out(monkeypatch):
    pages = []
    monkeypatch.setattr("hubeval.steps.report.render_page", lambda content: pages.append(content) or b"")
    hubeval.report(where="location_kind=region", settled=14, rounds=100)
    expected = [
        report.young_observations_left_out(14),
        query.total_locations_inferred(["ZZ"]),
        unreliable_truth.age_measured_from({}, {date(2024, 1, 27): ["flu"]}),
    ]
    assert {finding.sentence for finding in expected} <= set(pages[0].left_out)
    assert any("--settled 14" in sentence for sentence in pages[0].left_out)
