import gzip
import tempfile
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from unittest.mock import patch

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.files import text
from hubeval.files.inputs import users_files
from hubeval.files.reading import Reading
from hubeval.options.data import ReadOptions
from hubeval.sources.tables.reader import read_table
from hubeval.sources.tables.surroundings import Surroundings
from tests.builders import CLASSIC_HEADER, classic_hub, classic_rows, classic_truth, saturday, write
from tests.sources.problems import left_out, problem_of

MERGED = (
    "location_name,target_end_date,target_type,true_value,population,forecast_date,quantile,prediction,model,"
    "target,horizon,expert"
)


def merged_rows():
    rows = [
        f"{place},2021-05-08,Cases,10,5000,2021-05-03,{level},{value + shift},{model},1 wk ahead inc case,1,{expert}"
        for model, shift, expert in (("ann", 0, "TRUE"), ("bo", 4, "FALSE"))
        for place in ("Germany", "France")
        for level, value in ((0.25, 1), (0.5, 2), (0.75, 3))
    ]
    return [*rows, "Germany,2021-05-01,Cases,8,5000,NA,NA,NA,NA,NA,NA,NA"]


def scores(*paths, **options):
    hubeval.ingest(*paths, **options)
    return hubeval.export("scores", store=options.get("store"))


@settings(max_examples=12)
@given(st.permutations(merged_rows()), st.sets(st.integers(1, 12), max_size=3))
def test_row_order_and_file_splits_do_not_matter(rows, cuts):
    with tempfile.TemporaryDirectory() as folder:
        edges = [0, *sorted(cuts), len(rows)]
        paths = [write(f"{folder}/{a}.csv", "\n".join([MERGED, *rows[a:b]])) for a, b in pairwise(edges)]
        exported = scores(*paths, store=f"{folder}/store")
        assert exported["wis"].to_list() == approx([23 / 3] * 2 + [11 / 3] * 2)
        assert hubeval.export("observations", store=f"{folder}/store").height == 3


def test_a_file_read_in_many_blocks_gives_the_same_scores_and_lines(monkeypatch):
    rows = [row.replace("France", '"Fra\nnce, Corse"') for row in merged_rows()]
    write("t.csv.gz", gzip.compress("\n".join([MERGED, *rows]).encode()))
    monkeypatch.setattr(text, "BLOCK_BYTES", 150)
    assert scores("t.csv.gz")["wis"].to_list() == approx([23 / 3] * 2 + [11 / 3] * 2)
    write("bad.csv", "\n".join([MERGED, *rows]).replace(",7,bo", ",?,bo"))
    assert hubeval.validate("bad.csv")["line"].to_list() == [13, 18]


def test_describing_columns_do_not_keep_models_apart(cli):
    write("t.csv", "\n".join([MERGED, *merged_rows()]))
    cli("ingest t.csv")
    assert cli("pairwise").table["n_overlap"].to_list() == [2] * 4
    assert cli("summarise --by expert").table["ae_median"].to_list() == [4, 8]


def test_an_unknown_column_that_keeps_models_apart_is_named_and_unit_settles_it(cli):
    write("t.csv", "\n".join([MERGED.replace("expert", "team"), *merged_rows()]))
    assert cli("ingest t.csv").findings.one("column_keeps_models_apart")["column"] == "team"
    assert cli("ingest t.csv --unit location,forecast_date,horizon").findings.warnings == []
    assert cli("pairwise").table["n_overlap"].to_list() == [2] * 4
    assert cli("ingest t.csv --unit locaton").code == 2


def test_a_bad_file_does_not_leave_half_a_forecast_behind(cli):
    rows = merged_rows()
    write("1.csv", "\n".join([MERGED, *rows[:5]]))
    write("2.csv", "\n".join([MERGED, *rows[5:]]).replace(",7,", ",x,"))
    assert ("forecast", "perhaps split", 1) in left_out(cli("ingest 1.csv 2.csv"))
    assert hubeval.export("scores")["n_levels"].to_list() == [3]


def test_two_observations_within_a_forecast_are_reported(cli):
    write("t.csv", "model,quantile,predicted,observed\na,0.25,1,10\na,0.75,3,11\nb,0.5,2,10\n")
    problem = problem_of(cli("ingest t.csv"), "two observations")
    assert (problem["line"], "model a" in problem["message"]) == (2, True)
    assert hubeval.export("scores")["model"].to_list() == ["b"]


def test_each_forecast_of_a_merged_table_keeps_its_own_observation():
    write(
        "t.csv", "model,target_end_date,predicted,observed\na,2021-05-08,0.8,1\nb,2021-05-08,0.8,0\nc,2021-05-08,0.5,\n"
    )
    assert scores("t.csv")["brier_score"].to_list() == approx([0.04, 0.64])


