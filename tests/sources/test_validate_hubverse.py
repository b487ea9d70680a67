import gzip
import json
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.files import text
from hubeval.sources.layouts.hubverse.checks import required
from tests.builders import write, write_rows

DAY = "2024-02-03"
FILE = f"hub/model-output/team-m/{DAY}-team-m.csv"
Q = {0.1: 3, 0.5: 5, 0.9: 8}
POINT = {"NA": 4}


def must(*values, may=None):
    return {"required": list(values) or None, "optional": may}


def output(ids=None, is_required=False, **value):
    return {"output_type_id": {"required": ids}, "is_required": is_required, "value": value}


def samples(compound=None, least=2, most=2, **params):
    params |= {"min_samples_per_task": least, "max_samples_per_task": most, "compound_taskid_set": compound}
    return {"sample": {"output_type_id_params": params, "is_required": False, "value": {}}}


def task(outputs=None, target="flu", **columns):
    """A list gives a column's optional values. A column given as None is left out."""
    usual = {"origin_date": [DAY], "target": [target], "horizon": [1, 2], "location": ["01", "02", "US"]}
    ids = {name: must(may=v) if isinstance(v, list) else v for name, v in (usual | columns).items() if v is not None}
    metadata = {"target_id": target, "target_keys": {"target": target}, "is_step_ahead": True, "time_unit": "week"}
    outputs = outputs or {"quantile": output(list(Q), True)}
    return {"task_ids": ids, "output_type": outputs, "target_metadata": [metadata | {"target_type": "discrete"}]}


def round_of(*tasks, **more):
    return {"round_id_from_variable": True, "round_id": "origin_date", "model_tasks": tasks} | more


def config(*tasks, rounds=None, **more):
    write("hub/hub-config/tasks.json", json.dumps({"rounds": rounds or [round_of(*tasks)]} | more))


def rows(items=Q, kind="quantile", **keys):
    keys = {"origin_date": DAY, "target": "flu", "horizon": 1, "location": "01"} | keys
    keys = {name: value for name, value in keys.items() if value is not None}
    return [keys | {"output_type": kind, "output_type_id": id_, "value": value} for id_, value in items.items()]


def draws(*ids, **keys):
    return rows(dict.fromkeys(ids, 7), "sample", **keys)


def check(*forecasts, path=FILE):
    """The messages for a hub whose one file has these forecasts."""
    write_rows(path, [row for forecast in forecasts for row in forecast])
    return hubeval.validate("hub")["problem"].to_list()


def only(messages):
    assert len(messages) == 1, messages
    return messages[0]


def test_quantiles_and_categories_are_valid_in_any_mixture_of_files():
    config(task(), task({"pmf": output(["few", "many"])}, "wasps"))
    write_rows(f"hub/model-output/a-b/{DAY}-a-b.csv", rows())
    write_rows(f"hub/model-output/x-y/{DAY}-x-y.csv", rows({"few": 0.5, "many": 0.5}, "pmf", target="wasps"))
    assert check(rows(), rows({"many": 0.3, "few": 0.7}, "pmf", target="wasps")) == []


def test_a_date_that_only_another_round_has_is_not_derived_and_judged():
    dated = task(origin_date=None, horizon=None, target_date=["2024-06-08"])
    config(rounds=[round_of(task()), round_of(dated, round_id="summer", round_id_from_variable=False)])
    summer = rows(origin_date=None, horizon=None, target_date="2024-06-08")
    write_rows("hub/model-output/team-m/summer-team-m.csv", summer)
    assert check(rows()) == []
    assert hubeval.validate(write_rows("summer-team-m.csv", summer), hub="hub").is_empty()


def test_a_file_is_held_against_its_own_round_only():
    config(rounds=[round_of(task(location=["01"])), round_of(task(origin_date=["2024-02-10"], age=["old"]))])
    assert only(check(rows(location="US"))).startswith('location "US" is not allowed')
    assert only(check(rows(age="NA"))) == 'the hub\'s config has no column "age" in this round. Remove it.'


def test_a_round_that_the_config_lacks_is_one_problem():
    config(task())
    forecasts = (rows(origin_date="2024-02-04", horizon=horizon) for horizon in (1, 2))
    assert 'no round "2024-02-04"' in only(check(*forecasts, path=FILE.replace("02-03", "02-04")))


