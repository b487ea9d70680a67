"""A verdict is read off the interval beside it, and the sentences are read off the table."""

import html
import logging
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.compare.wins import win_table
from hubeval.evaluation.calibration import width_of
from hubeval.evaluation.plan import Uncertainty
from hubeval.evaluation.ranking import rank
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.verdict import Verdict
from hubeval.wording import labels
from hubeval.wording.findings.verdicts import Width
from tests.builders import write_rows
from tests.compare import hubs
from tests.evaluation.test_rank import HUB, SKILL, column, noisy, scores
from tests.findings import Findings
from tests.reporting.page_data import data_of

PLAN = replace(HUB, uncertainty=Uncertainty(0.9, resamples=200, seed=1, test="scaled-block"))
NEW_COLUMNS = [
    *("ensemble_skill", "ensemble_skill_lower", "ensemble_skill_upper"),
    *("log_skill", "log_skill_lower", "log_skill_upper", "log_rank", "log_verdict_baseline", "log_verdict_ensemble"),
    *("rounds_won", "rounds_compared", "locations_won", "locations_compared"),
    *("log_ensemble_skill", "log_ensemble_skill_lower", "log_ensemble_skill_upper"),
]
# The ensemble wins nearly every round by a little, and loses one by much.
ONE_BAD_ROUND = {"Hub-baseline": [10, 11] * 15, "Hub-ensemble": [8, 9, 9] * 5 + [60] + [9, 8] * 7}


def summary(by_model, plan=PLAN, scale="natural"):
    return LeaderboardSummary.of(rank(scores(by_model), plan, scale=scale))


def sentences(by_model, on_log_scale=None, plan=PLAN):
    beside = summary(on_log_scale, plan, "log") if on_log_scale else None
    return Findings(Verdict.of(summary(by_model, plan), beside).sentences)


def side_of_1(lower, upper):
    if lower is None:
        return None
    if upper < 1:
        return "better"
    return "worse" if lower > 1 else "unclear"


@st.composite
def leaderboards(draw):
    """Models that are close, with gaps, copies, zeros and infinities among them."""
    random = np.random.default_rng(draw(st.integers(0, 10_000)))
    weeks = draw(st.integers(6, 24))
    by_model = {}
    for model in ["baseline", "ensemble", *"abcd"[: draw(st.integers(1, 4))]]:
        weekly = (draw(st.sampled_from([0.8, 0.9, 1, 1.2])) * random.lognormal(0, 0.3, weeks)).tolist()
        kind = draw(st.sampled_from(["whole", "whole", "whole", "late", "copy", "zero", "infinite"]))
        if kind == "late":
            n_missed = draw(st.integers(1, weeks - 1))
            weekly[:n_missed] = [None] * n_missed
        elif kind == "copy" and by_model:
            weekly = by_model["baseline"]
        elif kind in ("zero", "infinite"):
            weekly[0] = 0 if kind == "zero" else np.inf
        by_model[model] = weekly
    uncertainty = replace(PLAN.uncertainty, level=draw(st.sampled_from([0.5, 0.9])), resamples=50, test="none")
    plan = replace(PLAN, against="a", derived_models=draw(st.sampled_from([[], ["a"]])), uncertainty=uncertainty)
    return rank(scores(by_model), plan)


@settings(max_examples=60)
@given(leaderboards())
def test_no_verdict_contradicts_its_interval_as_stored_or_as_shown(leaderboard):
    skills = {"baseline": SKILL, "ensemble": "ensemble_skill", "against": "against_skill"}
    for row in leaderboard.table.iter_rows(named=True):
        for role, skill in skills.items():
            lower, upper = row[f"{skill}_lower"], row[f"{skill}_upper"]
            if row["model"] == leaderboard.plan.references[role]:
                assert row[f"verdict_{role}"] is None
                continue
            assert row[f"verdict_{role}"] == side_of_1(lower, upper)
            if lower is not None:
                assert lower <= row[skill] <= upper
            if lower is not None and max(lower, upper) < 999:
                assert row[f"verdict_{role}"] == side_of_1(float(labels.bound(lower)), float(labels.bound(upper)))


@settings(max_examples=40)
@given(leaderboards())
def test_any_leaderboard_has_at_most_five_sentences_and_they_count_its_verdicts(leaderboard):
    verdict = Verdict.of(LeaderboardSummary.of(leaderboard), None)
    assert 1 <= len(verdict.sentences) <= 5
    assert not any(re.search(r"\b(nan|inf|None of 0)\b", finding.sentence) for finding in verdict.sentences)
    for values in Findings(verdict.sentences).of("models_that_beat"):
        for counts in values["beaten"]:
            better = leaderboard.regular.filter(pl.col(f"verdict_{counts.role}") == "better")
            assert counts.better == better["model"].to_list()


