"""Screening. Each case goes through both doors, files and store, which must say the same."""

import json
import os
import shlex
import shutil
import sys
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubeval
from hubeval.files.reading import Reading
from hubeval.options.data import IngestOptions
from hubeval.rounds.screening.files import screen_files
from hubeval.rounds.screening.stored import screen_rounds
from hubeval.schema.targets import Calendar
from hubeval.sources.layouts.registry import open_hub
from hubeval.store.store import reading
from hubeval.truth import parts
from hubeval.wording.findings.screening import reasons
from tests.builders import (
    LEVELS,
    MONDAY,
    classic_rows,
    classic_truth,
    described,
    hubverse_config,
    hubverse_rows,
    hubverse_task,
    saturday,
    submit,
    submit_rows,
    write,
    write_rows,
)
from tests.reporting.page_data import data_of

PLACES = [f"{number:02}" for number in range(1, 13)]
FIRST = date(2023, 1, 7)


def day_of(week):
    return FIRST + timedelta(weeks=week)


def usual(place):
    """100 in the first location, 200 in the second, and so on."""
    return 100 * int(place)


def make_hub(target="flu", lag=3, metadata=None, **task_ids):
    """Rounds are due three days before their date, so the week of horizon -1 is the last that is known."""
    days = [str(day_of(week)) for week in range(-2, 30)]
    ids = {"reference_date": days, "target_end_date": days, "horizon": [-1, 0, 1, 2], "location": PLACES} | task_ids
    task = hubverse_task({"quantile": list(LEVELS), "sample": None, "mean": None}, target, **ids)
    hubverse_config("hub", [described(task, **(metadata or {}))])
    path = Path("hub/hub-config/tasks.json")
    config = json.loads(path.read_text())
    config["rounds"][0]["submissions_due"] = {"relative_to": "reference_date", "start": -6, "end": -lag}
    path.write_text(json.dumps(config))


def truth_rows(weeks, value=lambda place, week: usual(place), target="flu", **more):
    return [
        {"target": target, "location": place, "date": day_of(week), "value": value(place, week), **more}
        for week in weeks
        for place in PLACES
    ]


def observe(rows, path="hub/target-data/time-series.csv"):
    return write_rows(path, rows)


def rows_of(week, median, places=PLACES, horizons=(0, 1), width=0.1, output_type="quantile", **keys):
    """`median` is a function of the location and the horizon."""
    rows = []
    for place in places:
        for horizon in horizons:
            middle = median(place, horizon)
            values = [middle * (1 - width), middle, middle * (1 + width)]
            ids = {"quantile": LEVELS, "sample": ["a", "b", "c"]}.get(output_type)
            items = dict(zip(ids, values, strict=True)) if ids else {"NA": middle}
            days = {"reference_date": str(day_of(week)), "target_end_date": str(day_of(week + horizon))}
            rows += hubverse_rows(items, output_type, location=place, horizon=horizon, **(days | keys))
    return rows


def times(factor):
    return lambda place, horizon: factor * usual(place)


def send(model, week, median, **keywords):
    return submit_rows(model, rows_of(week, median, **keywords))


def from_files(paths=None, layout=None):
    """Of all the hub's submissions, unless some are named."""
    options = IngestOptions(layout=layout)
    hub = open_hub(Path("hub"), layout)
    files = [file for group in hub.submissions().values() for file in group]
    hub.learn(files, Calendar(hub.end_offsets(Reading(hub.dated_sample(files), options))), options)
    if paths:
        files = [hub.submission(os.path.abspath(path), str(path), Path(path).stem[11:]) for path in paths]
    return screen_files(hub, files, options)


def from_store(**keywords):
    with reading(None) as store:
        return screen_rounds(store, **keywords)