@pytest.mark.parametrize("keys", [{"location": "1"}, {"horizon": "1.0"}, {"origin_date": "3 Feb 2024"}])
def test_task_values_must_be_written_as_in_the_config(keys):
    config(task())
    ((name, value),) = keys.items()
    assert only(check(rows(**keys))).startswith(f'{name} "{value}" is not allowed')


def test_an_output_type_must_be_written_as_in_the_config():
    config(task())
    assert only(check(rows(kind="Quantile"))).startswith('output_type "Quantile" is not allowed')


def test_values_of_two_model_tasks_may_not_be_combined():
    config(task(location=["US"]), task(target="peak", horizon=must()))
    assert (
        check(rows(location="US"), rows(target="peak", horizon=""), rows(target="peak", horizon="", location="02"))
        == []
    )
    assert only(check(rows(target="peak", location="US"))).endswith("Leave it empty for this target.")


def test_one_wrong_value_in_many_forecasts_is_one_problem():
    config(task())
    message = only(check(rows(location="XX"), rows(location="XX", horizon=2)))
    assert message.endswith("The same goes for 1 more forecast in this file.")


@pytest.mark.parametrize(
    "outputs",
    [
        {"median": output(), "mean": output(None, True)},
        {"median": {"output_type_id": must(may=["NA"])}, "mean": {"output_type_id": must("NA")}},
    ],
    ids=["v4", "v2"],
)
def test_a_file_in_a_model_task_needs_its_required_output_types(outputs):
    config(task(outputs), task(target="other"))
    assert (
        only(check(rows(POINT, "median"))) == "the file has no mean forecasts of flu, which the hub requires. Add them."
    )
    assert check(rows(POINT, "mean")) == check(rows(target="other")) == []


def test_samples_are_required_through_their_parameters_in_v3():
    sample = {"output_type_id_params": {"is_required": True}}
    config(task({"mean": {"output_type_id": must(may=["NA"])}, "sample": sample}))
    assert "no sample forecasts" in only(check(rows(POINT, "mean")))


def test_before_v4_required_output_types_are_needed_for_the_same_forecasts():
    forecasts = rows(), rows(POINT, "mean"), rows(horizon=2)
    config(task({"mean": {"output_type_id": must("NA")}, "quantile": {"output_type_id": must(*Q)}}))
    assert "lacks the mean forecast for target flu, horizon 2, location 01," in only(check(*forecasts))
    config(task({"mean": output(None, True), "quantile": output(list(Q), True)}))
    assert check(*forecasts) == []


def test_the_first_schemas_say_type_and_type_id():
    old = task({"quantile": {"type_id": must(0.5, may=[0.1, 0.9])}})
    config(old | {"output_type": None, "output_types": old["output_type"]})
    renamed = [{name.removeprefix("output_"): value for name, value in row.items()} for row in rows()]
    assert check(renamed) == check(renamed[:2]) == []
    assert "lacks quantile 0.5," in only(check(renamed[:1]))
    config(task())
    assert 'no column "type", "type_id" in this round' in check(renamed)[0]


def test_a_model_task_whose_columns_all_have_required_values_is_due():
    due = task(horizon=must(1), location=must("US"))
    due["task_ids"]["target"] = must("flu")
    config(due, task(target="other"))
    assert "no quantile forecasts of flu" in only(check(rows(target="other")))
    assert check(rows(location="US")) == []


def test_each_optional_value_needs_every_combination_of_required_ones():
    config(task(horizon=must(1, 2), location=must("US", may=["01", "02"])))
    assert only(check(rows())) == (
        "the file lacks 3 forecasts that the hub requires, such as the quantile forecast for target flu, horizon 1, "
        "location US. Add them."
    )
    national = rows(location="US"), rows(location="US", horizon=2)
    assert "lacks the quantile forecast for target flu, horizon 2, location 01," in only(check(*national, rows()))
    assert check(*national) == check(*national, rows(), rows(horizon=2)) == []


def test_the_search_for_lacking_combinations_has_a_limit(monkeypatch):
    monkeypatch.setattr(required, "MOST_LACKING", 20)
    config(task(horizon=must(*range(1, 11)), location=must(*"abcdefghij")))
    assert "lacks at least " in only(check(rows(location="a")))


