"""Tables in the shapes that forecasting tools document. Quartiles 1, 2, 3 and an observation of 10 give 23/3."""

from datetime import date

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.sources.tables.headings import levels_of
from tests.builders import write
from tests.sources.problems import left_out, problem_of

WIS = 23 / 3
TRUTH = "location,date,value\nnorth,2024-01-13,10\n"


def scores(cli, text, *options, truth=TRUTH):
    outcome = cli("ingest", write("f.csv", text), *(["--truth", write("t.csv", truth)] if truth else []), *options)
    assert outcome.code == 0, outcome.err
    return hubeval.export("scores"), outcome


@pytest.mark.parametrize(
    "names",
    [
        "0.25,0.5,0.75",
        "X0.25,X0.5,X0.75",
        "25%,50%,75%",
        "X25.,X50.,X75.",
        "p25,p50,p75",
        "q25,q50,q75",
        "q250,q500,q750",
        "Q_0.25,median,Q_0.75",
        "Lo 50,Point Forecast,Hi 50",
        "Lo.50,Point.Forecast,Hi.50",
        "50%_lower,.median,50%_upper",
        "lower_50,pred,upper_50",
        "lower_25,median,upper_75",
        "q250,q5,q75.0",
    ],
)
def test_levels_are_read_from_the_names_of_columns(cli, names):
    table, _ = scores(cli, f"location,date,{names}\nnorth,2024-01-13,1,2,3\n")
    assert table["wis"].to_list() == approx([WIS])


@given(st.lists(st.integers(1, 999), min_size=1, max_size=8, unique=True))
def test_every_way_to_name_levels_gives_the_same_levels(numbers):
    levels = sorted({n / 1000 for n in numbers} | {0.5})
    for spell in ("{:g}", "quantile_{:g}", "q{:.3f}"):
        assert list(levels_of([spell.format(level) for level in levels]).values()) == approx(levels)
    for spell in ("p{:g}", "{:g}%"):
        assert list(levels_of([spell.format(100 * level) for level in levels]).values()) == approx(levels)
    assert list(levels_of([f"q{round(1000 * level):03}" for level in levels]).values()) == approx(levels)


def test_quarters_and_years_are_no_levels():
    assert levels_of(["q1", "q2", "q3", "q4", "2021", "x1", "p0"]) == {}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("unique_id,ds,A-median,A-lo-50.0,A-hi-50.0,A-scale\nnorth,2024-01-13,2,1,3,9", []),
        ("unique_id,ds,A,A.lo.50,A.hi.50\nnorth,2024-01-13,2,1,3", []),
        ("unique_id,ds,A-q-25,A-q-50,A-q-75\nnorth,2024-01-13,1,2,3", []),
        ("unique_id,ds,A_ql0.25,A_ql0.5,A_ql0.75\nnorth,2024-01-13,1,2,3", []),
        ("ds,trend,yhat_lower,yhat_upper,yearly,yearly_lower,yhat\n2024-01-13,5,1,3,6,7,2", ["--interval", "50"]),
        ("item_id,timestamp,mean,p25,p50,p75\nnorth,2024-01-13 00:00:00,7,1,2,3", []),
        ("geo_value,.pred,.pred_lower,.pred_upper,target_date\nnorth,2,1,3,2024-01-13", ["--interval", "50"]),
        (
            "geo_value,.pred,.pred_distn_value,.pred_distn_quantile_level,target_date\n"
            + "\n".join(f"north,2.5,{n},{n / 4},2024-01-13" for n in (1, 2, 3)),
            [],
        ),
        ('.model,date,y,.mean,.median,50%_lower,50%_upper\nETS(y),2024-01-13,"N(2, 2.2)",7,2,1,3', []),
        ("date,adm_2,adm_1,lower_50,pred,upper_50\n2024-01-13,,north,1,2,3", []),
    ],
)
def test_a_tools_table_is_read_as_it_is(cli, text, options):
    table, outcome = scores(cli, text + "\n", *options)
    assert table.filter(output_type="quantile")["wis"].to_list() == approx([WIS])
    assert "numbers_read_as_keys" not in outcome.findings


def test_prophets_interval_is_asked_for(cli):
    outcome = cli("ingest", write("f.csv", "ds,yhat,yhat_lower,yhat_upper,y\n2024-01-13,2,1,3,10\n"))
    assert (outcome.code, "--interval" in outcome.err) == (1, True)


