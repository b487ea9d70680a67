"""`ensemble --members FILE`, and the list that an ensemble keeps. The medians are ash 10, elm 20 and oak 60."""

from datetime import date
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import hubeval
from hubeval.errors import UsageError
from tests.builders import classic_hub, write
from tests.rounds.member_hubs import ROUNDS, medians, member_hub, submit

FIRST, SECOND, THIRD = ROUNDS
WEIGHTS = "model,weight\nash-one,1\nelm-one,1\noak-one,3\n"


@pytest.fixture
def listed(cli):
    def make(text, name="list.csv", more="--method mean"):
        write(name, text)
        return cli(f"ensemble --members {name} {more}")

    member_hub(locations=("01", "US"))
    hubeval.ingest("hub")
    return make


def forecasts(model):
    return hubeval.export("forecasts", where=f"model={model}").drop("model")


@pytest.mark.parametrize(
    "text",
    [
        "model\nash-one\nelm-one\n",
        '"","Model","Designated_Model"\n"1","ash-one","TRUE"\n"2","elm-one","TRUE"\n"3","oak-one","FALSE"\n',
        "model_id;designated\r\nash-one;yes\r\n elm-one ;1\r\noak-one;no\r\n;\r\n",
        "model,weight\nash-one,0.5\nelm-one,0.5\noak-one,0\n",
        "model,designated,weight\nash-one,true,2\nelm-one,true,2\noak-one,false,\n",
        "model,target,output_type\nash-one,,quantile\nelm-one,flu,\noak-one,rsv,quantile\n",
    ],
)
def test_a_list_names_the_members_of_every_round(listed, text):
    done = listed(text)
    assert medians() == [15, 15, 15]
    assert done.findings.warnings.count("member_columns_unused") == 0


@pytest.mark.parametrize("column", ["forecast_date", "reference_date", "round_id"])
def test_members_may_differ_by_round(listed, column):
    done = listed(f"{column},model\n{FIRST},ash-one\n{SECOND},ash-one\n{SECOND},oak-one\n", name=f"{THIRD}.csv")
    assert medians() == [10, 35]
    assert done.findings.one("rounds_without_members")["days"] == [date(2023, 1, 21)]


def test_members_may_differ_by_location_even_if_its_zero_was_lost(listed):
    done = listed("model,location,horizon\nash-one,1,0\nelm-one,1,0\n")
    assert medians() == [15] * 3
    assert done.findings.one("tasks_without_members") == {"n_tasks": 6, "targets": ["flu", "rsv"]}


def test_a_folder_has_a_list_for_each_round_in_any_shape(listed, cli):
    write(f"lists/{FIRST}-models.csv", "Model\nash-one\n")
    write(f"lists/models-{SECOND}.csv", "model_id,designated_model,target\nelm-one,TRUE,flu\noak-one,FALSE,flu\n")
    write("lists/last.csv", f"reference_date,model,weight\n{THIRD},ash-one,4\n{THIRD},oak-one,1\n")
    write("lists/README.md", "The members of each round.")
    assert "member_rounds_from_names" in cli("ensemble --method mean --members lists").findings
    assert medians() == [10, 20, 20]
    cli(f"ensemble --method mean --members lists/models-{SECOND}.csv")
    assert medians() == [20]
    write("lists/other.csv", "model\noak-one\n")
    assert "lists/other.csv: in a folder of lists, each must say its round" in cli("ensemble --members lists").err


def test_a_date_in_the_folders_own_path_is_no_round(listed):
    listed("model\nash-one\n", name=f"{FIRST}/list.csv")
    assert medians() == [10] * 3


def test_the_european_hubs_names_are_read(cli):
    hubeval.ingest(classic_hub(models=("a-model", "b-model")))
    rows = ["a-model,inc case,DE,TRUE,TRUE", "b-model,inc case,DE,TRUE,FALSE", "b-model,inc case,FR,TRUE,TRUE"]
    write(
        "criteria-2021-05-10.csv",
        "\n".join(["model,target_variable,location,all_horizons,included_in_ensemble", *rows]),
    )
    done = cli("ensemble --method mean --members criteria-2021-05-10.csv")
    assert done.findings.one("member_columns_unused")["columns"] == ["all_horizons"]
    assert medians(target="Cases", location="DE") == [3, 3]
    assert medians(target="Cases", location="FR") == [7, 7]


@pytest.mark.parametrize(("method", "expected"), [("mean", 42), ("median", 60), ("linear-pool", 58 + 2 / 3)])
def test_weights_are_used(listed, method, expected):
    # In the pool, oak has the levels from 0.4 on, so the median is its own quantile at 1/6.
    listed(WEIGHTS, more=f"--method {method} --name ours")
    assert medians("ours") == pytest.approx([expected] * 3)