def screened(layout=None):
    """By model and round, the figure of each rule that fired; or `None` for the note of what was not checked."""
    hubeval.ingest("hub", layout=layout)
    findings = from_store(days=hubeval.export("forecasts")["forecast_date"].unique().to_list())
    problems = from_files(layout=layout)
    assert len(problems) == len(findings)
    figures = {}
    for problem, finding in zip(problems, findings, strict=True):
        assert (problem.severity, problem.left_out) == (finding.severity, "nothing")
        odd = finding.values.get("odd")
        if odd:
            assert f"looks odd: {reasons(odd)}." in problem.message
            assert odd.model in problem.file
            assert from_files([Path("hub", problem.file)], layout)[0].message == problem.message
            figures[odd.model, odd.day] = {oddity.rule: round(oddity.figure, 2) for oddity in odd.oddities}
        else:
            assert problem.message == str(finding)
            figures[None] = (finding.values["targets"], finding.values["days"])
    return figures


@pytest.fixture
def hub():
    """The truth reaches to the week before the round of week 3."""
    make_hub()
    observe(truth_rows(range(3)))


def in_week_3(**by_model):
    return {(f"{model}-a", day_of(3)): figures for model, figures in by_model.items()}


def test_a_level_is_odd_beyond_a_factor_of_three_either_way(hub):
    for model, factor in {"high": 3.1, "fair": 2.9, "low": 1 / 3.1}.items():
        send(f"{model}-a", 3, times(factor))
    assert screened() == in_week_3(high={"level": 3.1}, low={"level": 3.09})


def test_a_warning_has_the_numbers_that_show_it(hub):
    send("ash-a", 3, times(100), places=["02"])
    (problem,) = from_files()
    assert problem.file == "model-output/ash-a/2023-01-28-ash-a.csv"
    # (20,000 + 1) / (200 + 1)
    assert "factor of 99.5 (location 02: observed 200 on 2023-01-21, forecast 20,000)" in problem.message


def test_a_few_bad_locations_are_missed(hub):
    send("ash-a", 3, lambda place, horizon: usual(place) * (100 if place > "08" else 1))
    assert screened() == {}


@pytest.mark.parametrize(("n_others", "is_odd"), [(2, True), (3, False)])
def test_three_other_models_can_vouch_for_a_jump(hub, n_others, is_odd):
    send("ash-a", 3, times(5))
    for number in range(n_others):
        send(f"other-{number}", 3, times(2.8))
    assert bool(screened()) == is_odd


def test_others_that_jump_the_other_way_do_not_vouch(hub):
    send("ash-a", 3, times(1 / 5))
    for number in range(4):
        send(f"other-{number}", 3, times(5))
    assert list(screened()) == [("ash-a", day_of(3))]


@pytest.mark.parametrize(("n_places", "figures"), [(10, in_week_3(ash={"order": -1})), (9, {})])
def test_order_needs_ten_locations(hub, n_places, figures):
    send("ash-a", 3, lambda place, horizon: 100 * (n_places + 1) - usual(place), places=PLACES[:n_places])
    assert screened() == figures


def test_summed_weeks_are_told_from_steady_growth(hub):
    send("summed-a", 3, lambda place, horizon: usual(place) * (horizon + 1))
    send("doubling-a", 3, lambda place, horizon: usual(place) * 2 ** (horizon + 1))
    assert screened() == in_week_3(summed={"summed": 2})


def test_a_repeat_is_of_the_last_file_however_long_ago_and_needs_nine_in_ten(hub):
    for model, n_changed in (("same-a", 1), ("fresh-a", 2)):
        send(model, 1, times(1.1), places=PLACES[:10])
        send(model, 3, lambda place, horizon, n=n_changed: 1.1 * usual(place) + (int(place) <= n), places=PLACES[:10])
    send("back-a", 1, times(1.1))
    send("back-a", 2, times(1.2))
    send("back-a", 3, times(1.1))
    assert screened() == in_week_3(same={"repeat": 0.9})


def test_an_unreadable_file_is_not_the_last_file(hub):
    send("ash-a", 1, times(1.1))
    write("hub/model-output/ash-a/2023-01-21-ash-a.csv", "no,forecasts\n1,2\n")
    send("ash-a", 3, times(1.1))
    assert screened() == in_week_3(ash={"repeat": 1})


