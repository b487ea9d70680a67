"""A peak's truth is derived from its weekly series."""

import math
import shutil
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hubeval
from hubeval.truth.peaks import peaks_in, series_layers, week_label
from hubeval.truth.season_windows import Window, window_of_round
from tests.builders import around, hubverse_rows, submit_rows, write, write_rows
from tests.truth.peak_hubs import (
    FIRST,
    SECOND,
    SIZE,
    UNDATED,
    WEEK,
    declare,
    make_hub,
    observe,
    observed,
    sizes_by_round,
    submit,
    week,
    weekly,
)

ONE = [3, 8, 21, 13, 5]
TWO = [40, 9, 7, 6, 2]


@pytest.fixture(autouse=True)
def _hub(_own_folder):
    make_hub()
    declare()
    submit(week(0))
    observe(weekly(ONE), weekly(TWO, location="02"))


def test_each_location_has_the_highest_week_of_its_own_series(cli):
    said = cli("ingest hub").findings
    assert observed(SIZE) == {"01": 21, "02": 40}
    assert observed(WEEK) == {"01": "2023-01-07", "02": "2022-12-24"}
    assert said.one("peaks_derived") | {"first": 0, "last": 0} == {
        "targets": [SIZE, WEEK], "of": "weekly flu", "first": 0, "last": 0, "n_series": 2, "n_tied": 0
    }  # fmt: skip
    assert said.warnings == []


def test_weeks_outside_the_window_do_not_count(cli):
    observe(weekly([99, *ONE, 98], week(-1)), weekly(TWO, location="02"))
    cli("ingest hub")
    assert observed(SIZE)["01"] == 21


def test_a_window_need_not_begin_on_the_day_that_a_week_ends(cli):
    write("hub/hubeval-layout.yaml", f"peaks: [{{of: weekly flu, size: {SIZE}, windows: [[2022-12-26, 2023-01-25]]}}]")
    cli("ingest hub")
    assert observed(SIZE) == {"01": 21, "02": 9}


def test_every_week_of_a_tie_counts(cli):
    observe(weekly([3, 21, 8, 21, 5]), weekly(TWO, location="02"))
    assert cli("ingest hub").findings.one("peaks_derived")["n_tied"] == 1
    scores = hubeval.summarise(where=["output_type=pmf", "location=01"], metric=["log_score"])
    assert scores["log_score"].item() == pytest.approx(-math.log(0.2 + 0.15))


def test_a_series_with_a_missing_week_has_no_peak_and_is_counted(cli):
    observe(weekly(ONE), weekly([40, 9, None, 6, 2], location="02"))
    gaps = cli("ingest hub").findings.one("peak_window_has_gaps")
    assert (gaps["n_series"], gaps["example"], gaps["week"]) == (1, ["02"], week(2))
    assert observed(SIZE) == {"01": 21, "02": None}
    assert "peak_window_has_gaps" in cli("leaderboard").findings


def test_a_season_in_progress_has_no_peak_and_no_warning(cli):
    observe(weekly(ONE[:4]), weekly(TWO[:4], location="02"))
    said = cli("ingest hub").findings
    assert "peak_window_open" in said
    assert said.warnings == []
    assert observed(SIZE) == {"01": None, "02": None}
    assert "not been observed to the end" in cli("leaderboard --where", f"target_type={SIZE}").err


def test_each_age_group_has_its_own_peak(cli):
    make_hub(age_group=["young", "old"])
    submit(week(0), series=({"age_group": "young"}, {"age_group": "old"}))
    observe(weekly(ONE, age_group="young"), weekly(TWO, age_group="old"))
    cli("ingest hub")
    assert observed(SIZE, ["age_group"]) == {"young": 21, "old": 40}


def test_a_round_is_scored_against_its_own_season(cli):
    declare(FIRST, SECOND)
    for day, start in ((week(-3), FIRST), (week(5), FIRST), (week(-6, SECOND), SECOND), (week(4, SECOND), SECOND)):
        submit(day, start)
    observe(weekly(ONE), weekly(TWO, SECOND))
    cli("ingest hub")
    assert sizes_by_round() == {week(-3): 21, week(0): 21, week(5): 21, week(-6, SECOND): 40, week(4, SECOND): 40}


@pytest.mark.parametrize("chances", [(), (0.5, 0.5)])
def test_a_season_without_a_window_is_not_scored_against_another(cli, chances):
    submit(week(0, SECOND), SECOND, chances=chances)
    submit(week(-48), week(-52), chances=chances)
    outside = cli("ingest hub").findings.of("rounds_outside_windows")[0]
    assert outside["rounds"] == [str(week(-48)), str(SECOND)]
    assert sizes_by_round() == {week(-48): None, week(0): 21, SECOND: None}