def test_binary_forecasts_are_recognised_by_a_truth_file_too():
    write("t.csv", "model,target_end_date,predicted\na,2021-05-08,0.8\n")
    write("truth.csv", "date,value\n2021-05-08,1\n")
    assert scores("t.csv", truth="truth.csv")["brier_score"].to_list() == approx([0.04])


def test_daily_forecasts_with_truth_in_a_second_file():
    rows = (
        f"m,Wales,beds,2020-04-01,2020-04-0{day},{q},{v}" for day in (3, 4) for q, v in ((0.25, 1), (0.5, 2), (0.75, 3))
    )
    write("t.csv", "\n".join(["model,geography,value_type,creation_date,value_date,quantile,value", *rows]))
    write("truth.csv", "geography,value_type,value_date,value\nWales,beds,2020-04-03,10\nWales,beds,2020-04-04,2\n")
    columns = {
        "location": "geography",
        "target_type": "value_type",
        "forecast_date": "creation_date",
        "target_end_date": "value_date",
    }
    exported = scores("t.csv", truth="truth.csv", column=columns)
    assert exported.select("horizon", "wis").rows() == [(2, approx(23 / 3)), (3, approx(1 / 3))]


def test_weekly_targets_get_horizons_in_weeks():
    write(
        "t.csv",
        "forecast_date,target_end_date,predicted,observed\n2021-05-03,2021-05-01,4,5\n2021-05-03,2021-05-15,4,5\n",
    )
    assert scores("t.csv").select("model", "horizon").rows() == [("t", 0), ("t", 2)]


@pytest.mark.parametrize(
    "table",
    [
        "range,boundary,prediction,true_value\n50,lower,1,10\n50,upper,3,10\n0,lower,2,10\n0,upper,2,10",
        "interval_range,lower,upper,observed\n50,1,3,10\n0,2,2,10",
        "range,lower,upper,observed\n0.5,1,3,10\n0,2,NA,10",
        "quantile,range,boundary,prediction,true_value\n0.25,50,lower,1,10\n0.5,0,lower,2,10\n0.75,50,upper,3,10",
    ],
)
def test_central_intervals(table):
    write("t.csv", table)
    assert scores("t.csv", strict=True)["wis"].to_list() == approx([23 / 3])
    assert hubeval.status(problems=True).is_empty()


def test_probabilities_that_do_not_add_up_are_left_out(cli):
    write("t.csv", "model,predicted_label,predicted,observed\na,x,0.5,x\na,y,0.3,x\nb,x,0.5,x\nb,y,0.5,x\n")
    assert "add up to 0.8" in problem_of(cli("ingest t.csv"), "probability")["message"]
    assert hubeval.export("scores")["model"].to_list() == ["b"]


def test_a_table_without_forecast_values_says_what_to_do(cli):
    write("t.csv", "model,location,estimate\nm,A,1\n")
    result = cli("ingest t.csv")
    assert (result.code, "--column predicted=NAME" in result.err) == (1, True)


def test_columns_named_like_hubevals_own_are_kept():
    write("t.csv", "model,scale,wis,values,predicted,observed\nm,big,3,v,4,6\n")
    assert scores("t.csv").select("input_scale", "input_wis", "scale", "ae_point").rows() == [
        ("big", "3", "natural", 2)
    ]