def test_derived_columns_take_no_part_in_combinations():
    both = task(horizon=must(1, 2), week=["w6", "w7"])
    forecasts = rows(week="w6"), rows(horizon=2, week="w7")
    config(both)
    assert "lacks 2 forecasts" in only(check(*forecasts))
    config(rounds=[round_of(both, derived_task_ids=["week"])], derived_task_ids=["location"])
    assert check(*forecasts) == []
    config(both, derived_task_ids=["week"])
    assert check(*forecasts) == []
    assert only(check(forecasts[0], rows(horizon=2, week="w8"))).startswith('week "w8" is not allowed')


def test_an_end_date_beside_a_horizon_is_derived_without_being_declared():
    config(task(horizon=must(1, 2), target_end_date=["2024-02-10", "2024-02-17"]))
    assert check(rows(target_end_date="2024-02-10"), rows(horizon=2, target_end_date="2024-02-17")) == []


def test_a_required_category_may_not_be_left_out():
    config(task({"pmf": output(["down", "flat", "up"])}))
    assert "lacks pmf flat," in only(check(rows({"down": 0.4, "up": 0.6}, "pmf")))
    assert 'has pmf "wild",' in only(check(rows({"down": 0.4, "flat": 0.1, "up": 0.3, "wild": 0.2}, "pmf")))


def test_probabilities_must_add_up_to_1_closely():
    config(task({"pmf": output(["down", "flat", "up"])}))
    assert "add up to 0.999," in only(check(rows({"down": 0.333, "flat": 0.333, "up": 0.333}, "pmf")))
    assert check(rows({"down": 0.333333333, "flat": 0.333333333, "up": 0.333333333}, "pmf")) == []


def test_a_point_forecast_has_no_id():
    config(task({"median": output()}))
    assert check(rows(POINT, "median"), rows({"": 4}, "median", horizon=2)) == []
    assert only(check(rows({0.5: 4}, "median"))).startswith('a median has the output_type_id "0.5"')


@pytest.mark.parametrize("level", ["0.10", "1e-1", "0.10000000000000003"])
def test_another_spelling_of_a_level_is_a_note(cli, level):
    config(task())
    write_rows(FILE, rows({level: 3, 0.5: 5, 0.9: 8}) + rows({level: 3, 0.5: 5, 0.9: 8}, horizon=2))
    result = cli("validate --json", FILE)
    (found,) = json.loads(result.out)
    assert list(found) == ["file", "line", "kind", "problem", "left_out", "severity"]
    assert (result.code, found["severity"], f'"{level}" for 0.1' in found["problem"]) == (0, "note", True)
    assert {"n_files": 1, "n_problems": 0, "n_notes": 1}.items() <= result.findings.one("files_validated").items()


def test_a_past_seasons_categories_are_a_note_in_a_hub_and_a_problem_in_a_submission(cli):
    config(task({"pmf": output(["2025-01-04", "2025-01-11"])}))
    past = {"2024-02-10": 0.4, "2024-02-17": 0.6}
    write_rows(FILE, rows(past, "pmf") + rows(past, "pmf", location="US"))
    assert hubeval.validate("hub").select("kind", "severity").rows() == [("past categories", "note")]
    assert (cli("validate hub").code, cli("validate", FILE).code) == (0, 1)
    write_rows(FILE, rows({"2024-02-10": 0.4, "2025-01-04": 0.6}, "pmf"))
    assert cli("validate hub").code == 1


def test_a_draw_must_cover_the_columns_outside_the_compound_set():
    config(task(samples(["origin_date", "target", "location"])))
    assert "each sample id has only one horizon" in only(check(draws(1, 2), draws(3, 4, horizon=2)))
    assert check(draws(1, 2), draws(2, 1, horizon=2)) == check(draws(1, 2), draws(3, 4, location="US")) == []


@pytest.mark.parametrize("compound", [["location", "horizon"], None])
def test_draws_may_be_coarser_than_the_compound_set(compound):
    config(task(samples(compound)))
    assert check(*(draws(1, 2, horizon=h, location=at) for h in (1, 2) for at in ("01", "US"))) == []
    assert check(draws(1, 2), draws(3, 4, horizon=2)) == []


def test_forecasts_share_all_their_sample_ids_or_none():
    config(task(samples(["location"])))
    assert 'shares the sample id "2" with' in only(check(draws(1, 2), draws(2, 3, horizon=2)))


def test_every_draw_covers_the_same_combinations():
    config(task(samples(["location"])))
    message = only(check(draws(1, 2), draws(1, 2, horizon=2), draws(3, 4, location="US")))
    assert "location US have no rows for horizon 2, as those in line 4 have" in message


