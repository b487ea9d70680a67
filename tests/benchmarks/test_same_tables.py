"""The comparison that tells whether two versions give the same tables."""

import json
from math import inf, nan

import polars as pl
import pytest

from benchmarks.drawn_numbers import keywords
from benchmarks.same_tables import Call, Verdict, Version, beyond_old, gaps, judge, plan
from benchmarks.table_differences import Comparison, compare_plots, compare_tables, difference

TABLE = pl.DataFrame({"model": ["a", "b", "c", "d"], "n": [3, 5, 7, 9], "wis": [2.0, 4.0, None, inf]})
PLOT = pl.DataFrame({"model": ["a", "a", "b", None], "horizon": [1, 2, 1, None], "value": [2.0, 3.0, 5.0, 7.0]})
HELP = "Options:\n  --help  Show this.\n\nCommands:\n  demo   Run it all.\n  score  Score every\n         forecast.\n"


def with_wis(*values):
    return TABLE.with_columns(wis=pl.Series(values))


def result(folder, code=0, table=None, messages=""):
    (folder / "out").mkdir(parents=True)
    (folder / "outcome.json").write_text(json.dumps({"code": code, "messages": messages, "seconds": 1}))
    if table is not None:
        table.write_parquet(folder / "out" / "table.parquet")
    return folder


def test_a_difference_of_1e_12_is_accepted():
    assert difference(TABLE, with_wis(2 + 1e-12, 4 - 1e-12, None, inf)) is None


def test_a_column_may_be_added_at_the_end_but_not_lost():
    assert difference(TABLE.drop("wis"), TABLE) is None
    assert difference(TABLE, TABLE.drop("wis")) == "columns model,n,wis became model,n"


def test_changed_values_are_counted_and_the_largest_change_is_shown():
    found = difference(TABLE, with_wis(2 + 1e-8, 5.0, None, inf))
    assert found == "column wis: 2 of 4 rows, at most by 0.2 relative; in row 2, 4.0 became 5.0"


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        pytest.param(TABLE.head(3), "4 rows became 3", id="missing row"),
        pytest.param(TABLE.reverse(), "column model: 4 of 4 rows; in row 1, 'a' became 'd'", id="reordered rows"),
        pytest.param(TABLE.select("n", "model", "wis"), "model,n,wis became n,model,wis", id="reordered columns"),
        pytest.param(TABLE.cast({"n": pl.UInt32}), "column n: type Int64 became UInt32", id="type"),
        pytest.param(TABLE.with_columns(n=pl.Series([3, 5, 7, 10])), "9 became 10", id="count"),
        pytest.param(with_wis(2.0, None, 4.0, inf), "2 of 4 rows; in row 2, 4.0 became None", id="moved null"),
        pytest.param(with_wis(2.0, 4.0, nan, inf), "None became nan", id="null to NaN"),
        pytest.param(with_wis(2.0, 4.0, None, -inf), "inf became -inf", id="sign of infinity"),
        pytest.param(with_wis(2.0, 4.0, None, 1e300), "inf became 1e+300", id="lost infinity"),
    ],
)
def test_a_change_is_found(changed, expected):
    assert expected in difference(TABLE, changed)


def test_a_sum_that_cancels_may_miss_zero_by_rounding():
    assert difference(with_wis(2.0, 4.0, 0.0, nan), with_wis(2.0, 4.0, 1e-15, nan)) is None


def test_a_huge_value_does_not_hide_a_change_in_a_small_one():
    assert difference(with_wis(2.0, 4.0, 6.0, 1e80), with_wis(2.001, 4.0, 6.0, 1e80))


def test_reworded_prose_is_reported_but_is_no_difference():
    old, new = ({"problems": pl.DataFrame({"line": [4], "problem": [text]})} for text in ("bad", "not a number"))
    assert compare_tables(old, new) == Comparison(None, ("problem",))


def test_only_models_that_tie_but_for_rounding_may_change_places():
    def ranking(models, *skill):
        return {"board": pl.DataFrame({"model": list(models), "rank": [1, 1], "wis_relative_skill": skill})}

    assert compare_tables(ranking("ab", 0.7, 0.7 + 1e-15), ranking("ba", 0.7, 0.7)) == Comparison(tipped=("board",))
    assert compare_tables(ranking("ab", 0.7, 0.7), ranking("ba", 0.7, 0.7)).difference
    assert compare_tables(ranking("ab", 0.7, 0.8), ranking("ba", 0.7, 0.8)).difference
    assert compare_tables(ranking("ab", 0.7, 0.8), ranking("ba", 0.8, 0.7 + 1e-15)).difference