def test_known_weeks_and_zeros_count_neither_as_repeats_nor_as_narrow(hub):
    observe(truth_rows(range(3), lambda place, week: 7 if place == "12" else 0))
    for week in (2, 3):
        known = rows_of(week, lambda place, horizon: 7, horizons=[-1], width=0)
        zeros = rows_of(week, times(0), places=PLACES[:-1])
        submit_rows("ash-a", [*known, *zeros, *rows_of(week, lambda place, horizon, w=week: 5 + w, places=["12"])])
    assert screened() == {}


def test_samples_are_screened_like_quantiles_and_points_have_no_width_to_lack(hub):
    send("quantile-a", 3, times(1), width=0)
    send("sample-a", 3, times(1), width=0, output_type="sample")
    send("mean-a", 3, times(1), output_type="mean")
    send("high-a", 3, times(10), output_type="mean")
    submit_rows("both-a", [*rows_of(3, times(1)), *rows_of(3, times(20), output_type="sample")])
    submit_rows("skewed-a", [*rows_of(3, times(1)), *rows_of(3, times(10), output_type="mean")])
    narrow = {"no width": 1}
    assert screened() == in_week_3(quantile=narrow, sample=narrow, high={"level": 9.99}, both={"level": 19.97})


def test_a_week_that_ends_after_the_deadline_is_never_used(hub):
    observe(truth_rows(range(6), lambda place, week: usual(place) * (10 if week >= 3 else 1)))
    send("steady-a", 3, times(1))
    send("seer-a", 3, times(10))
    assert screened() == in_week_3(seer={"level": 9.99})


@pytest.mark.parametrize("kept", ["in a column", "in snapshots", "in the hub"])
def test_the_version_of_the_deadline_is_used(kept, monkeypatch):
    make_hub()
    versions = {day_of(week) + timedelta(4): truth_rows(range(week + 1)) for week in range(12)}
    # Week 8 was first reported four times too high.
    versions[day_of(8) + timedelta(4)] = truth_rows(range(9), lambda at, week: usual(at) * (4 if week == 8 else 1))
    if kept == "in a column":
        observe([row | {"as_of": day} for day, rows in versions.items() for row in rows])
    else:
        observe(truth_rows(range(12)))
        for day, rows in versions.items():
            observe(rows, f"hub/auxiliary-data/target-data-archive/time-series_{day}.csv")
    if kept == "in the hub":
        monkeypatch.setattr(parts, "ROWS_AT_ONCE", 50)
    send("misled-a", 9, times(4))
    send("seer-a", 9, times(1))
    assert screened() == {("seer-a", day_of(9)): {"level": 4}}
    if kept == "in the hub":
        shutil.rmtree("hub")
        assert [finding.code for finding in from_store()] == ["not_screened"]


def test_todays_truth_does_not_fill_a_time_when_nothing_was_published():
    make_hub()
    observe([*truth_rows([0], as_of=day_of(1)), *truth_rows(range(9), as_of=day_of(9))])
    send("ash-a", 6, times(100))
    assert screened() == {None: (["flu"], [day_of(6)])}


def test_without_recent_truth_one_note_says_so(hub):
    for model in ("ash-a", "elm-a"):
        for week in (5, 6, 7):
            send(model, week, times(100 + week))
    # The last week ended 18 days before the first of these deadlines, and 25 before the second.
    figures = screened()
    assert figures.pop(None) == (["flu"], [day_of(6), day_of(7)])
    assert {day for _, day in figures} == {day_of(5)}


def test_a_nowcast_of_known_weeks_is_not_checked(hub):
    send("ash-a", 3, times(100), horizons=[-1])
    assert screened() == {None: (["flu"], [day_of(3)])}


def test_a_proportion_has_a_small_offset():
    make_hub("prop visits")
    observe(truth_rows(range(3), lambda place, week: 0.01, "prop visits"))
    send("ash-a", 3, lambda place, horizon: 0.1, target="prop visits")
    # (0.1 + 0.0001) / (0.01 + 0.0001). With an offset of 1 it would be 1.09.
    assert screened() == in_week_3(ash={"level": 9.91})


