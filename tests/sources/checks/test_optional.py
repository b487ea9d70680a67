import os
from pathlib import Path

import pytest

import hubeval
from hubeval.sources.layouts.hubverse.r_values import NoValueError, TimeSpan, r_value
from tests.builders import repository, write, write_rows
from tests.sources.checks.hubs import DAY, FILE, found, line_of, make_hub, model_task, only, rows

LATER = "2031-01-11"
POPULATIONS = "location,population\n01,1000\n02,8\n"


def section(function, stage="validate_model_data", name="default", **arguments):
    lines = [f"{name}:", f"  {stage}:", "    mine:", f"      fn: opt_check_{function}", "      pkg: hubValidations"]
    lines += ["      args:", *(f"        {key}: {value}" for key, value in arguments.items())]
    return "\n".join(lines) + "\n"


def turn_on(text):
    write("hub/hub-config/validations.yml", text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("list(target = 'a, b')", {"target": "a, b"}),
        ('list(list("t" = "a"), list(`t` = c("b", "c")))', [{"t": "a"}, {"t": ["b", "c"]}]),
        ("lubridate::weeks()", TimeSpan(1, "week")),
        ("lubridate::days(-3L)", TimeSpan(-3, "day")),
        ("3L", 3),
    ],
)
def test_r_values_are_parsed(text, value):
    assert r_value(text) == value


@pytest.mark.parametrize("text", ["", "x", "readLines('a')", "list(a = 1", "list(1) + 2", "days(x)", "c(" * 99, "'a"])
def test_r_code_is_no_value(text):
    with pytest.raises(NoValueError):
        r_value(text)


def test_counts_of_the_chosen_targets_must_be_below_the_population():
    make_hub(
        model_task(), model_task("rate"), submitted=rows() + rows(target="rate", location="02") + rows(location="02")
    )
    write("hub/auxiliary-data/locations.csv", POPULATIONS)
    turn_on(section("tbl_counts_lt_popn", targets="!expr list(target = 'flu')"))
    cause = 'the forecast\'s value 8 is not below the population of "02", which is 8. Correct it.'
    assert (only()["line"], only(FILE)["problem"]) == (10, cause)
    turn_on(section("tbl_counts_lt_popn"))
    assert (only()["line"], "1 more forecast" in only()["problem"]) == (7, True)


def test_a_location_or_a_hub_without_populations_is_said_not_to_be_checked():
    make_hub()
    turn_on(section("tbl_counts_lt_popn", popn_file_path="people.csv", popn_col="Size"))
    assert (only()["severity"], 'has no file "people.csv"' in only()["problem"]) == ("note", True)
    write("hub/people.csv", "location,Size\n2,8\n")
    assert only()["problem"] == 'it has no population for "01", so counts there are not checked.'
    write("hub/people.csv", POPULATIONS)
    assert (only()["file"], only()["severity"]) == ("people.csv", "problem")


@pytest.mark.parametrize("path", ["../people.csv", "/people.csv", ".git/people.csv"])
def test_the_file_of_populations_must_be_inside_the_hub(path):
    make_hub()
    write("people.csv", "location,population\n01,2\n")
    turn_on(section("tbl_counts_lt_popn", popn_file_path=path))
    assert "not inside the hub" in only()["problem"]


def test_a_date_must_be_so_many_periods_after_another():
    make_hub(submitted=rows() + rows(horizon=1, target_end_date=LATER))
    dates = {"t0_colname": "reference_date", "t1_colname": "target_end_date"}
    turn_on(section("tbl_horizon_timediff", **dates))
    assert found() == []
    turn_on(section("tbl_horizon_timediff", **dates, timediff="!expr lubridate::days(2)"))
    assert (only()["line"], "must be 2031-01-06" in only()["problem"]) == (5, True)
    turn_on(section("tbl_col_timediff", **dates, timediff="!expr lubridate::weeks(1)"))
    assert (only()["line"], f"must be {LATER}: 1 week after" in only()["problem"]) == (2, True)


