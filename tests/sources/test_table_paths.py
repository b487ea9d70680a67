"""What the paths of a table's files say: its models, or something that must stop the reading."""

import tempfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubeval
from tests.builders import write
from tests.sources.problems import left_out

DAY = "2030-01-05"


def forecast(path, median=2, **columns):
    """Quartiles around the median, for an observation of 10."""
    keys = {"forecast_date": DAY, "target_end_date": "2030-01-12", "location": "X", **columns}
    rows = [f"{','.join(keys.values())},{level},{median + step}" for step, level in enumerate((0.25, 0.5, 0.75), -1)]
    return write(path, "\n".join([f"{','.join(keys)},quantile,value", *rows]))


def folder(*paths, **columns):
    for number, path in enumerate(paths):
        forecast(f"hub/{path}", number + 2, **columns)


def truth(name="t.csv"):
    return write(name, "location,date,value\nX,2030-01-12,10\nY,2030-01-12,10\n")


def errors_by_model():
    return hubeval.summarise(by="model", metric="ae_median").select("model", "n", "ae_median").sort("model").rows()


@pytest.mark.parametrize(
    ("paths", "said"),
    [
        (["flu/ash.csv", "rsv/elm.csv"], "disease .*: RSV, influenza"),
        (["ash-covid19.csv", "ash-Influenza.csv"], "disease .*: COVID-19, influenza"),
        (["ash/cases.csv", "ash/deaths.csv"], "outcome .*: cases, deaths"),
        (["adults/ash.csv", "children/elm.csv"], "age group .*: adults, children"),
        (["north/ash.csv", "north/elm.csv", "south/ash.csv"], "by north, south, and by ash, elm"),
        ([f"ash/{DAY}-00-04.csv", f"ash/{DAY}-65+.csv", f"elm/{DAY}-65+.csv"], r"by ash, elm, and by 00-04, 65\+"),
        ([f"ash/{DAY}-ash-lab.csv", f"ash/{DAY}-ash-gp.csv", f"elm/{DAY}-elm-gp.csv"], "by ash, elm, and by gp, lab"),
        (["a/x/ash/one.csv", "a/x/elm/two.csv", "b/y/ash/three.csv"], "by a/x, b/y, and by ash, elm"),
        ([f"north/{DAY}/ash.csv", f"north/{DAY}/elm.csv", f"south/{DAY}/elm.csv"], "by north, south, and by ash, elm"),
    ],
)
def test_what_only_the_paths_say_stops_the_reading(paths, said):
    folder(*paths)
    with pytest.raises(hubeval.DataError, match=f"{said}.*--layout FILE"):
        hubeval.ingest("hub", truth=truth())


@pytest.mark.parametrize("named", [{"model": "ash"}, {}])
@pytest.mark.parametrize("names", [("clinics/all.csv", "labs/all.csv"), ("clinics.csv", "labs.csv")])
def test_files_that_contradict_each_other_for_one_model_are_not_pooled(names, named):
    folder(*names, **named)
    forecast(f"hub/{DAY}/{names[1]}", location="Y", **named)
    forecast(f"hub/{DAY}/{names[0]}", 7, location="Y", **named)
    with pytest.raises(hubeval.DataError, match=r"clinics.* and .*labs.* give different values"):
        hubeval.ingest("hub", truth=truth(), model="ash")


def test_a_copy_with_the_same_values_contradicts_nothing():
    forecast("hub/new/all.csv", model="ash")
    forecast("hub/old/all.csv", model="ash")
    hubeval.ingest("hub", truth=truth())
    assert errors_by_model() == [("ash", 1, 8)]


def test_a_target_that_is_the_same_for_two_diseases_does_not_tell_them_apart():
    forecast("hub/flu.csv", model="ash", target="inc hosp")
    forecast("hub/rsv.csv", model="elm", target="inc hosp")
    with pytest.raises(hubeval.DataError, match="RSV, influenza"):
        hubeval.ingest("hub")


@pytest.mark.parametrize("path", ["{key}/{model}/DAY.csv", "{model}/{key}/DAY-{model}-{key}.csv", "{model}/{key}.csv"])
@pytest.mark.parametrize(("column", "keys"), [("location", "XY"), ("disease", ("flu", "rsv"))])
def test_a_part_of_the_path_that_a_column_repeats_is_no_part_of_the_model(path, column, keys):
    for median, model in enumerate(("ash", "elm"), 2):
        for key in keys:
            forecast("hub/" + path.format(key=key, model=model).replace("DAY", DAY), median, **{column: key})
    hubeval.ingest("hub", truth=truth())
    assert errors_by_model() == [("ash", 2, 8), ("elm", 2, 7)]


@pytest.mark.parametrize(
    ("paths", "models"),
    [
        ([f"ash/{DAY}-clinics-ash.csv", f"elm/{DAY}-clinics-elm.csv"], ["ash", "elm"]),
        (["ash/ash_quantiles.csv", "elm/elm_quantiles.csv"], ["ash", "elm"]),
        ([f"sari/ash/{DAY}-sari-ash.csv"], ["ash"]),
        (["flu/ash-flu.csv"], ["ash-flu"]),
        (["ash/ash-arima.csv", "elm/elm-ets.csv"], ["ash-arima", "elm-ets"]),
        ([f"ash/arima/{DAY}.csv", f"ash/ets/{DAY}.csv", f"elm/gam/{DAY}.csv"], ["ash-arima", "ash-ets", "elm-gam"]),
        (["arima-log.csv", "arima-raw.csv", "ets-log.csv"], ["arima-log", "arima-raw", "ets-log"]),
        (["ash-flu.csv", "elm-influenza.csv", "oak-flusion.csv"], ["ash-flu", "elm-influenza", "oak-flusion"]),
    ],
)
def test_models_are_named_by_what_differs_between_the_paths(paths, models):
    folder(*paths)
    hubeval.ingest("hub", truth=truth())
    assert errors_by_model() == [(model, 1, 8 - number) for number, model in enumerate(models)]


