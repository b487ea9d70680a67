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
        (["FluForecasts/ash.csv", "RSVForecasts/elm.csv"], "disease .*: RSV, influenza"),
        ([f"hMPV_2030/ash/{DAY}.csv", f"SARS-CoV-2/elm/{DAY}.csv"], "disease .*: COVID-19, hMPV"),
        (["flu-clinics/ash.csv", "rsv-clinics/elm.csv"], "disease .*: RSV, influenza"),
        (["ash-covid19.csv", "ash-Flu.csv", "elm-covid19.csv", "elm-Flu.csv"], "disease .*: COVID-19, influenza"),
        (["ash/cases.csv", "ash/deaths.csv"], "outcome .*: cases, deaths"),
        (["adults/ash.csv", "children/elm.csv"], "age group .*: adults, children"),
        ([f"{place}/{model}.csv" for place in "NS" for model in ("ash", "elm")], "by N, S, and by ash, elm"),
        ([f"{place}/{DAY}/{model}.csv" for place in "NS" for model in ("ash", "elm")], "by N, S, and by ash, elm"),
        ([f"ash/{DAY}-00-04.csv", f"ash/{DAY}-65+.csv", f"elm/{DAY}-65+.csv"], r"by ash, elm, and by 00-04, 65\+"),
        (["flu/ash.csv", "flu/elm.csv", "varicela/ash.csv"], "by flu, varicela, and by ash, elm"),
        (["a/x/ash/k.csv", "a/x/elm/l.csv", "b/y/ash/m.csv", "b/y/elm/n.csv"], "by a/x, b/y, and by ash, elm"),
    ],
)
def test_what_only_the_paths_say_stops_the_reading_until_the_user_overrides_it(paths, said, findings):
    folder(*paths)
    with pytest.raises(hubeval.DataError, match=f"{said}.*--layout FILE.*--same-target"):
        hubeval.ingest("hub", truth=truth())
    hubeval.ingest("hub", truth=truth(), same_target=True)
    assert sorted(error for _, _, error in errors_by_model()) == list(range(9 - len(paths), 9))
    assert findings.warnings == []


@pytest.mark.parametrize(
    ("pattern", "models"),
    [
        ("{0}/DAY-{0}-{1}.csv", ["ash-arima", "ash-ets", "elm-arima"]),
        ("{0}/{1}/DAY.csv", ["ash-arima", "ash-ets", "elm-arima"]),
        ("{0}/{1}/DAY-{0}-{1}.csv", ["ash-arima", "ash-ets", "elm-arima"]),
        ("{0}/{1}.csv", ["ash-arima", "ash-ets", "elm-arima"]),
        ("{0}/{1}_DAY.csv", ["ash-arima", "ash-ets", "elm-arima"]),
        ("{1}/DAY-{0}-{1}.csv", ["ash-arima", "ash-ets", "elm-arima"]),
    ],
)
def test_two_teams_may_share_a_method(pattern, models, findings):
    folder(*(pattern.format(*model.split("-")).replace("DAY", DAY) for model in models))
    hubeval.ingest("hub", truth=truth())
    assert errors_by_model() == [(model, 1, 8 - number) for number, model in enumerate(models)]
    assert findings.one("models_from_crossed_paths")["names"] == models


def test_every_team_may_send_a_second_version():
    models = ["ash", "ash-v2", "elm", "elm-v2"]
    folder(*(f"{model[:3]}/{DAY}-{model}.csv" for model in models))
    hubeval.ingest("hub", truth=truth())
    assert errors_by_model() == [(model, 1, 8 - number) for number, model in enumerate(models)]


def test_two_teams_with_the_same_methods_among_others_are_no_full_crossing():
    folder("ash/arima.csv", "ash/ets.csv", "elm/arima.csv", "elm/ets.csv", "oak/gam.csv")
    hubeval.ingest("hub", truth=truth())
    assert [row[0] for row in errors_by_model()] == ["ash-arima", "ash-ets", "elm-arima", "elm-ets", "oak-gam"]


@pytest.mark.parametrize(
    ("paths", "said"),
    [
        (["north/ash.csv", "north/elm.csv", "south/ash.csv"], "north, south are on different scales"),
        (["ash/gp.csv", "elm/gp.csv", "ash/lab.csv"], "are on different scales"),
        (["base.csv", "ar_deaths.csv", "ar_cases.csv"], "outcome .*: cases, deaths"),
    ],
)
def test_a_weak_sign_stops_the_reading_if_the_forecasts_are_on_different_scales(paths, said):
    folder(*paths)
    forecast(f"hub/{paths[-1]}", 200)
    with pytest.raises(hubeval.DataError, match=said):
        hubeval.ingest("hub", truth=truth())


@pytest.mark.parametrize("pattern", ["{0}.csv", "{0}/DAY-{0}.csv", "{0}/DAY.csv"])
@pytest.mark.parametrize(
    "models", [["CU-ili", "UGA_flucast-flu"], ["arima_cases", "arima_hosp"], ["CovidHub-mean", "FluSight-mean"]]
)
def test_a_subject_in_a_models_name_is_only_warned_of(pattern, models, findings):
    folder(*(pattern.format(model).replace("DAY", DAY) for model in [*models, "base"]))
    hubeval.ingest("hub", truth=truth())
    assert errors_by_model() == [(models[0], 1, 8), (models[1], 1, 7), ("base", 1, 6)]
    assert findings.one("models_named_for_subjects")["names"] == models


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
        (["ash/ash_quantiles.csv", "elm/elm_quantiles.csv"], ["ash_quantiles", "elm_quantiles"]),
        ([f"ash/{DAY}-ash-arima.csv", f"elm/{DAY}-elm-arima.csv"], ["ash-arima", "elm-arima"]),
        ([f"ash/arima/{DAY}-ash-arima.csv"], ["ash-arima"]),
        ([f"arima/{DAY}-ash-arima.csv", f"ets/{DAY}-elm-ets.csv"], ["ash-arima", "elm-ets"]),
        ([f"ash/{DAY}-ash.csv", f"ash/{DAY}-x-ash.csv"], ["ash", "x-ash"]),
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