def test_a_copy_of_the_baseline_is_never_clearly_better_or_worse():
    weekly = noisy({"baseline": 0.3, "other": 0.7})
    for copy in ("a", "copy", "z"):
        table = rank(scores(weekly | {copy: weekly["baseline"]}), PLAN).table
        assert column(table, "verdict_baseline")[copy] == "unclear"


def test_the_skill_against_any_model_is_the_scaled_skill_with_that_baseline():
    frame = scores(noisy({"baseline": 9, "ensemble": 5, "a": 4}) | {"late": [None] * 18 + [3, 4] * 6})
    ours = rank(frame, PLAN).table
    theirs = rank(frame, replace(PLAN, baseline="ensemble", ensemble="baseline")).table
    for end in ("", "_lower", "_upper"):
        assert ours[f"ensemble_skill{end}"].to_list() == approx(theirs[SKILL + end].to_list())


@pytest.mark.parametrize(
    ("value", "text"), [(0.996, "0.996"), (1.0002, "1.0002"), (0.99, "0.99"), (1, "1.00"), (1.006, "1.01")]
)
def test_a_bound_has_the_digits_that_show_its_side_of_1(value, text):
    assert labels.bound(value) == text


def test_wins_are_sums_on_shared_forecasts_and_ties_are_left_out():
    germany = hubs.weekly({"baseline": [4, 4, 4, 4], "a": [1, 6, 4, None]})
    france = hubs.weekly({"baseline": [9, 9, 9, 900], "a": [10, 8, 9, None]}, location="FR")
    tournament = hubs.tournament_of(germany + france)
    # By round a has 11, 14 and 13 against 13. By location it has 11 against 12, and 27 against 27.
    assert win_table(tournament, "baseline").rows() == [(1, 2, 1, 1), (None,) * 4]
    assert win_table(replace(tournament, higher_is_better=True), "baseline").row(0) == (1, 2, 0, 1)
    assert win_table(tournament, None).null_count().row(0) == (2, 2, 2, 2)


def test_the_first_sentence_is_of_the_ensemble_against_the_baseline_on_both_scales():
    natural = {"baseline": [10, 12] * 10, "ensemble": [5, 6] * 10, "a": [2, 3] * 10}
    findings = sentences(natural, natural | {"ensemble": [8, 9.6] * 10})
    first = findings[0].values
    assert findings[0].code == "ensemble_against_baseline"
    assert [(scale, figures.skill) for scale, figures in first["by_scale"].items()] == [
        ("natural", approx(0.5)),
        ("log", approx(0.8)),
    ]
    assert (first["wins"], first["place"]) == ((20, 20, 1, 1), (2, 3, "regular", 1, False))


@pytest.mark.parametrize(
    ("models", "code"),
    [
        (["baseline", "a"], "no_hub_ensemble"),
        (["ensemble", "a"], "ensemble_without_baseline"),
        (["a", "b"], "no_baseline_or_ensemble"),
    ],
)
def test_it_says_first_that_a_baseline_or_an_ensemble_is_missing(models, code):
    assert sentences(dict(zip(models, ([1, 2], [3, 4]), strict=True)))[0].code == code


def test_an_ensemble_that_is_the_baseline_is_counted_once():
    findings = sentences(noisy({"ensemble": 2, "a": 1}), plan=replace(PLAN, baseline="ensemble"))
    assert findings.one("no_hub_ensemble") == {"ensemble": "ensemble", "baseline": "ensemble"}
    assert [counts.role for counts in findings.one("models_that_beat")["beaten"]] == ["baseline"]


def test_the_lead_is_clear_only_if_every_other_regular_model_is_clearly_worse():
    weekly = noisy({"a": 1, "far": 3})
    lead = sentences(weekly | {"near": 1.09 * weekly["a"][::-1], "behind": 1.11 * weekly["a"]}).one("leader")
    assert (lead["models"], lead["close"], lead["is_clear"]) == (["a"], ["near"], False)
    assert sentences(weekly | {"behind": 1.11 * weekly["a"]}).one("leader")["is_clear"] is True
    short = {model: list(series[:12]) for model, series in weekly.items()} | {"short": [2] * 7}
    lead = sentences(short).one("leader")
    assert (lead["is_clear"], lead["too_few_rounds"]) == (None, True)


def test_the_scales_disagree_on_the_order_if_their_ranks_are_hardly_correlated():
    natural = {model: [score] * 3 for score, model in enumerate("abcde", 1)}
    log = {model: [score] * 3 for score, model in enumerate("aedcb", 1)}
    moved = sentences(natural, log).one("scales_disagree_on_order")
    assert (moved["model"], moved["rank"], moved["other_rank"]) == ("b", 2, 5)
    assert "scales_disagree_on_order" not in sentences(natural, natural)