def test_negative_values_have_no_ratio(hub):
    observe(truth_rows(range(3), lambda place, week: usual(place) if place == "01" else -5))
    send("ash-a", 3, times(1), places=PLACES[:5])
    assert screened() == {}


def test_a_peak_is_passed_over():
    make_hub("peak flu")
    observe(truth_rows(range(3), target="peak flu"))
    send("ash-a", 3, times(100), target="peak flu")
    assert screened() == {}


def by_age(young, old):
    return [*rows_of(3, times(young), age_group="young"), *rows_of(3, times(old), age_group="old")]


def test_each_age_group_has_its_own_observation():
    make_hub(age_group=["young", "old"])
    old = truth_rows(range(3), lambda place, week: 50 * usual(place), age_group="old")
    observe([*truth_rows(range(3), age_group="young"), *old])
    submit_rows("right-a", by_age(1, 50))
    submit_rows("swapped-a", by_age(50, 1))
    assert {key: set(rules) for key, rules in screened().items()} == in_week_3(swapped={"level", "order"})


def test_age_groups_are_not_held_against_the_truth_of_all_ages(hub):
    make_hub(age_group=["young", "old"])
    submit_rows("ash-a", by_age(0.1, 0.2))
    assert screened() == {None: (["flu"], [day_of(3)])}


def test_forecasts_without_end_dates_are_dated_by_the_truth():
    make_hub(target_end_date=None)
    observe([row | {"date": row["date"] + timedelta(2)} for row in truth_rows(range(3))])
    send(
        "ash-a",
        3,
        lambda place, horizon: usual(place) * [1, 10, 10][horizon + 1],
        horizons=[-1, 0, 1],
        target_end_date=None,
    )
    assert list(screened()) == [("ash-a", day_of(3))]


def test_a_classic_hub_has_weekly_cumulative_and_daily_targets():
    days = [saturday(1) - timedelta(back) for back in range(14)]
    # Nothing is reported at weekends: 500 a week.
    for what in ("Incident Cases", "Incident Hospitalizations"):
        classic_truth("hub", {("DE", day): 100 * (day.weekday() < 5) for day in days}, what=what)
    classic_truth("hub", {("DE", saturday(1)): 9000}, what="Cumulative Deaths")
    monday = MONDAY + timedelta(14)

    def daily(value):
        starts = (f"{monday},{n} day ahead inc hosp,{monday + timedelta(n)},DE,quantile" for n in range(1, 15))
        return [f"{start},{level},{value + level}" for start in starts for level in LEVELS]

    def weekly(target, *medians):
        forecasts = (classic_rows(2, (m - 1, m, m + 1), horizon=h, target=target) for h, m in enumerate(medians, 1))
        return [line for lines in forecasts for line in lines]

    submit("hub", "fair-a", [*weekly("inc case", 510, 520), *weekly("cum death", 9100, 9200), *daily(70)])
    submit("hub", "cases-a", weekly("inc case", 5009))
    submit("hub", "deaths-a", weekly("cum death", 99))
    submit("hub", "daily-a", daily(500))
    # A day's forecast is held against the mean of seven days: 501.5 / (500 / 7 + 1).
    levels = {"cases-a": 10, "deaths-a": 90.01, "daily-a": 6.92}
    assert screened() == {(model, monday): {"level": level} for model, level in levels.items()}


LAYOUT = """\
forecasts:
  - files: entries/{team}/*.csv
    columns: {model: "{team}", target: flu, location: "{location}", forecast_date: "{reference_date}",
      horizon: "{horizon}", target_end_date: "{target_end_date}", output_type: "{output_type}",
      output_type_id: "{output_type_id}", value: "{value}"}
truth:
  - files: counts.csv
    columns: {target: flu, location: "{location}", target_end_date: "{date}", observed: "{value}"}
"""


def test_a_declared_hub(cli):
    layout = write("my layout.yaml", LAYOUT)
    observe(truth_rows(range(3)), "hub/counts.csv")
    write_rows("hub/entries/ash/one.csv", rows_of(2, times(1.1)))
    write_rows("hub/entries/ash/two.csv", rows_of(3, times(1.1)))
    write_rows("hub/entries/elm/all.csv", [*rows_of(2, times(1)), *rows_of(3, times(10))])
    assert screened(layout) == {("ash", day_of(3)): {"repeat": 1}, ("elm", day_of(3)): {"level": 9.99}}
    assert drawn(cli, from_files(layout=layout)[0].message) == {("ash", day_of(2)), ("ash", day_of(3))}


