from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubeval.sources.layouts.hubverse.column_types import column_types
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from tests.builders import write_rows
from tests.sources.checks.hubs import FILE, found, make_hub, model_task, only, output, probabilities, rows, tasks_json

LEVELS = [0.1, 0.25, 0.5, 0.75, 0.9]


def draws(least=2, **value):
    parameters = {"type": "integer", "min_samples_per_task": least, "max_samples_per_task": 3}
    return {"output_type_id_params": parameters, "is_required": False, "value": {"type": "double"} | value}


def typed(frame):
    dates = pl.col("reference_date", "target_end_date").str.to_date()
    return frame.with_columns(dates).cast({"value": pl.Float64})


@pytest.mark.parametrize(
    ("outputs", "more", "id_type", "value_type"),
    [
        ({"quantile": output([0.5], type="integer")}, {}, pl.Float64, pl.Int32),
        ({"quantile": output([0.5], type="integer"), "pmf": probabilities(["a"])}, {}, pl.String, pl.Float64),
        ({"pmf": probabilities(["2031-01-04"])}, {}, pl.String, pl.Float64),
        ({"mean": output(None)}, {}, pl.String, pl.Float64),
        ({"mean": output(["NA"]), "sample": draws()}, {}, pl.Int32, pl.Float64),
        ({"quantile": output([0.5])}, {"output_type_id_datatype": "character"}, pl.String, pl.Float64),
    ],
)
def test_column_types_follow_from_the_config(outputs, more, id_type, value_type):
    content = tasks_json(model_task(outputs=outputs, Share=[1, 2.5])) | more
    assert column_types(HubverseConfig.parse(content, {})) == {
        "reference_date": pl.Date,
        "target": pl.String,
        "horizon": pl.Int32,
        "location": pl.String,
        "target_end_date": pl.Date,
        "Share": pl.Float64,
        "output_type": pl.String,
        "output_type_id": id_type,
        "value": value_type,
    }


@pytest.mark.parametrize("ending", ["parquet", "arrow"])
@pytest.mark.parametrize(
    ("types", "cause"),
    [
        ({"horizon": pl.Int64, "value": pl.Float32}, None),
        ({"horizon": pl.Float64}, "horizon is double, not integer"),
        ({"reference_date": pl.String}, "reference_date is character, not Date"),
        ({"reference_date": pl.Datetime}, "reference_date is timestamp, not Date"),
        ({"target": pl.Categorical}, "target is factor, not character"),
        ({"output_type_id": pl.String, "value": pl.Int32}, "is character, not double; value is integer, not double"),
    ],
)
def test_a_typed_file_must_have_the_hubs_types_of_any_width(ending, types, cause):
    make_hub()
    Path(FILE).unlink()
    frame = typed(pl.DataFrame(rows())).cast(types)
    (frame.write_parquet if ending == "parquet" else frame.write_ipc)(Path(FILE).with_suffix(f".{ending}"))
    assert [cause in problem["problem"] for problem in found()] == ([True] if cause else [])


def test_a_required_target_must_be_there_and_an_optional_one_need_not():
    make_hub(model_task(), model_task("rsv", required=["target"]))
    assert only()["problem"] == "the file has no quantile forecasts of rsv, which the hub requires. Add them."
    make_hub(model_task(), model_task("rsv", required=["location"]))
    assert found() == []
    make_hub(model_task(), model_task("rsv", {"mean": output(None, is_required=False)}, required=["target"]))
    assert found() == []


def test_a_required_target_of_two_model_tasks_needs_each_ones_output_type_but_not_its_places():
    make_hub(model_task(required=["target"]), model_task(required=["target"], location=["03"]))
    assert found() == []
    make_hub(model_task(required=["target"]), model_task(outputs={"mean": output(None)}, required=["target"]))
    assert "no mean forecasts of flu" in only()["problem"]


FAULTS = {
    "below the hub's minimum": (0, {"value": -1}),
    "above the hub's maximum": (4, {"value": 1000}),
    "not a whole number": (2, {"value": 30.5}),
    "fall as the level rises": (3, {"value": 25}),
    "values that fall": (1, {"value": 90}),
    "missing value": (3, {"value": None}),
    "not in the hub's config": (5, {"output_type_id": 0.95, "value": 60}),
    "repeated rows": (5, {}),
    "with different values": (5, {"value": 51}),
}


@settings(max_examples=30)
@given(st.sampled_from(sorted(FAULTS)), st.randoms(use_true_random=False), st.booleans(), st.booleans())
def test_a_problem_names_the_line_of_the_bad_value_in_any_order_of_rows(cause, random, shuffled, as_parquet):
    values = dict(zip(LEVELS, (10, 20, 30, 40, 50), strict=True))
    forecast = rows(values, location="02")
    place, change = FAULTS[cause]
    bad = forecast[min(place, 4)] | change
    submitted = [*rows(values), *forecast[:place], *forecast[place + 1 :]]
    if shuffled:
        random.shuffle(submitted)
    # A repeat is the later of two rows.
    position = len(submitted) if place == 5 else random.randrange(len(submitted))
    submitted.insert(position, bad)
    quantile = output(LEVELS, type="integer", minimum=0, maximum=100)
    make_hub(model_task(outputs={"quantile": quantile, "mean": output(None, False)}), submitted=submitted)
    parquet = Path(FILE).with_suffix(".parquet")
    parquet.unlink(missing_ok=True)
    if as_parquet:
        Path(FILE).unlink()
        typed(pl.DataFrame(submitted)).write_parquet(parquet)
    problem = only()
    assert (cause in problem["problem"], problem["line"]) == (True, position + (1 if as_parquet else 2))