@pytest.mark.parametrize("method", ["weighted", "weighted-median", "qra", "auto"])
def test_a_method_that_learns_takes_a_list_and_refuses_weights(listed, method):
    done = listed(WEIGHTS, more=f"--method {method}")
    assert done.code == 2
    assert "learns its own weights" in done.err
    done = listed("model\nash-one\nelm-one\n", more=f"--method {method}")
    assert list(done.findings.one("round_members")["models"]) == ["ash-one", "elm-one"]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("model,weight\nash-one,1\nelm-one,-1\n", "list.csv, line 3: the weight is -1."),
        ("model,weight\nash-one,1\nelm-one,\n", "list.csv, line 3: the weight is empty."),
        ("model,weight\nash-one,much\n", 'list.csv, line 2: weight "much" is not a number.'),
        ("model,weight\nash-one,inf\n", 'list.csv, line 2: weight "inf" is not a number.'),
        ("model,weight\nash-one,0\n", "no member has a chosen forecast"),
        ("model,designated\nash-one,maybe\n", 'list.csv, line 2: designated is "maybe".'),
        ("model,weight\nash-one,1\n,2\n", "list.csv, line 3: model is empty."),
        ("model,forecast_date\nash-one,soon\n", 'list.csv, line 2: "soon" is not a date.'),
        ("model,min_members\nash-one,0\n", "list.csv, line 2: min_members is 0."),
        ("ash-one\nelm-one\n", "there is no column model"),
        ("model,model_id\nash-one,elm-one\n", "the columns model and model_id mean the same"),
        ("model\n", "the file has no rows"),
        ("model,weight\nash-one,1\nash-one,2\n", "list.csv, line 3: ash-one is also listed"),
        ("model,target,designated\nash-one,,TRUE\nash-one,flu,FALSE\n", "in list.csv, line 2, with another weight"),
    ],
)
def test_a_bad_list_is_an_error_that_names_the_place(listed, text, error):
    done = listed(text)
    assert done.code == 1
    assert error in done.err


def test_a_list_that_is_not_there_is_an_error(listed, cli):
    assert "there is no such file" in cli("ensemble --members designatd").err


def test_a_repeated_row_counts_once(listed):
    done = listed("model\nash-one\nelm-one\nelm-one\n")
    assert done.findings.one("member_rows_repeated") == {"n_rows": 1, "first_place": "list.csv, line 4"}
    assert medians() == [15] * 3


def test_rows_that_stand_for_no_forecast_are_counted_by_their_cause(listed):
    rows = [f"ash-one,{FIRST},flu", f"elm-on,{FIRST},flu", f"oak-one,{FIRST},fluu", "oak-one,2023-01-08,flu"]
    said = listed("\n".join(["model,forecast_date,target", *rows])).findings
    assert said.one("listed_models_unknown")["advice"] == "Did you mean 'elm-one'?"
    assert said.one("listed_members_absent") == {"models": ["oak-one"], "n_rows": 1, "first_place": "list.csv, line 4"}
    assert said.one("listed_rounds_unknown")["days"] == [date(2023, 1, 8)]


def test_a_list_may_name_the_hubs_own_and_derived_models(listed, cli):
    hubeval.ensemble(name="ours")
    listed("model\nours\nHub-baseline\n")
    assert medians() == [110] * 3
    hubeval.ensemble(name="ours", method="mean")
    assert "a derived model that went in has changed" in cli("status").out


def test_a_changed_list_makes_the_ensemble_stale_until_it_is_made_again(listed, cli):
    listed(WEIGHTS)
    assert "derived_up_to_date" in listed(WEIGHTS).findings
    write("list.csv", "model\nash-one\n")
    assert "the list of members has changed" in cli("status").out
    assert "derived_stored" in cli("ensemble --members list.csv --method mean").findings
    assert medians() == [10] * 3


def test_a_new_list_in_the_folder_makes_the_ensemble_stale(listed, cli):
    write(f"lists/{FIRST}.csv", WEIGHTS)
    cli("ensemble --members lists")
    write(f"lists/{SECOND}.csv", WEIGHTS)
    assert "the list of members has changed" in cli("status").out