def test_a_table_with_its_own_observations():
    rows = [*rows_of(1, times(1.1)), *rows_of(3, times(10))]
    hubeval.ingest(write_rows("mine.csv", [row | {"observed": usual(row["location"])} for row in rows]), model="mine")
    (finding,) = from_store()
    assert [(oddity.rule, round(oddity.figure)) for oddity in finding.values["odd"].oddities] == [("level", 10)]


def test_a_store_is_screened_in_its_latest_round_and_never_in_its_derived_models(hub):
    for model in ("ash-a", "elm-a"):
        send(model, 2, times(10))
        send(model, 3, times(20))
    hubeval.ingest("hub")
    hubeval.ensemble()
    assert [(*finding.models, finding.values["odd"].day) for finding in from_store()] == [
        ("ash-a", day_of(3)),
        ("elm-a", day_of(3)),
    ]
    assert [finding.models for finding in from_store(days=[day_of(2)], models=["elm-a", "unknown"])] == [["elm-a"]]
    assert from_store(days=[]) == []


def test_a_file_outside_the_hub_replaces_the_hubs_own(hub):
    send("ash-a", 3, times(100))
    assert from_files([write_rows("new/2023-01-28-ash-a.csv", rows_of(3, times(1)))]) == []


def test_what_cannot_be_read_is_left_to_the_gate(hub):
    assert from_files([write("2023-01-28-ash-a.csv", "no,forecasts\n1,2\n")]) == []
    path = send("ash-a", 3, times(100))
    write("hub/target-data/time-series.csv", "nothing,useful\n1,2\n")
    assert [problem.kind for problem in from_files([path])] == ["not checked"]


def drawn(cli, message):
    """Run the message's commands. Gives the models and rounds that its picture has."""
    words = shlex.split(message.split("To draw it: ")[1])
    while "&&" in words:
        end = words.index("&&")
        outcome = cli(*words[1:end])
        assert outcome.code == 0, outcome.err
        words = words[end + 1 :]
    outcome = cli(*words[1:], "-o", "picture.json")
    assert outcome.code == 0, outcome.err
    pairs = zip(words[3::2], words[4::2], strict=True)
    options = {"where": []}
    for flag, value in pairs:
        options[flag[2:]] = [*options["where"], value] if flag == "--where" else value
    return set(hubeval.plot("forecasts", **options).select("model", "forecast_date").rows())


@pytest.mark.parametrize("output_type", ["quantile", "sample", "mean"])
def test_the_commands_draw_the_submission_before_it_has_any_truth(cli, output_type):
    target = "flu's cases, $(all)"
    make_hub(target)
    observe(truth_rows(range(3), target=target))
    send("elm-a", 1, times(1), target=target)
    send("ash-a", 3, times(10), target=target, output_type=output_type)
    hubeval.ingest("hub", store="my store")
    with reading(Path("my store")) as store:
        (finding,) = screen_rounds(store)
    assert drawn(cli, finding.hint) == {("ash-a", day_of(3))}
    assert drawn(cli, from_files()[0].message) == {("ash-a", day_of(3))}


def test_the_commands_draw_a_file_that_is_not_in_the_hub(hub, cli):
    send("ash-a", 2, times(1.1))
    send("ash-a", 3, times(1.2))
    (repeat,) = from_files([write_rows("out box/2023-01-28-ash-a.csv", rows_of(3, times(1.1)))])
    assert drawn(cli, repeat.message) == {("ash-a", day_of(2)), ("ash-a", day_of(3)), ("ash-a-new", day_of(3))}
    (of_new_team,) = from_files([write_rows("2023-01-28-elm-a.csv", rows_of(3, times(10)))])
    assert drawn(cli, of_new_team.message) == {("elm-a-new", day_of(3))}


