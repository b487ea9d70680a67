"""Tables for a paper: `--columns`, `--headings` and `--caption`."""

from pathlib import Path

import polars as pl
import pytest
from pytest import approx  # noqa: PT013
from python_calamine import CalamineWorkbook

import hubeval
from hubeval.output.printed import markdown_text
from hubeval.wording.headings import headings_of
from tests.builders import write, write_rows
from tests.compare.hubs import forecast

LEVELS = {0.025: -3, 0.25: -1, 0.5: 0, 0.75: 1, 0.975: 3}
# How far each week's median is above the observation of 10.
MISSES = {"Hub-baseline": [4, 4, 2, 6], "t-a": [0.5, 2, 1.5, 4], "t-late": [None, None, None, 3]}
PUBLISHED = ["Rank", "Model", "Relative WIS", "Relative MAE", "50% coverage (%)", "95% coverage (%)", "Submitted (%)"]


def ingest(targets=("Cases",)):
    rows = [
        forecast(model, 10 + miss + offset, week, target=target, quantile_level=level, observed=10)
        for target in targets
        for model, misses in MISSES.items()
        for week, miss in enumerate(misses)
        if miss is not None
        for level, offset in LEVELS.items()
    ]
    hubeval.ingest(write_rows("forecasts.csv", rows))


def cells(path):
    lines = [line for line in Path(path).read_text().splitlines() if line.startswith("|")]
    heading, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in lines)
    return heading, rows


def test_one_call_gives_the_table_that_hubs_publish(cli):
    ingest()
    wis = hubeval.leaderboard()["wis_scaled_relative_skill"][0]
    cli("leaderboard --columns published -o t.md")
    heading, rows = cells("t.md")
    assert heading == PUBLISHED
    # The medians miss by 8 in all against 16. One miss is within 1, and three are within 3.
    assert rows[0] == ["1", "t-a", f"{wis:.3f}", "0.500", "25", "75", "100"]
    assert [row[:2] + row[-1:] for row in rows[1:]] == [["2", "Hub-baseline", "100"], ["", "t-late", "25"]]


def test_the_relative_mae_is_the_skill_that_ranking_by_it_gives():
    ingest()
    skill = "ae_median_scaled_relative_skill"
    ours = hubeval.leaderboard(columns=["model", skill, "bias", "team"])
    theirs = hubeval.leaderboard(metric="ae_median")
    assert ours[skill].to_list() == approx(theirs[skill].to_list())
    assert ours["team"].to_list() == ["t", "Hub", "t"]


def test_several_leaderboards_are_told_apart_or_a_warning_says_that_they_are_not(cli):
    ingest(["Cases", "Deaths"])
    published = cli("leaderboard --columns published --scale natural,log")
    assert published.table.columns[:3] == ["target_type", "scale", "rank"]
    assert published.findings.warnings == []
    assert cli("leaderboard --columns model,rank").findings.one("leaderboards_not_told_apart")["columns"] == [
        "target_type"
    ]


@pytest.mark.parametrize("words", ["leaderboard", "summarise", "pairwise"])
def test_columns_are_given_in_the_order_asked_and_files_for_programs_keep_their_names(cli, words):
    ingest()
    whole = cli(words).table
    cli(f"{words} --columns model,target_type -o t.csv")
    assert pl.read_csv("t.csv").equals(whole.select("model", "target_type"))
    cli(f"{words} -o t.md")
    assert cells("t.md")[0] == whole.columns
    cli(f"{words} --columns model,target_type --headings names -o t.md")
    assert cells("t.md")[0] == ["model", "target_type"]
    cli(f"{words} --caption auto -o t.md")
    assert not any("_" in heading for heading in cells("t.md")[0])
    assert Path("t.md").read_text().splitlines()[-1].startswith("Table: ")


def test_every_statistic_of_a_coverage_is_in_per_cent_but_no_correlation_is():
    ingest()
    hubeval.summarise(where="model=t-a", metric="interval_coverage_50", stat="mean,sd", caption="auto", output="t.md")
    heading, (row,) = cells("t.md")
    assert (heading[-1], row[-2:]) == ("50% coverage, SD (%)", ["25", "50"])
    hubeval.summarise(metric="wis,interval_coverage_95", correlations=True, caption="auto", output="t.md")
    heading, (first, second) = cells("t.md")
    assert (heading[-1], first[2]) == ("95% coverage", second[1])


def test_a_caption_says_if_ranks_and_shares_are_among_some_models_only():
    ingest()
    for where, is_said in (("horizon=1", False), ("model=t-a", True)):
        hubeval.leaderboard(where=where, baseline="auto", columns="published", caption="auto", output="t.md")
        assert ("not the whole hub" in Path("t.md").read_text()) == is_said


def test_no_two_columns_share_a_heading():
    assert headings_of(["ae_median", "ae_point", "wis_sd", "pval_against"]) == {
        "ae_median": "MAE (ae_median)",
        "ae_point": "MAE (ae_point)",
        "wis_sd": "WIS, SD",
        "pval_against": "p-value against the reference",
    }


def test_a_caption_is_text_in_every_format():
    ingest()
    for name in ("t.tex", "t.md", "t.xlsx"):
        hubeval.leaderboard(columns="published", caption="=50% of *all* {x} & y", output=name)
    lines = Path("t.tex").read_text().splitlines()
    assert lines[:3] == [r"\begin{table}", r"\centering", r"\caption{=50\% of {*}all{*} \{x\} \& y}"]
    assert r"Relative WIS & Relative MAE & \begin{tabular}[b]{@{}r@{}}50\% coverage\\(\%)\end{tabular}" in lines[6]
    assert lines[-1] == r"\end{table}"
    assert Path("t.md").read_text().endswith("|\n\nTable: =50% of \\*all\\* \\{x\\} \\& y\n")
    heading, first, *_, gap, caption = CalamineWorkbook.from_path("t.xlsx").get_sheet_by_index(0).to_python()
    assert first[3:] == approx([0.5, 25, 75, 100])
    assert (heading, set(gap), caption[0]) == (PUBLISHED, {""}, "=50% of *all* {x} & y")


def test_an_automatic_caption_explains_only_the_columns_that_are_there(cli):
    ingest()
    cli("leaderboard --columns published --caption auto -o t.md")
    assert "Hub-baseline has 1" in Path("t.md").read_text()
    cli("leaderboard --columns model,n --caption auto -o t.md")
    assert "has 1" not in Path("t.md").read_text()
    assert "4 rounds" in Path("t.md").read_text()


def test_a_bound_near_1_keeps_its_side():
    table = pl.DataFrame({"log_skill_upper": [0.99996, 1.002, 0.5], "wis": [0.99996, 1.002, 0.5]})
    write("t.md", markdown_text(table))
    assert cells("t.md")[1] == [["0.99996", "1.00"], ["1.002", "1.00"], ["0.500", "0.500"]]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("leaderboard --columns model,wiss", "Did you mean 'wis'"),
        ("leaderboard --columns bias_relative_skill", "cannot rank"),
        ("summarise --columns published", "no such column"),
        ("leaderboard --caption Skill -o t.csv", "is for a document"),
        ("pairwise --headings readable", "is for a document"),
    ],
)
def test_a_wrong_call_is_refused(cli, words, cause):
    ingest()
    result = cli(words)
    assert (result.code, cause in result.err) == (2, True)