@pytest.mark.parametrize(
    ("held", "n", "width"),
    [
        ({50: 0.52, 95: 0.83}, 100, Width.NARROW),
        ({50: 0.35, 95: 0.93}, 100, Width.NARROW),
        ({50: 0.46, 95: 0.9}, 100, Width.RIGHT),
        ({50: 0.66, 95: 0.99}, 100, Width.WIDE),
        ({50: 0.1, 95: 0.2}, 29, None),
    ],
)
def test_the_width_of_intervals(held, n, width):
    assert width_of(held, n) is width


def test_coverage_is_of_the_ensemble_and_of_the_median_other_model():
    held = {"baseline": 0.1, "ensemble": 0.94, "a": 0.5, "b": 0.6, "c": 0.9}
    frame = scores(noisy(dict.fromkeys(held, 1))).with_columns(
        interval_coverage_95=pl.col("model").replace_strict(held)
    )
    leaderboard = rank(frame, replace(PLAN, metrics=["wis", "interval_coverage_95"]))
    coverage = Findings(Verdict.of(LeaderboardSummary.of(leaderboard), None).sentences).one("interval_coverage")
    assert coverage["ensemble"] == (approx({95: 0.94}), Width.RIGHT, 1)
    assert coverage["others"] == (approx({95: 0.6}), Width.NARROW, 3)


@pytest.mark.parametrize("words", ["--test scaled-block", "--adjust holm"])
def test_a_test_that_is_named_gives_the_verdicts_and_changes_nothing_else(cli, words):
    hubs.ingest(hubs.weekly(ONE_BAD_ROUND | {"Hub-ensemble": [8, 9, 9] * 5 + [50] + [9, 8] * 7}))
    usual = cli("leaderboard")
    tested = cli(f"leaderboard {words}")
    assert hubs.column(usual.table, "verdict_baseline")["Hub-ensemble"] == "unclear"
    assert hubs.column(tested.table, "verdict_baseline")["Hub-ensemble"] == "better"
    assert_frame_equal(*(result.table.drop("^.*verdict_.*$") for result in (usual, tested)))
    assert "verdicts_from_test" in tested.findings
    assert "verdicts_from_test" not in usual.findings


def test_a_new_config_names_no_test_and_one_line_changes_the_rule_or_the_scale(cli):
    rows = hubs.weekly(ONE_BAD_ROUND | {"t-a": [9.5] * 30})
    table = write_rows("forecasts.csv", rows)

    def leader_and_verdict():
        result = cli("evaluate", table, "--output-type", "point", "--into", "out").table
        return result["model"][0], hubs.column(result, "verdict_baseline")["Hub-ensemble"]

    assert leader_and_verdict() == ("t-a", "unclear")
    config = Path("out/hubeval.yaml")
    written = config.read_text()
    assert not re.search("test:|adjust:", written)
    config.write_text(written.replace("# scale: log", "scale: log"))
    assert leader_and_verdict()[0] == "Hub-ensemble"
    config.write_text(written.replace("ranking:\n", "ranking:\n  test: scaled-block\n  adjust: holm\n"))
    assert "verdicts_from_test" in cli("run", config).findings


def test_the_log_columns_are_those_of_the_log_scales_own_leaderboard():
    hubs.ingest(hubs.weekly(hubs.noisy({"Hub-baseline": 10, "Hub-ensemble": 6, "t-a": 6.1})))
    natural = hubeval.leaderboard().sort("model")
    log = hubeval.leaderboard(scale="log").sort("model")
    sources = {"log_skill_upper": "ae_point_scaled_relative_skill_upper", "log_rank": "rank"}
    sources |= {f"log_{name}": name for name in ("verdict_baseline", "verdict_ensemble", "ensemble_skill_lower")}
    for table in (natural, log):
        assert_frame_equal(table.select(*sources), log.select(**sources))


def test_new_columns_come_last_even_where_targets_have_different_scores(awkward_store):
    for table in (hubeval.leaderboard(store=awkward_store), hubeval.report(store=awkward_store)):
        assert table.columns[-len(NEW_COLUMNS) :] == NEW_COLUMNS


@pytest.mark.parametrize("options", [{}, {"scale": "log"}, {"scale": "sqrt"}, {"adjust": "bh", "against": "t-a"}])
def test_the_terminal_python_and_the_report_give_the_same_words(cli, caplog, options):
    hubs.ingest(hubs.weekly(ONE_BAD_ROUND | {"t-a": [9.5, 9.7] * 15}))
    hubeval.report(**options)
    words = "\n  ".join(data_of()["target_outputs"][0]["views"][0]["verdict"])
    assert "scale" in words
    with caplog.at_level(logging.INFO, "hubeval"):
        table = hubeval.leaderboard(**options)
    assert words in table.verdict
    assert words in caplog.text
    assert html.escape(words) in table._repr_html_()
    assert words in cli("leaderboard " + " ".join(f"--{key} {value}" for key, value in options.items())).err