def test_fables_packed_intervals_are_refused_with_the_remedy(cli):
    assert "unpack_hilo" in cli("ingest", write("f.csv", '.model,.mean,80%\nets,2,"[1, 3]80"\n')).err


@pytest.mark.parametrize("response", ["Trips", "value"])
def test_fables_models_pair_up_and_its_response_names_the_truth(cli, response):
    text = f'.model,Month,{response},.mean\na,2024 Jan,"N(2, 1)",2\nb,2024 Jan,"N(6, 1)",6\n'
    scores(cli, text, truth=f"Month,{response}\n2024 Jan,10\n")
    assert cli("pairwise --ranking").table["se_point_relative_skill"].to_list() == approx([2, 0.5])


def test_models_side_by_side_keep_their_names_and_a_text_column_stays_a_key(cli):
    text = "unique_id,ds,y,age,AutoETS,AutoETS-lo-50,AutoETS-hi-50,Naive 2\nn,2024-01-13,10,old,2,1,3,6\n"
    table, outcome = scores(cli, text, truth=None)
    assert table.select("model", "output_type", "age").rows() == [
        ("AutoETS", "quantile", "old"),
        ("Naive 2", "point", "old"),
    ]
    assert outcome.findings.one("models_from_columns")["models"] == ["AutoETS", "Naive 2"]
    assert outcome.findings.one("median_assumed") == {"headings": ["AutoETS"], "column": "autoets", "model": "autoets"}
    table, _ = scores(cli, text, "--column", "autoets-mean=autoets", truth=None)
    assert table.filter(model="AutoETS")["output_type"].to_list() == ["mean", "quantile"]


def test_a_tools_names_for_keys_still_work_and_survive_an_export(cli):
    rows = "\n".join(f"m,{place},2024-01-13,2" for place in ("north", "south"))
    truth = "geography,value_date,value\nnorth,2024-01-13,10\nsouth,2024-01-13,5\n"
    scores(cli, f"model,geography,value_date,value\n{rows}\n", truth=truth)
    right = [("north", 1, 8), ("south", 1, 3)]
    assert cli("summarise --by geography --metric ae_point").table.rows() == right
    hubeval.export("forecasts", output="out.csv")
    hubeval.ingest("out.csv", truth="t.csv", store="again")
    assert hubeval.summarise(by="location", metric="ae_point", store="again").rows() == right


def test_numbers_that_are_keys_or_are_not_read_get_a_warning(cli):
    _, outcome = scores(
        cli, "location,date,q0.25,q0.75,sd,lower\nnorth,2024-01-13,1,3,0.7,0\n".replace(",lower", ",fit")
    )
    assert outcome.findings.one("numbers_read_as_keys") == {"columns": ["fit", "sd"], "likely_role": "observed"}
    _, outcome = scores(cli, "location,date,quantile,value,yhat\nnorth,2024-01-13,0.5,2,7\n")
    assert outcome.findings.one("columns_not_read")["columns"] == ["yhat"]


def test_levels_without_a_value_are_counted_and_a_forecast_without_any_is_left_out(cli):
    rows = ["a,0.1,", "a,0.25,1", "a,0.5,2", "a,0.75,3", "a,0.9,NA", "b,0.5,"]
    table, outcome = scores(
        cli, "\n".join(["model,quantile,value,observed", *(f"{row},10" for row in rows), ""]), truth=None
    )
    assert table.select("model", "n_levels").rows() == [("a", 3)]
    assert left_out(outcome) == [("forecast", "missing value", 1), ("row", "level without a value", 2)]
    assert outcome.findings.one("levels_without_values")["n_forecasts"] == 1


def test_a_blank_cell_of_a_wide_table_is_counted_and_a_row_of_totals_is_told(cli):
    _, outcome = scores(cli, "location,date,p25,p75\nnorth,2024-01-13,,3\nnorth,2024-01-20,1,3\nTotal,,1,6\n")
    assert left_out(outcome) == [("row", "level without a value", 1)]
    problem = problem_of(outcome, "no date")
    assert (problem["file"], problem["line"]) == ("f.csv", 4)


@pytest.mark.parametrize(("levels", "inferred"), [((25, 50, 75), True), (("25 %", "50%", "75.0%"), False)])
def test_levels_may_be_in_per_cent(findings, levels, inferred):
    frame = {"quantile": list(levels), "value": [1, 2, 3], "observed": 10}
    assert hubeval.score(pl.DataFrame(frame))["wis"].to_list() == approx([WIS])
    assert ("levels_in_percent" in findings) == inferred