def test_files_may_be_named_for_models_that_are_named_for_outcomes():
    for median, model in enumerate(("ar-cases", "ar-hosp"), 2):
        forecast(f"hub/{model}.csv", median, model=model)
    hubeval.ingest("hub", truth=truth())
    assert errors_by_model() == [("ar-cases", 1, 8), ("ar-hosp", 1, 7)]


def test_folders_of_other_rounds_are_one_model():
    for median, model in enumerate(("ash", "elm"), 2):
        forecast(f"hub/current/{model}.csv", median)
        forecast(f"hub/archive/{model}.csv", median, forecast_date="2029-12-29")
    hubeval.ingest("hub", truth=truth())
    assert errors_by_model() == [("ash", 2, 8), ("elm", 2, 7)]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(
    st.lists(st.text("bdgkqz", min_size=2, max_size=4), min_size=4, max_size=4, unique=True),
    st.sampled_from(["{0}/{1}.csv", "{0}/{1}/DAY.csv", "{0}/{1}/DAY-{0}-{1}.csv", "{0}/DAY-{1}.csv", "{0}/x/{1}.csv"]),
)
def test_two_crossed_parts_of_a_path_are_refused_whatever_their_names(names, pattern):
    with tempfile.TemporaryDirectory() as root:
        for median, pair in enumerate((outer, inner) for outer in names[:2] for inner in names[2:]):
            forecast(f"{root}/hub/" + pattern.format(*pair).replace("DAY", DAY), median)
        with pytest.raises(hubeval.DataError, match="in two ways"):
            hubeval.ingest(f"{root}/hub", store=f"{root}/store")


@pytest.mark.parametrize(
    ("paths", "named", "said"),
    [
        (["rsv/ash.csv"], "target-influenza.csv", "truth of influenza, and .*rsv is of RSV"),
        (["all/ash-north.csv", "all/ash-south.csv"], "truth_north.csv", "truth only of ash-north"),
        (["all/labs/ash.csv", "all/wards/ash.csv"], "wards.csv", "truth only of wards"),
    ],
)
def test_truth_that_is_named_for_something_else_needs_the_users_word(paths, named, said):
    folder(*paths)
    top = "hub/" + paths[0].partition("/")[0]
    with pytest.raises(hubeval.DataError, match=said):
        hubeval.ingest(top, truth=truth(named))
    hubeval.ingest(top, truth=named, truth_target="target")
    assert errors_by_model()[0][1:] == (1, 8)


def test_the_truth_of_two_diseases_is_not_that_of_one_target():
    with pytest.raises(hubeval.DataError, match="truth of RSV"):
        hubeval.ingest(forecast("ash.csv"), truth=[truth("flu.csv"), truth("rsv.csv")])


def test_influenza_may_be_observed_as_ili():
    hubeval.ingest(forecast("flu/ash.csv"), truth=truth("ili.csv"))
    assert errors_by_model() == [("ash", 1, 8)]


@pytest.mark.parametrize("column", ["model", "target"])
def test_one_file_with_a_column_does_not_put_out_the_others(column):
    folder("ash.csv", "elm.csv")
    forecast("hub/viz/plot.csv", **{column: "ash"})
    with pytest.raises(hubeval.DataError, match=f"a {column} column in hub/viz/plot.csv, and none in 2 other files"):
        hubeval.ingest("hub")


def test_one_file_without_the_model_column_is_left_out():
    folder("a.csv", model="ash")
    forecast("hub/b.csv", 3, model="elm")
    forecast("hub/c.csv")
    hubeval.ingest("hub", truth=truth())
    assert hubeval.status(problems=True).filter(kind="missing key")["file"].to_list() == ["hub/c.csv"]


def test_a_team_may_name_its_model_in_a_column_as_well():
    forecast(f"hub/ash/{DAY}-ash.csv", model="ash")
    forecast(f"hub/elm/{DAY}-elm.csv", 3)
    hubeval.ingest("hub", truth=truth())
    assert errors_by_model() == [("ash", 1, 8), ("elm", 1, 7)]


def test_a_hubs_data_beside_its_submissions_changes_no_forecast(cli):
    folder(f"submissions/ash/{DAY}-sari-ash.csv", f"submissions/elm/{DAY}-sari-elm.csv")
    write(
        f"hub/submissions/oak/{DAY}-sari-oak.csv",
        f"forecast_date,target_end_date,location,quantile,value\n{DAY},2030-01-12,X,0.5,4\n",
    )
    truth("hub/data/latest.csv")
    write("hub/data/triangle.csv", "date,value_0w,value_1w\n2030-01-12,6,4\n")
    outcome = cli("ingest hub --truth", truth())
    assert errors_by_model() == [("ash", 1, 8), ("elm", 1, 7), ("oak", 1, 6)]
    assert left_out(outcome) == [("file", "columns", 1), ("file", "no forecasts", 1)]


def test_a_series_beside_a_table_holds_no_part_of_a_forecast(cli):
    table = forecast("hub/all.csv", model="ash")
    write(table, f"{table.read_text()}\n{DAY},2030-01-12,Y,ash,0.5,4\n")
    outcome = cli("ingest hub --truth", write("t.csv", truth("hub/latest.csv").read_text()))
    assert errors_by_model() == [("ash", 2, 7)]
    assert left_out(outcome) == [("file", "no forecasts", 1)]