def test_the_weeks_that_a_round_names_show_its_season(cli):
    declare(FIRST, SECOND)
    submit(week(6), SECOND)
    observe(weekly(ONE), weekly(TWO, SECOND))
    cli("ingest hub")
    assert sizes_by_round()[week(6)] == 40


def test_a_round_of_the_year_before_is_not_early_for_a_long_window():
    window = Window(date(2024, 9, 1), date(2025, 6, 30))
    assert window_of_round(date(2024, 6, 15), [window]) is None
    assert window_of_round(date(2024, 8, 15), [window]) == window


def test_it_follows_the_versions_of_the_series(cli):
    first = weekly(ONE, as_of=week(5))
    observe(weekly(ONE[:3], as_of=week(3)), first, weekly([3, 8, 21, 34, 5], as_of=week(6)))
    for day, size in ((week(3), None), (week(5), 21), (week(6), 34)):
        assert cli("ingest hub --as-of", day).code == 0
        assert observed(SIZE)["01"] == size


def test_a_series_that_the_user_gives_moves_the_peak_until_it_is_removed(cli):
    cli("ingest hub")
    write_rows("mine.csv", weekly([None, 55]))
    assert "peaks_derived" in cli("ingest --truth mine.csv").findings
    assert (observed(SIZE), observed(WEEK)["01"]) == ({"01": 55, "02": 40}, "2022-12-31")
    cli("remove --source mine.csv")
    assert observed(SIZE) == {"01": 21, "02": 40}


def test_the_hubs_own_peak_wins(cli):
    write("hub/target-data/oracle-output.csv", f"target,location,output_type,oracle_value\n{SIZE},01,quantile,77\n")
    cli("ingest hub")
    assert observed(SIZE) == {"01": 77, "02": 40}


def test_a_table_of_ones_own_and_an_ensemble_get_the_hubs_peaks(cli):
    submit(week(0), model="b-model", median=30)
    write_rows("mine.csv", around(25, reference_date=week(1), target=SIZE, **UNDATED))
    cli("ingest hub")
    cli("ingest mine.csv --model mine")
    cli("ensemble")
    by_model = observed(SIZE, ("model", "location"))
    assert (by_model["mine", "01"], by_model["ensemble-median", "02"]) == (21, 40)


def test_weekly_runs_give_what_a_fresh_one_does(cli):
    steps = [
        lambda: observe(weekly(ONE[:2])),
        lambda: submit(week(1)),
        lambda: observe(weekly(ONE), weekly(TWO, location="02")),
        lambda: submit(week(2), model="b-model"),
        lambda: observe(weekly([3, 8, 21, 34, 5]), weekly(TWO[:4], location="02"), weekly(TWO, SECOND)),
        lambda: submit(SECOND, SECOND),
        lambda: declare(FIRST, SECOND),
        lambda: Path("hub/hubeval-layout.yaml").unlink(),
    ]
    for step in steps:
        step()
        shutil.rmtree("fresh", ignore_errors=True)
        said = [cli("ingest hub --store", store).findings.warnings for store in ("weekly", "fresh")]
        assert said[0] == said[1]
        for what in ("forecasts", "observations"):
            assert cli(f"export {what} --store weekly").out == cli(f"export {what} --store fresh").out


def test_the_peaks_are_among_the_observations(cli):
    cli("ingest hub")
    peaks = hubeval.export("observations", where=[f"target_type={SIZE}"])
    assert peaks.select("location", "season", "observed", "truth_source").rows() == [
        ("01", "2022/23", 21, "peak of weekly flu"),
        ("02", "2022/23", 40, "peak of weekly flu"),
    ]


@pytest.mark.parametrize(
    ("wrong", "right"),
    [({"of": "weekly flue"}, "weekly flu"), ({"size": "peak sise"}, SIZE), ({"week_target": "peek week"}, WEEK)],
)
def test_a_name_that_is_no_target_is_an_error_with_a_suggestion(cli, wrong, right):
    declare(**wrong)
    outcome = cli("ingest hub")
    assert outcome.code == 2
    assert f"Did you mean {right!r}?" in outcome.err


def test_a_target_cannot_be_both_size_and_week(cli):
    declare(week_target=SIZE)
    assert "named twice" in cli("ingest hub").err


def test_without_peaks_the_warning_says_how_to_declare_them(cli):
    Path("hub/hubeval-layout.yaml").unlink()
    outcome = cli("ingest hub")
    assert outcome.findings.warnings == ["peak_has_no_truth"]
    assert "peaks: [{of:" in outcome.err