def test_the_declared_rule_holds_even_if_all_files_agree_on_another():
    make_hub(submitted=rows(target_end_date=LATER) + rows(horizon=1, target_end_date="2031-01-18"))
    assert found() == []
    turn_on(section("tbl_horizon_timediff", t0_colname="reference_date", t1_colname="target_end_date"))
    assert only()["kind"] == "dates disagree"


def test_a_rounds_section_changes_the_default_for_that_round_alone():
    make_hub(submitted=rows(location="02"))
    later = write_rows(FILE.replace(DAY, LATER), rows(location="02", reference_date=LATER, target_end_date=LATER))
    write("hub/auxiliary-data/locations.csv", "location,population,adults\n02,9,8\n")
    of_round = f"{LATER}:\n  validate_model_data:\n    mine:\n      args:\n        popn_col: adults\n"
    turn_on(section("tbl_counts_lt_popn") + of_round)
    assert Path("hub", only()["file"]) == later
    turn_on(section("tbl_counts_lt_popn", popn_col="adults") + f"{LATER}:\n  validate_model_data:\n    mine: ~\n")
    assert Path("hub", only()["file"]) == Path(FILE)


def test_a_team_may_have_only_so_many_models():
    make_hub()
    for model in ("ash-b", "ash-c", "ashes-a"):
        write(f"hub/model-metadata/{model}.yml", "team_abbr: {}\nmodel_abbr: {}\n".format(*model.split("-")))
    turn_on(section("metadata_team_max_model_n", "validate_model_metadata"))
    assert "has 3 models (ash-a, ash-b, ash-c), and the hub allows 2" in only()["problem"]
    turn_on(section("metadata_team_max_model_n", "validate_model_metadata", n_max=3))
    assert found() == []


def test_the_hubs_own_code_is_named_once_and_not_run():
    make_hub()
    write_rows(FILE.replace(DAY, LATER), rows(reference_date=LATER, target_end_date=LATER))
    turn_on("default:\n  validate_model_data:\n    sums:\n      fn: check_sums\n      source: src/sums.R\n")
    cause = 'the check "sums" was not run: "check_sums" is the hub\'s own code, which hubeval never runs.'
    assert (only()["problem"], only(FILE)["problem"], only()["severity"]) == (cause, cause, "note")
    turn_on(section("tbl_counts_lt_popn", targets="!expr file.create('made')"))
    assert ("is R code" in only()["problem"], os.listdir()) == (True, ["hub"])


@pytest.mark.parametrize(
    ("text", "cause", "at"),
    [
        (section("tbl_col_timediff", t0_colname="reference_date"), "t1_colname must be a name", "args"),
        (section("tbl_col_timediff", t0_colname="reference_date", t1_colname="end"), "not a task id", "t1_colname"),
        (section("tbl_col_timediff", t0_colname="reference_date", t1_colname="horizon"), "not dates", "t1_colname"),
        (section("tbl_counts_lt_popn", target="flu"), "Did you mean 'targets'?", "target"),
        (section("tbl_counts_lt_popn", targets="!expr list(target = 'cold')"), "does not list", "targets"),
        ("default:\n  validate_model_data:\n    mine:\n      fn: f\n", "pkg or source", "mine"),
        (section("tbl_counts_lt_popn", popn_col="location"), "is the column of locations", "popn_col"),
        ("default:\n  validate_model_data: [a]\n", "must be a set of keys", "validate_model_data"),
        ("default:\n\tvalidate_model_data:\n", "not valid YAML", "validate_model_data"),
    ],
)
def test_a_faulty_file_is_a_problem_also_for_a_single_submission(text, cause, at):
    make_hub()
    turn_on(text)
    assert cause in only(FILE)["problem"]
    assert (only()["severity"], at in line_of(only())) == ("problem", True)


def test_fetch_brings_the_file_and_the_populations_that_it_names():
    make_hub(submitted=rows(location="02"))
    write("hub/data/people [1].csv", POPULATIONS)
    write("hub/data/other.csv", POPULATIONS)
    turn_on(section("tbl_counts_lt_popn", popn_file_path="./data/people [1].csv"))
    hubeval.fetch(repository("hub"), into="copy")
    assert (only("copy")["kind"], os.listdir("copy/data")) == ("above population", ["people [1].csv"])
