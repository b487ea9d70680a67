"""Ordered categories that a hubverse config splits between `required` and `optional`."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubeval
from hubeval.sources.layouts.hubverse.category_order import is_guessed, ordered_ids
from hubeval.sources.layouts.hubverse.tasks import Output
from tests.builders import hubverse_config, hubverse_rows, hubverse_task, submit_rows, write_rows

SELF_ORDERING = [
    ["-2", "0", "1.5", "9", "10", "1e3"],
    ["2022-12-31", "2023-01-07", "2023-01-14"],
    ["EW202252", "EW202301", "EW202310"],
    ["2022-W52", "2023-W01", "2023-W02"],
    ["(-Inf,0]", "(0,5]", "(5,10]", "(10,Inf)"],
    ["<5", "5-9", "10 to 99", "100+"],
    ["0", "1", "2", ">2"],
]


def output(required, optional):
    return Output([*required, *optional], list(required), None, None, False, None, None, None)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(data=st.data(), order=st.sampled_from(SELF_ORDERING))
def test_categories_with_an_order_of_their_own_take_it_however_they_are_split(data, order):
    shuffled = data.draw(st.permutations(order))
    cut = data.draw(st.integers(1, len(order) - 1))
    split = output(shuffled[:cut], shuffled[cut:])
    assert (ordered_ids(split, "ordinal", ()), is_guessed(split, ())) == (order, False)


@pytest.mark.parametrize(
    "ids", [["mid", "high", "low"], ["1", "2", "none"], ["12-24", "12-31", "01-07"], ["0-9", "5-14", "15+"]]
)
def test_other_categories_are_guessed_to_be_in_the_order_of_the_config(ids):
    split = output(ids[:2], ids[2:])
    assert (ordered_ids(split, "ordinal", ()), is_guessed(split, ())) == (ids, True)


def test_one_list_declares_the_order_unless_the_target_is_a_number():
    listed = output([], ["1", "10", "2"])
    assert ordered_ids(listed, "ordinal", ()) == ["1", "10", "2"]
    assert ordered_ids(listed, "discrete", ()) == ["1", "2", "10"]
    assert not is_guessed(output([], ["mid", "high", "low"]), ())
    assert not is_guessed(output(["high"], ["low"]), ())


def split_hub(kind="ordinal"):
    task = hubverse_task({"pmf": ["mid", "high"]}, kind=kind)
    task["output_type"]["pmf"]["output_type_id"]["optional"] = ["low"]
    hubverse_config("hub", [task])
    submit_rows("a-b", hubverse_rows({"low": 0.6, "mid": 0.3, "high": 0.1}, "pmf"))
    oracle = hubverse_rows({"low": 1, "mid": 0, "high": 0}, "pmf", reference_date=None, horizon=None)
    write_rows("hub/target-data/oracle-output.csv", oracle)


def test_a_guess_is_told_wherever_scores_are_until_the_order_is_given(cli):
    split_hub()
    assert cli("ingest hub").findings.one("category_order_guessed")["order"] == ["mid", "high", "low"]
    assert "category_order_guessed" in cli("summarise").findings
    assert "category_order_guessed" not in cli("ingest hub --categories down,up,low,mid,high").findings
    scored = cli("summarise")
    assert (scored.table["rps"][0], scored.findings.warnings) == (pytest.approx(0.4**2 + 0.1**2), [])


def test_an_order_that_lacks_a_category_is_not_used(cli):
    split_hub()
    warnings = cli("ingest hub --categories low,medium,high").findings.warnings
    assert warnings == ["categories_fit_no_target", "category_order_guessed"]


def test_nominal_categories_have_no_order_until_one_is_given(cli):
    split_hub("nominal")
    assert cli("ingest hub").findings.warnings == []
    hubeval.ingest("hub", categories=["low", "mid", "high"])
    assert hubeval.summarise()["rps"][0] == pytest.approx(0.17)