def test_a_forecast_of_the_size_alone_is_dated_by_the_series(cli):
    submit_rows("a-model", around(20, reference_date=week(0), target=SIZE, **UNDATED))
    cli("ingest hub")
    assert hubeval.summarise(by=["weeks_before_peak"])["weeks_before_peak"].to_list() == [2]


@pytest.mark.parametrize(
    ("end", "categories", "label"),
    [
        (date(2025, 2, 1), ["4", "5"], "5"),
        (date(2021, 1, 2), ["EW202053", "EW202101"], "EW202053"),
        (date(2026, 1, 3), ["1", "53"], "53"),
        (date(2026, 1, 4), ["2025-W01", "2026-W01"], "2026-W01"),
        (date(2025, 2, 1), ["2025-01-05", "2025-02-01"], "2025-02-01"),
    ],
)
def test_a_week_is_named_as_the_forecasts_name_it(end, categories, label):
    assert week_label([end], categories) == label


def _layer(days, values):
    columns = {"target_type": "flu", "location": "01", "target_end_date": days, "observed": values}
    rows = pl.DataFrame(columns, schema_overrides={"observed": pl.Float64})
    return rows.with_columns(observed_label=pl.lit(None, pl.String), truth_source=pl.lit("file"))


@given(st.lists(st.tuples(st.none() | st.integers(0, 4), st.none() | st.integers(0, 4)), min_size=1, max_size=6))
def test_the_peak_is_the_highest_of_each_weeks_first_value(pairs):
    days = [week(number) for number in range(len(pairs))]
    layers = series_layers([_layer(days, values) for values in zip(*pairs, strict=True)], "flu")
    peak = peaks_in(Window(days[0], days[-1]), "flu", pl.DataFrame({"location": "01"}), layers).row(0, named=True)
    values = [second if first is None else first for first, second in pairs]
    size = None if None in values else max(values)
    weeks = [day for day, value in zip(days, values, strict=True) if size is not None and value == size]
    assert (peak["_size"], peak["_weeks"]) == (size, weeks)


def test_a_daily_series_is_refused():
    days = [FIRST + timedelta(number) for number in range(15)]
    with pytest.raises(hubeval.UsageError, match="not a week apart"):
        peaks_in(Window(days[0], days[-1]), "flu", pl.DataFrame({"location": "01"}), [_layer(days, range(15))])


def test_tied_weeks_share_the_outcome_of_a_cdf(cli):
    make_hub(week_type="cdf")
    reached = {str(week(number)): value for number, value in enumerate([0.1, 0.3, 0.6, 0.8, 1])}
    submit_rows("a-model", hubverse_rows(reached, "cdf", reference_date=week(0), target=WEEK, **UNDATED))
    observe(weekly([3, 21, 8, 21, 5]))
    cli("ingest hub")
    assert hubeval.summarise()["rps"].item() == pytest.approx(0.1**2 + 0.2**2 + 0.1**2 + 0.2**2)


OWN_LAYOUT = """\
forecasts:
  - files: entries/{team}.csv
    columns: {model: "{team}", target: "{what}", location: "{area}", forecast_date: "{made}", horizon: "{ahead}",
              output_type: "{kind}", output_type_id: "{id}", value: "{n}"}
truth:
  - files: data/cases.csv
    columns: {target: cases, location: "{area}", target_end_date: "{day}", observed: "{n}"}
  - files: data/highest.csv
    columns: {target: height, location: "{area}", season: "{winter}", observed: "{n}"}
peaks:
  - {of: cases, size: height, week: timing, windows: [[2022-12-24, 2023-01-21]]}
"""


def test_a_hub_of_its_own_layout_derives_peaks_and_gives_them_by_season(cli):
    write("own/hubeval-layout.yaml", OWN_LAYOUT)
    lines = ["what,area,made,ahead,kind,id,n"]
    for area in ("north", "south"):
        lines += [f"cases,{area},{FIRST},1,median,,9", f"height,{area},{FIRST},,median,,20"]
        lines += [f"timing,{area},{FIRST},,pmf,{week(number)},0.2" for number in range(5)]
    write("own/entries/ash.csv", "\n".join(lines))
    series = [{"area": area, "day": week(i), "n": n} for area in ("north", "south") for i, n in enumerate(ONE)]
    write_rows("own/data/cases.csv", series)
    write("own/data/highest.csv", "area,winter,n\nsouth,2021/22,66\nsouth,2022/23,77\n")
    outcome = cli("ingest own")
    assert outcome.code == 0, outcome.err
    assert observed("height") == {"north": 21, "south": 77}
    assert hubeval.summarise(by=["weeks_before_peak"], where=["target_type=timing"])["weeks_before_peak"].item() == 2