class TestSecondSource:
    @pytest.fixture(autouse=True)
    def _hub(self):
        write("hub/data-locations/locations.csv", "location,location_name,population\nDE,Germany,8\nFR,France,6\n")
        hubeval.ingest(classic_hub())
        write("mine.csv", "\n".join([CLASSIC_HEADER, *classic_rows(values=(9, 10, 11), day=date(2021, 5, 2))]))

    def against_the_hub(self, model):
        return (
            hubeval.pairwise()
            .filter(model=model, compare_against="a-model")
            .select("n_overlap", "mean_scores_ratio")
            .row(0)
        )

    def test_an_unsubmitted_model_is_ranked_against_the_hubs(self):
        hubeval.ingest("mine.csv", model="my-model")
        assert self.against_the_hub("my-model") == (1, approx(1 / 23))

    def test_a_table_of_location_names_pairs_with_the_hubs_codes(self):
        hubeval.ingest(write("t.csv", "\n".join([MERGED, *merged_rows()])))
        assert self.against_the_hub("ann") == (2, 1)

    def test_it_follows_the_hubs_revised_truth_and_can_be_removed(self):
        hubeval.ingest("mine.csv", model="my-model")
        classic_truth("hub", {("DE", saturday(0)): 30})
        hubeval.ingest("hub")
        assert hubeval.export("scores", where="model=my-model")["observed"].to_list() == [30]
        hubeval.remove(source="mine.csv")
        assert "my-model" not in hubeval.summarise()["model"]

    def test_the_same_forecast_from_two_sources_is_refused(self, cli):
        result = cli("ingest mine.csv --model a-model")
        assert (result.code, "would be in the store twice" in result.err) == (1, True)

    def test_forecasts_that_meet_none_of_the_hubs_get_a_warning(self, cli):
        write("t.csv", "model,location,target,target_end_date,predicted\nm,DE,cases,2021-05-08,4\n")
        assert cli("ingest t.csv").findings.one("source_shares_no_task")["source"] == "t.csv"

    def test_truth_by_itself_takes_priority_and_ingest_alone_refreshes_everything(self):
        hubeval.ingest(truth=write("own.csv", f"location,date,value\nDE,{saturday(0)},77\n"))
        Path("own.csv").write_text(f"location,date,value\nDE,{saturday(0)},78\n")
        hubeval.ingest()
        first = hubeval.export("scores").filter(pl.col("target_end_date") == saturday(0), model="a-model")
        assert first["observed"].to_list() == [78, 10]


def test_a_column_that_splits_a_forecast_is_named(cli):
    write("t.csv", "model,flag,quantile,predicted,observed\na,,0.25,1,10\na,checked,0.5,2,10\na,,0.75,3,10\n")
    assert "the column flag" in problem_of(cli("ingest t.csv"), "split")["message"]
    assert scores("t.csv", unit="model")["wis"].to_list() == approx([23 / 3])
    assert scores(write("t.csv", Path("t.csv").read_text().replace("flag", "Notes")))["n_levels"].to_list() == [3]


def quantile_table(header, *keys, name="t.csv"):
    """The forecast (1, 2, 3) once for each of the keys."""
    rows = (f"{key},{level},{value}" for key in keys for level, value in ((0.25, 1), (0.5, 2), (0.75, 3)))
    return write(name, "\n".join([f"{header},quantile,value", *rows]))


def test_transformed_copies_of_forecasts_are_not_averaged_with_them(cli):
    result = cli("ingest", quantile_table("scale,observed", "natural,10", "log,2.4"))
    assert left_out(result) == [("forecast", "other scale", 1)]
    assert hubeval.summarise()["wis"].to_list() == approx([23 / 3])


def test_a_truth_file_beats_a_merged_tables_observations_for_as_long_as_it_is_given():
    quantile_table("date,observed", "2021-05-08,4", "2021-05-15,5")
    assert scores("t.csv", truth=write("truth.csv", "date,value\n2021-05-08,10"))["observed"].to_list() == [10, 5]
    assert hubeval.export("observations")["observed"].to_list() == [10, 5]
    assert scores("t.csv")["observed"].to_list() == [4, 5]


def test_leaving_out_the_only_truth_fails_and_keeps_it(cli):
    scores(quantile_table("date", "2021-05-08"), truth=write("truth.csv", "date,value\n2021-05-08,10"))
    assert (cli("ingest t.csv").code, hubeval.export("scores").height) == (1, 1)


def test_dated_truth_is_never_given_to_forecasts_without_that_date(cli):
    write("truth.csv", "date,value\n2021-05-08,10")
    assert "no_end_dates_to_match" in cli("ingest --truth truth.csv", quantile_table("day", "2021-05-15")).findings
    assert [cli(command).code for command in ("summarise", "summarise --by interval_range --as quantile")] == [1, 1]


@pytest.mark.parametrize(
    ("truth", "flags", "key"),
    [
        ("geo,date,value\nFR,2021-05-08,10", "", "location"),
        ("location,day,value\nDE,2020-01-04,10", "--unit location", "target_end_date"),
    ],
)
def test_truth_with_a_key_under_an_unknown_name_gets_a_warning(cli, truth, flags, key):
    write("t.csv", "location,date,quantile,value\nDE,2021-05-08,0.5,3")
    result = cli(f"ingest t.csv {flags} --truth", write("x.csv", truth))
    assert f"add --column {key}=NAME" in problem_of(result, "columns")["message"]
    plain = write("x.csv", "date,value\n2021-05-08,10")
    assert cli(f"ingest t.csv {flags} --store plain --truth", plain).findings.warnings == []