def test_a_lost_table_is_a_difference():
    assert compare_tables({"a": TABLE, "b": TABLE}, {"a": TABLE}).difference == "only OLD has b"


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        pytest.param(PLOT.reverse().with_columns(eval_set=pl.lit("all")), (None, 4), id="laid out anew"),
        pytest.param(PLOT.tail(2), (None, 2), id="fewer models"),
        pytest.param(
            PLOT.with_columns(value=pl.Series([2.0, 3.0, 4.0, 7.0])).tail(3),
            ("column value: 1 of 3 rows, at most by 0.2 relative; in row 3, 5.0 became 4.0", 3),
            id="another number",
        ),
        pytest.param(PLOT.clear(), ("the plots have no model's row in common", 0), id="nothing"),
        pytest.param(PLOT.tail(1), ("the plots have no model's row in common", 0), id="only observations"),
        pytest.param(PLOT.drop("value"), ("columns model,horizon,value became model,horizon", 0), id="lost column"),
        pytest.param(PLOT.vstack(PLOT), ("the columns model,horizon do not tell the rows apart", 0), id="twice"),
    ],
)
def test_plots_are_compared_in_the_rows_that_both_draw(new, expected):
    assert compare_plots(PLOT, new) == expected


def test_a_call_of_plot_is_judged_by_its_shared_rows(tmp_path):
    old, fewer = result(tmp_path / "old", 0, PLOT), result(tmp_path / "fewer", 0, PLOT.head(2))
    doubled = result(tmp_path / "doubled", 0, PLOT.with_columns(pl.col("value") * 2))
    assert judge("plot horizon", old, fewer) == Verdict("plot horizon", "same", "2 of OLD's 4 rows")
    assert judge("plot horizon", old, doubled).word == "differs"


def test_a_plots_options_become_keywords():
    words = ["--where", "horizon<=2", "--relative", "--min-coverage", "0.5", "--where", "model=a"]
    assert keywords(words) == {"where": ["horizon<=2", "model=a"], "relative": True, "min_coverage": "0.5"}


def test_chosen_commands_are_called_after_the_ingest():
    stages = plan({"hub": "europe", "period": "--set last"}, ["quantile"], only=["report"])
    lines = [[call.line for call in stage] for stage in stages]
    assert lines == [["ingest europe"], ["report --set last --recent 3 --rounds 200"], []]


@pytest.mark.parametrize(
    ("old", "new", "word"),
    [
        pytest.param((0, TABLE, "Scored."), (0, TABLE, "Done."), "same", id="other messages"),
        pytest.param((1, TABLE), (1, TABLE), "same", id="a table of problems"),
        pytest.param((0, TABLE), (0, TABLE.head(3)), "differs", id="other table"),
        pytest.param((1,), (2,), "differs", id="other exit code"),
        pytest.param((0,), (0,), "differs", id="nothing to compare"),
        pytest.param((2,), (2,), "both refuse", id="refused"),
    ],
)
def test_a_call_is_judged_by_its_exit_code_and_its_tables(tmp_path, old, new, word):
    assert judge("validate", result(tmp_path / "old", *old), result(tmp_path / "new", *new)).word == word


def test_only_a_call_that_needs_versions_and_was_refused_is_skipped(tmp_path):
    old = Version("hubeval", tmp_path)
    codes = {"summarise --set none": 2, "summarise --max-revision 0.1": 0, "postprocess --as-known": 2}
    for number, code in enumerate(codes.values()):
        result(old.result(number), code)
    assert beyond_old(old, [[Call(line, line) for line in codes]]) == {2}
    assert gaps(HELP, [Verdict("score", "skipped", "")]) == ["score never succeeded on any hub"]


def test_a_call_that_is_newer_than_the_earlier_version_is_skipped(tmp_path):
    old = Version("hubeval", tmp_path)
    result(old.result(0), 2, messages="Error: No such command 'leaderboard'.")
    result(old.result(1), 2, messages="error: --set none: there is no such set.")
    assert beyond_old(old, [[Call(line, line) for line in ("leaderboard", "summarise --set none")]]) == {0}


def test_a_command_must_succeed_at_least_once():
    refused, same = Verdict("score --scale log", "both refuse", ""), Verdict("score", "same", "")
    assert gaps(HELP, [refused]) == ["score never succeeded on any hub"]
    assert gaps(HELP, [refused, same]) == []


def test_each_command_of_the_earlier_version_needs_a_call():
    found = gaps(HELP + "  nowcast  Fill in late reports.\n", [Verdict("score", "same", "")])
    assert found == ["nowcast is in OLD's --help, but in no list of calls"]