@pytest.mark.parametrize("joining", ["oak/DAY-oak-ets.csv", "oak/DAY-oak.csv", "oak/DAY-oak-arima.csv"])
@pytest.mark.parametrize("pattern", ["{0}/DAY-{0}-arima.csv", "{0}/DAY-clinics-{0}.csv", "{0}/{0}_quantiles.csv"])
def test_a_model_keeps_its_name_when_another_joins(pattern, joining):
    folder(*(pattern.format(team).replace("DAY", DAY) for team in ("ash", "elm")))
    hubeval.ingest("hub", truth=truth())
    before = errors_by_model()
    forecast("hub/" + joining.replace("DAY", DAY), 4)
    hubeval.ingest("hub", truth=truth())
    assert [row for row in errors_by_model() if not row[0].startswith("oak")] == before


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


@pytest.mark.parametrize("override", [{"same_target": True}, {"truth_target": "target"}])
@pytest.mark.parametrize(
    ("paths", "named", "said"),
    [
        (["rsv/ash.csv"], "target-influenza.csv", "truth of influenza, and .*rsv is of RSV"),
        (["RsvForecasts/ash.csv"], "FluTruth.csv", "truth of influenza, and .* is of RSV"),
        (["all/rsv/ash.csv", "all/rsv/elm.csv"], "flu/t.csv", "truth of influenza, and .* is of RSV"),
        (["all/ash-north.csv", "all/ash-south.csv"], "truth_north.csv", "truth only of ash-north"),
        (["all/labs/ash.csv", "all/labs/elm.csv", "all/wards/ash.csv"], "wards.csv", "truth only of wards-ash"),
    ],
)
def test_truth_that_is_named_for_something_else_needs_the_users_word(paths, named, said, override):
    folder(*paths)
    top = "hub/" + paths[0].partition("/")[0]
    with pytest.raises(hubeval.DataError, match=f"{said}.*--same-target"):
        hubeval.ingest(top, truth=truth(named))
    hubeval.ingest(top, truth=named, **override)
    assert errors_by_model()[0][1:] == (1, 8)


@pytest.mark.parametrize("models", [["KIT", "RKI"], ["KIT-arima", "RKI-arima"]])
def test_a_team_may_also_be_the_source_of_the_truth(models, findings):
    folder(*(f"{model}/{DAY}.csv" for model in models))
    hubeval.ingest("hub", truth=truth("truth_RKI.csv"))
    assert errors_by_model() == [(models[0], 1, 8), (models[1], 1, 7)]
    assert findings.one("truth_named_for_a_model")["named"] == models[1]


@pytest.mark.parametrize("columns", [{}, {"target": "inc hosp"}])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("hub/flu --truth influenza.csv", "hub/rsv"),
        ("hub/flu --truth t.csv", "hub/rsv"),
        ("hub/rsv", "hub/flu --truth influenza.csv"),
        ("hub/rsv", "--truth influenza.csv"),
        ("hub/rsv --truth t.csv", "--truth influenza.csv"),
    ],
)
def test_the_truth_of_another_disease_is_refused_whichever_call_brings_it(cli, first, second, columns):
    folder(f"flu/ash/{DAY}-flu-ash.csv", f"rsv/elm/{DAY}-rsv-elm.csv", **columns)
    truth("influenza.csv")
    truth()
    cli(f"ingest {first}")
    refused = cli(f"ingest {second}")
    assert refused.code == 1
    assert "is of RSV" in " ".join(refused.err.split())
    cli(f"ingest {second} --same-target")
    assert errors_by_model()[-1] == ("elm", 1, 7)


def test_the_override_holds_only_while_it_is_given():
    hubeval.ingest(forecast("rsv/ash.csv"), truth=truth("flu.csv"), same_target=True)
    with pytest.raises(hubeval.DataError, match="is of RSV"):
        hubeval.ingest("rsv/ash.csv", truth="flu.csv", same_target=False)


def test_two_diseases_each_with_its_own_truth_are_warned_of(findings):
    folder("flu/ash.csv", "rsv/elm.csv")
    hubeval.ingest("hub/flu", truth=truth("flu.csv"))
    hubeval.ingest("hub/rsv", truth=truth("rsv.csv"))
    assert {finding["truth"] for finding in findings.of("diseases_share_a_target")} == {"flu.csv", "rsv.csv"}


def test_a_model_that_is_named_for_another_disease_than_the_truth_is_warned_of(findings):
    folder("FluSight-mean.csv", "ash.csv")
    hubeval.ingest("hub", truth=truth("covid.csv"))
    assert findings.one("models_named_for_another_disease")["models"] == ["FluSight-mean"]


@pytest.mark.parametrize(("forecasts", "observed"), [("flu_forecasts.csv", "t.csv"), ("f.csv", "flu.csv")])
def test_the_folder_of_a_whole_project_names_no_disease(forecasts, observed, findings):
    hubeval.ingest(forecast(f"covid/{forecasts}", model="ash"), truth=truth(f"covid/{observed}"))
    assert errors_by_model() == [("ash", 1, 8)]
    assert findings.warnings == []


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