@given(st.permutations(range(12)), st.integers(70, 400))
def test_no_order_of_rows_or_size_of_batches_changes_a_forecast(order, block):
    kinds = [("quantile", 0.25, 1), ("quantile", 0.75, 3), ("quantile", 0.5, 2), ("median", "NA", 2)]
    rows = [f"m,{at},{kind},{level},{value + at},10" for at in range(3) for kind, level, value in kinds]
    header = "model,horizon,output_type,output_type_id,value,observed"
    with tempfile.TemporaryDirectory() as folder, patch.object(text, "BLOCK_BYTES", block):
        table = write(f"{folder}/t.csv", "\n".join([header, *(rows[i] for i in order)]))
        forecasts = read_table(Reading(users_files([table]), ReadOptions()), Surroundings()).forecasts
    assert forecasts.sort("horizon", "output_type").select("levels", "values").rows() == [
        forecast for at in range(3) for forecast in ((None, [2 + at]), ([0.25, 0.5, 0.75], [1 + at, 2 + at, 3 + at]))
    ]


def test_truth_that_lacks_a_task_column_gets_a_warning(cli):
    quantile_table("date,age", "2021-05-08,young", "2021-05-08,old")
    result = cli("ingest t.csv --truth", write("x.csv", "date,value\n2021-05-08,10"))
    assert result.findings.one("truth_lacks_task_column") == {"targets": ["target"], "column": "age"}


@pytest.mark.parametrize(
    "table",
    [
        "lower_50,lower_0,upper_0,upper_50,true_value\n1,2,2,3,10",
        "lower_50,median,upper_50,mean,prediction,true_value\n1,2,3,5,6,10",
        "range,lower,upper,median,observed\n50,1,3,2,10",
        "quantile_0.25,quantile_0.5,quantile_0.75,observed\n1,2,3,10",
        "X,index,quantile,value,observed\n1,0,0.25,1,10\n2,1,0.5,2,10\n3,2,0.75,3,10",
    ],
)
def test_wide_tables_and_row_numbers(table):
    assert scores(write("t.csv", table))["wis"].drop_nulls().to_list() == approx([23 / 3])
    assert hubeval.status(problems=True).is_empty()


def test_a_horizon_that_is_a_duration():
    pl.DataFrame({"horizon": [timedelta(3)], "predicted": 4, "observed": 6}).write_parquet("t.parquet")
    assert scores("t.parquet")["horizon"].to_list() == [3]


def test_the_hubs_daily_truth_is_summed_for_a_table_of_its_weekly_targets():
    days = (f"DE,Germany,2021-05-0{day},10" for day in range(2, 9))
    truth = write("truth_JHU-Incident Cases.csv", "\n".join(["location,location_name,date,value", *days]))
    assert scores(write("t.csv", "\n".join([MERGED, *merged_rows()[:3]])), truth=truth)["observed"].to_list() == [70]


def test_an_observation_that_is_none_of_the_ordered_categories_is_not_scored(cli):
    write("t.csv", "model,predicted_label,predicted,observed\na,low,0.5,High\na,high,0.5,High\n")
    assert scores("t.csv", categories="low,high")["log_score"].to_list() == [None]
    assert cli("score").findings.one("observed_category_unlisted")["n_forecasts"] == 1


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("target_type,forecast_date", "Cases,2021-05-03"),
        ("target_type,forecast_date,horizon", "Cases,2021-05-02,1"),
        ("target,forecast_date,horizon", "1 wk ahead inc case,2021-05-02,1"),
    ],
)
def test_one_round_in_any_shape_pairs_with_a_classic_hub(header, keys):
    hubeval.ingest(classic_hub())
    hubeval.ingest(quantile_table(f"{header},location,target_end_date", f"{keys},DE,2021-05-08"), model="mine")
    assert hubeval.pairwise().filter(model="mine")["n_overlap"].to_list() == [1, 1, 1]


def test_another_hub_with_a_team_in_common_is_added_and_replaces_nothing():
    hubeval.ingest(classic_hub("one"))
    assert scores(classic_hub("two", locations=["US"])).height == 24 + 12


@pytest.mark.parametrize(
    "table",
    [
        "output_type,output_type_id,value,oracle_value\npmf,1,0.2,0\npmf,2,0.8,1",
        "predicted_label,predicted,observed\n1,0.2,2.0\n2,0.8,2.0",
    ],
)
def test_the_observed_category_as_an_oracle_value_or_a_float(table):
    assert scores(write("t.csv", table))["log_score"].to_list() == approx([0.22314355])


def test_levels_under_an_unknown_name_get_a_warning(cli):
    write("t.csv", "prob,value,observed\n0.25,1,10\n0.75,3,10\n")
    assert cli("ingest t.csv").findings.one("several_points_per_task")["column"] == "prob"