def test_one_level_above_1_is_a_slip():
    with pytest.raises(hubeval.DataError, match='level "5" is not'):
        hubeval.score(pl.DataFrame({"quantile": [0.25, 5, 0.75], "value": [1, 2, 3], "observed": 10}, strict=False))


ONE = "location,value,observed\nX,{},10\n"


@pytest.mark.parametrize(
    ("paths", "models"),
    [
        (["a/forecast.csv", "b/forecast.csv"], ["a", "b"]),
        (["a/2024-01-06.csv", "b/2024-01-06.csv"], ["a", "b"]),
        (["a/2024-01-06/out.csv", "b/2024-01-06/out.csv"], ["a", "b"]),
        (["2024-01-06/a.csv", "2024-01-06/b.csv"], ["a", "b"]),
        (["a/out/2024-01-06.csv", "b/out/2024-01-13.csv"], ["a", "b"]),
        (["first/a.csv", "second/b.csv"], ["a", "b"]),
    ],
)
def test_a_model_is_named_for_its_folder_where_its_files_do_not_name_it(paths, models):
    for value, path in enumerate(paths):
        write(f"runs/{path}", ONE.format(value + 2))
    hubeval.ingest("runs")
    assert hubeval.export("scores").select("model", "ae_point").rows() == list(zip(models, (8, 7), strict=True))


@pytest.mark.parametrize(
    ("names", "column", "values"),
    [
        (("2024_48", "2024_49"), "round", ["2024-48", "2024-49"]),
        (("2024-01-06", "2024-01-13"), "forecast_date", [date(2024, 1, 6), date(2024, 1, 13)]),
    ],
)
def test_a_file_for_each_week_is_a_round_of_its_own(findings, names, column, values):
    for model in "ab":
        for value, name in enumerate(names):
            write(f"runs/{model}/{name}.csv", ONE.format(value + 2))
    hubeval.ingest("runs")
    assert hubeval.summarise(by=column, metric="ae_point").rows() == [(values[0], 2, 8), (values[1], 2, 7)]
    assert findings.one(f"{column}_from_file_names")["example"] == str(values[0])
    assert findings.one("models_from_folders")["models"] == ["a", "b"]


def test_each_model_has_its_own_way_with_levels():
    frame = {"model": list("aaabbb"), "quantile": [0.25, 0.5, 0.75, 25, 50, 75], "value": [1, 2, 3] * 2, "observed": 10}
    assert hubeval.score(pl.DataFrame(frame, strict=False))["wis"].to_list() == approx([WIS, WIS])


@pytest.mark.parametrize("column", ["p65", "low1", "unique_id", "item_id", "bias"])
def test_a_further_column_of_a_plain_table_changes_no_score(column):
    frame = pl.DataFrame({"model": "m", "date": ["2024-01-06", "2024-01-13"], "Value": 2, column: [3, 4]})
    truth = pl.DataFrame({"date": ["2024-01-06", "2024-01-13"], "value": [10, 5]})
    assert hubeval.score(frame, truth=truth)["ae_point"].to_list() == [8, 3]


def test_a_model_may_be_called_mean(cli):
    table, _ = scores(cli, "unique_id,ds,Mean,Naive\nnorth,2024-01-13,2,6\n")
    assert table.select("model", "ae_point").rows() == [("Mean", 8), ("Naive", 4)]


def test_y_is_an_observation_only_beside_a_tools_keys(cli):
    truth = write("t.csv", "location,date,x,y,cases\nnorth,2024-01-13,4.3,52.1,10\n")
    outcome = cli("ingest", write("f.csv", TRUTH), "--truth", truth)
    assert (outcome.code, "--column observed=NAME" in outcome.err) == (1, True)


def test_one_state_finds_its_truth_under_another_name(cli):
    truth = "date,uf,casos\n2024-01-13,RJ,5\n2024-01-13,SP,10\n"
    assert scores(cli, "date,adm_1,pred\n2024-01-13,SP,2\n", truth=truth)[0]["ae_point"].to_list() == [8]


def test_truth_that_is_given_as_forecasts_gets_a_warning(cli):
    result = cli("ingest", write("truth.csv", TRUTH))
    assert result.findings.one("truth_read_as_forecasts")["file"] == "truth.csv"