@pytest.mark.parametrize(
    ("kind", "items", "line", "cause"),
    [
        ("pmf", {"up": 0.5, "down": -0.5, "flat": 1}, 3, "below the hub's minimum"),
        ("pmf", {"up": 0.5, "down": -0.5, "flat": 1}, 3, "outside 0 to 1"),
        ("pmf", {"up": 0.5, "down": 0.5, "flat": 0, "odd": 0}, 5, "not in the hub's config"),
        ("cdf", {20: 0.4, 5: 0.2, 10: 0.5}, 2, "cdf that falls"),
        ("cdf", {5: 0.2, "10.0": 0.5, 20: 1}, 3, "reads them as one"),
        ("sample", {1: 4, "b": 5}, 3, "not a whole number"),
    ],
)
def test_lines_of_the_other_output_types(kind, items, line, cause):
    outputs = {"pmf": probabilities(["down", "flat", "up"]), "cdf": probabilities([5, 10, 20]), "sample": draws()}
    make_hub(model_task(outputs={kind: outputs[kind]}, kind="ordinal"), submitted=rows(items, kind))
    assert [problem["line"] for problem in found() if cause in problem["problem"]] == [line]


def test_dates_that_are_all_a_week_off_are_one_problem():
    make_hub()
    for model in ("elm-a", "fir-a"):
        write_rows(FILE.replace("ash-a", model), rows())
    write_rows(FILE, [*rows(target_end_date="2031-01-11"), *rows(target_end_date="2031-01-11", location="02")])
    assert only(FILE)["problem"].endswith("The same goes for 1 more forecast in this file.")


@pytest.mark.parametrize(
    ("kind", "shares", "most", "total"),
    [
        ("mean", {"A": {"NA": 0.2}, "B": {"": 0.5}, "C": {"NA": 0.3}}, 1, None),
        ("mean", {"A": {"NA": 0.2}, "B": {"NA": 0.5}}, 1, None),
        ("mean", {"A": {"NA": 0.7}, "B": {"NA": 0.5}}, 1, "1.2, not 1"),
        ("mean", {"A": {"NA": 20}, "B": {"NA": 50}, "C": {"NA": 10}}, 100, "80, not 100"),
        ("mean", {"A": {"NA": 20}, "B": {"NA": 50}, "C": {"NA": 10}}, 5000, None),
        ("sample", {"A": {1: 0.2, 2: 0.6}, "B": {2: 0.1, 1: 0.5}, "C": {1: 0.3, 2: 0.3}}, 1, None),
        ("sample", {"A": {1: 0.2, 2: 0.6}, "B": {1: 0.5, 2: 0.5}, "C": {1: 0.3, 2: 0.3}}, 1, "1.4, not 1"),
    ],
)
def test_shares_that_do_not_add_up_are_a_note(kind, shares, most, total):
    outputs = {"mean": output(None, False, maximum=most), "sample": draws(maximum=most)}
    submitted = [row for clade, items in shares.items() for row in rows(items, kind, clade=clade)]
    make_hub(model_task(outputs=outputs, kind="compositional", clade=["A", "B", "C"]), submitted=submitted)
    notes = [(problem["severity"], f"add up to {total}" in problem["problem"]) for problem in found()]
    assert notes == ([("note", True)] if total else [])


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("levels", "cause"),
    [
        ([0.1, 0.5, 0.9], None),
        ([0, 0.1, 0.5, 0.9, 1], None),
        ([0, 0.1, 0.5, 0.9], "lacks quantile 1,"),
        ([0, 1], "lacks quantile 0.1, 0.5, 0.9,"),
        ([0.1, 0.3, 0.5, 0.9], 'has quantile "0.3"'),
    ],
)
def test_optional_levels_may_have_a_model_task_of_their_own(order, levels, cause):
    extremes = model_task(outputs={"quantile": output([0, 1], is_required=False)})
    make_hub(*[model_task(), extremes][::order], submitted=rows({level: 10 + level for level in levels}))
    assert [cause in problem["problem"] for problem in found()] == ([True] if cause else [])


def test_levels_of_another_places_model_task_are_not_allowed():
    extremes = model_task(outputs={"quantile": output([0, 1], is_required=False)}, location=["02"])
    make_hub(model_task(), extremes, submitted=rows({0: 1, 0.1: 3, 0.5: 5, 0.9: 8, 1: 9}))
    assert 'has quantile "0", "1", which is not in' in only()["problem"]


def test_a_required_place_of_a_required_target_must_be_there_although_the_file_has_that_target():
    tasks = [model_task(location=[code], required=["target", "location"]) for code in ("01", "02")]
    make_hub(*tasks)
    assert "no quantile forecasts of flu for location 02," in only()["problem"]
    make_hub(*tasks, submitted=rows() + rows(location="02"))
    assert found() == []


@pytest.mark.parametrize(("written", "problems"), [("TRUE", 0), ("false", 0), ("yes", 1)])
def test_true_and_false_as_r_and_parquet_write_them(written, problems):
    make_hub(model_task(vaccinated=[True, False]), submitted=rows(vaccinated=written))
    assert len(found()) == problems


def test_a_compressed_file_of_the_same_round_is_a_second_file():
    make_hub()
    typed(pl.DataFrame(rows())).write_parquet(FILE.replace(".csv", ".gz.parquet"))
    assert "also has 2031-01-04-ash-a.gz.parquet" in only(FILE)["problem"]


def test_values_of_the_first_schemas_type_numeric_need_not_be_whole():
    outputs = {"quantile": output([0.5], type="numeric"), "mean": output(None, type="integer")}
    assert column_types(HubverseConfig.parse(tasks_json(model_task(outputs=outputs)), {}))["value"] == pl.Float64