def test_a_config_takes_its_lists_from_its_own_folder(listed, cli):
    steps = [
        "ingest: {paths: ../hub}",
        "ensemble: {members: list.csv, method: {quantile: mean}, members-output: used.csv}",
        "ensemble: {members: designated, name: official}",
    ]
    write("project/run.yaml", "\n".join(["store: ../hubeval-store", "steps:", *(f"  - {step}" for step in steps)]))
    for text, expected in ((WEIGHTS, 42), ("model\nash-one\n", 10)):
        write("project/list.csv", text)
        assert cli("run project/run.yaml").code == 0
        assert medians() == [expected] * 3
    assert medians("official") == [20] * 3
    assert set(pl.read_csv("project/used.csv")["model"]) == {"ash-one"}


def test_python_takes_a_frame_and_notices_when_it_changes(listed, findings):
    hubeval.ensemble(members=pd.DataFrame({"model_id": ["ash-one", "oak-one"], "weight": [4, 1]}), method="mean")
    assert medians() == [20] * 3
    members = pl.DataFrame({"model": ["ash-one", "oak-one"], "designated": [True, False]})
    hubeval.ensemble(members=members, method="mean")
    assert medians() == [10] * 3
    assert "derived_up_to_date" not in findings
    hubeval.ensemble(members=members, method="mean")
    assert "derived_up_to_date" in findings
    with pytest.raises(UsageError, match="were given as a frame"):
        hubeval.ensemble(members="(frame)")


def test_forecasts_and_members_may_both_be_frames_without_dates():
    table = pl.DataFrame({"model": ["a", "b", "c"], "quantile_level": 0.5, "predicted": [1.0, 5.0, 70.0]})
    made = hubeval.ensemble(table, members={"model": ["a", "b"], "weight": [3, 1]}, method="mean")
    assert made["predicted"].to_list() == [2]


@pytest.mark.parametrize(
    "command",
    [
        "ensemble --members lists/list.csv -o lists/list.csv",
        "ensemble --members lists/list.csv --members-output ./lists/../lists/list.csv",
        "ensemble --members lists -o lists/list.csv",
        "ensemble --members lists --members-output lists/new.csv",
        "status --models -o lists/list.csv",
    ],
)
def test_no_output_replaces_a_list(listed, cli, command):
    listed(WEIGHTS, name="lists/list.csv")
    assert cli(command).code == 2
    assert [path.read_text() for path in Path("lists").iterdir()] == [WEIGHTS]


@pytest.mark.parametrize(
    ("made_by", "read_back_by", "ending"),
    [
        ("", "", "csv"),
        ("--members designated --method mean", "--method mean", "parquet"),
        ("--members list.csv --method linear-pool", "--method linear-pool", "xlsx"),
        ("--members list.csv --min-members 3", "", "tsv"),
        ("--method weighted --min-history 1 --by location", "--method mean", "csv"),
        ("--method weighted-median --min-history 1", "--method median", "csv"),
        ("--method qra --min-history 1", "--method qra --min-history 1", "csv"),
    ],
)
def test_the_list_of_an_ensemble_reads_back_to_the_same_ensemble(listed, cli, made_by, read_back_by, ending):
    for model, median in (("elm-one", 21), ("oak-one", 62)):
        submit(model, median, SECOND)
    hubeval.ingest("hub")
    write("list.csv", "model,location,weight\nash-one,,1\nelm-one,,2\noak-one,01,0.7\noak-one,US,5\n")
    assert cli(f"ensemble {made_by} --name first --members-output used.{ending}").code == 0
    done = cli(f"ensemble {read_back_by} --name second --members used.{ending}")
    assert not {"member_columns_unused", "member_rows_repeated"} & set(done.findings.warnings)
    assert_frame_equal(forecasts("first"), forecasts("second"), rel_tol=1e-12)


def test_the_store_keeps_each_rounds_members(listed, cli):
    listed(f"model,forecast_date,target,weight\nash-one,,flu,1\noak-one,{SECOND},flu,3\n")
    done = cli("ensemble --members list.csv --method mean --members-output used.csv")
    assert "derived_up_to_date" in done.findings
    assert done.findings.one("round_members") == {"day": date(2023, 1, 21), "targets": ["flu"], "models": ["ash-one"]}
    used = pl.read_csv("used.csv")
    assert used.columns == ["forecast_date", "target_type", "model", "weight"]
    assert used.height == 4
    assert used.filter(forecast_date=SECOND).rows() == [(SECOND, "flu", "ash-one", 1), (SECOND, "flu", "oak-one", 3)]


def test_methods_are_compared_on_the_listed_members(listed):
    table = listed("model\nash-one\nelm-one\n", more="--compare --method mean").table
    assert set(table["model"].drop_nulls()) == {"ash-one", "elm-one"}