def test_forecasts_have_the_same_allowed_number_of_samples():
    config(task(samples(most=3)))
    assert only(check(draws(1))) == "the forecast has 1 sample. The hub's config asks for 2 to 3."
    assert "has 3 samples, and that in line 2 has 2" in only(check(draws(1, 2), draws(3, 4, 5, horizon=2)))


def test_model_tasks_share_no_sample_ids():
    config(task(samples()), task(samples(), "other"))
    assert "another of the hub's model tasks" in only(check(draws(1, 2), draws(1, 2, target="other")))
    assert check(draws(1, 2), draws(3, 4, target="other")) == []


@pytest.mark.parametrize(
    ("params", "id_", "cause"),
    [({"type": "integer"}, "s2", "not a whole number"), ({"max_length": 3}, "long", "limit of 3"), ({}, "", "has no")],
)
def test_sample_ids_are_of_the_configs_type_and_length(params, id_, cause):
    config(task(samples(**params)))
    assert cause in only(check(draws(1, id_)))


def test_a_whole_sample_id_may_be_written_with_a_point():
    config(task(samples(type="integer")))
    assert check(draws("1.0", "2.0")) == []


def test_before_v3_samples_have_listed_ids():
    config(task({"sample": {"output_type_id": must(1, 2, may=[3])}}))
    assert check(draws(1, 2), draws(1, 2, 3, horizon=2)) == []
    assert "lacks sample 2," in only(check(draws(1, 3)))


def test_a_forecast_may_be_spread_over_a_file_that_is_read_in_blocks(monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 150)
    config(task(samples(["location"], 4, 4) | {"quantile": output(list(Q))}))
    scattered = [draws(id_, horizon=horizon) for id_ in range(4) for horizon in (1, 2)]
    assert check(rows()[:2], *scattered, rows()[2:]) == []


def test_formats_come_from_the_round_or_else_from_admin():
    write("hub/hub-config/admin.json", json.dumps({"file_format": ["parquet"]}))
    config(task())
    assert only(check(rows())) == "the hub takes no .csv files. Save it as .parquet."
    config(rounds=[round_of(task(), file_format=["csv"])])
    assert check(rows()) == []


@pytest.mark.parametrize(("ending", "save"), [("snappy.parquet", "write_parquet"), ("arrow", "write_ipc")])
def test_typed_files_are_valid(ending, save):
    config(task())
    frame = pl.DataFrame(rows()).cast({"output_type_id": pl.Float32, "horizon": pl.Int8, "value": pl.Float64})
    frame = frame.with_columns(pl.col("origin_date").str.to_date())
    getattr(frame, save)(path := f"{DAY}-team-m.{ending}")
    assert hubeval.validate(path, hub="hub").is_empty()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data.replace(b",", b";"), "not the header"),
        (lambda data: b"My forecasts\n" + data, "not the header"),
        (lambda data: data.replace(b"\n", b",team-m\n").replace(b"value,team-m", b"value,model_id"), '"model_id"'),
        (gzip.compress, "another format"),
    ],
)
def test_a_file_that_only_hubeval_can_read_is_not_valid(change, cause):
    config(task())
    write(FILE, change(write_rows(FILE, rows()).read_bytes()))
    assert cause in only(hubeval.validate("hub")["problem"].to_list())


def test_a_byte_order_mark_and_windows_line_ends_are_valid():
    config(task())
    write(FILE, write_rows(FILE, rows()).read_text().replace("\n", "\r\n"), "utf-8-sig")
    assert hubeval.validate("hub").is_empty()


@pytest.mark.parametrize("name", [f"{DAY}-m.csv", f"{DAY}-a-b-c.csv", f"{DAY}-a-b 2.csv", f"{DAY}_a-b.csv"])
def test_a_name_is_round_team_model(name):
    config(task())
    assert hubeval.validate(write_rows(name, rows()), hub="hub")["kind"].to_list() == ["file name"]


def test_a_model_has_one_file_a_round():
    config(task())
    write_rows(FILE, rows())
    typed = pl.DataFrame(rows(horizon=2)).with_columns(pl.col("origin_date").str.to_date(), value=pl.col("value") * 1.0)
    typed.write_parquet(Path(FILE).with_suffix(".parquet"))
    assert hubeval.validate("hub")["kind"].to_list() == ["two files"] * 2
    assert hubeval.validate(FILE)["kind"].to_list() == ["two files"]