def test_validate_passes_an_odd_file_and_prints_its_command_on_one_line(hub, cli, monkeypatch):
    path = send("ash-a", 3, times(10))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "60")
    outcome = cli("validate", path)
    assert outcome.code == 0
    assert outcome.out.splitlines().count(from_files()[0].command) == 1


def odd_in_changes():
    hubeval.ingest("hub")
    return hubeval.changes().filter(change="odd").select("model", "forecast_date").rows()


def test_changes_screens_what_is_new_or_edited(hub):
    send("ash-a", 1, times(10))
    send("ash-a", 2, times(20))
    send("elm-a", 1, times(1))
    assert odd_in_changes() == [("ash-a", day_of(2))]
    send("elm-a", 1, times(100))
    send("ash-a", 3, times(30))
    assert odd_in_changes() == [("elm-a", day_of(1)), ("ash-a", day_of(3))]
    weekly = hubeval.changes().filter(change="odd", model="ash-a")
    hubeval.ingest("hub", store="fresh")
    assert weekly.equals(hubeval.changes(store="fresh").filter(change="odd"))


def test_changes_names_three_and_keeps_their_names_as_text(hub, cli):
    models = ["ash-```<b>", "elm-a", "fir-a", "oak-a"]
    for power, model in enumerate(models, 1):
        send(model, 3, times(7.0 ** (2 * power - 5)))
    hubeval.ingest("hub", store="my store")
    lines = cli("changes --store", "my store").out.splitlines()
    start = next(number for number, line in enumerate(lines) if line.startswith("- **Screening:**"))
    assert r"ash-\`\`\`\<b\> of 2023-01-28 looks odd for flu: its level" in lines[start]
    assert lines[start].endswith("For 1 more, see the whole list.")
    assert (lines[start + 1], lines[start + 5]) == ("  ```sh", "  ```")
    assert drawn(cli, f"To draw it: {lines[start + 2]}") == {(models[0], day_of(3))}


def test_the_report_has_the_warning_without_the_command(hub):
    send("ash-a", 1, times(1))
    hubeval.ingest("hub")
    send("ash-a", 3, times(10))
    hubeval.ingest("hub")
    hubeval.report(output="report.html")
    text = dict(data_of("report.html")["changes"])["Screening"]
    assert text.startswith("ash-a of 2023-01-28 looks odd")
    assert "hubeval" not in text


def test_a_kept_account_names_the_store_as_seen_from_the_working_folder(hub, cli, monkeypatch):
    send("ash-a", 1, times(1))
    send("ash-a", 3, times(10))
    assert cli("evaluate hub --into results").code == 0
    assert "--store results/store\n" in Path("results/changes.md").read_text()
    monkeypatch.chdir("results")
    assert cli("run hubeval.yaml").code == 0
    assert "--store store\n" in Path("changes.md").read_text()


@settings(max_examples=8)
@given(
    factors=st.dictionaries(
        st.tuples(st.sampled_from(["ash-a", "elm-a", "fir-a", "oak-a"]), st.integers(1, 3)),
        st.sampled_from([0.1, 1, 2.5, 4, 50]),
        min_size=5,
    )
)
def test_a_file_is_odd_just_when_the_rules_say_so(factors):
    for folder in ("hub", "hubeval-store"):
        shutil.rmtree(folder, ignore_errors=True)
    make_hub()
    observe(truth_rows(range(3)))
    expected = {}
    for (model, week), factor in factors.items():
        send(model, week, times(factor), places=["10"])
        others = pl.Series([float(f) for (other, w), f in factors.items() if w == week and other != model])
        is_vouched_for = len(others) == 3 and 1 / 2 <= factor / others.median() <= 2
        last_week = max((w for other, w in factors if other == model and w < week), default=None)
        fired = {
            "level": not 1 / 3 < factor < 3 and not is_vouched_for,
            "repeat": factors.get((model, last_week)) == factor,
        }
        if any(fired.values()):
            expected[model, day_of(week)] = {rule for rule in fired if fired[rule]}
    assert {key: set(figures) for key, figures in screened().items()} == expected
