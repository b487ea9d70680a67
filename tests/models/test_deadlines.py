"""No forecast learns what came out after it was due."""

import json
import shutil
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.models.truth_versions import usual_delay
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from tests.builders import hubverse_task, write
from tests.models.simulated import LEVELS, forecasts_of, simulate, stored, week

TODAY = week(9)
END = pl.col("target_end_date")
CALLS = [
    ("postprocess", {}, "noisy+post"),
    ("postprocess", {"method": "qra"}, "noisy+post"),
    ("ensemble", {"method": "auto"}, "ensemble-auto"),
    ("ensemble", {"method": "weighted"}, "ensemble-weighted"),
    ("backtest", {"model": "rw"}, "rw"),
]


def tripled(truth, where):
    return truth.with_columns(observed=pl.when(where).then(3 * pl.col("observed")).otherwise("observed"))


def today(store, step, options, model, **more):
    getattr(hubeval, step)(store=store, **options, **more)
    forecasts = forecasts_of(store, model).filter(forecast_date=TODAY)
    assert forecasts.height
    return forecasts


def hub_of(name, forecasts, truth, due):
    """A hubverse hub whose rounds are dated on the day that a week ends."""
    dates = {
        column: sorted(map(str, set(forecasts[ours])))
        for column, ours in (("reference_date", "forecast_date"), ("target_end_date", "target_end_date"))
    }
    task = hubverse_task({"quantile": list(LEVELS)}, location=["DE", "IS"], horizon=[1], **dates)
    round_ = {
        "round_id_from_variable": True,
        "round_id": "reference_date",
        "model_tasks": [task],
        "submissions_due": due,
    }
    write(f"{name}/hub-config/tasks.json", json.dumps({"rounds": [round_]}))
    for (model, day), rows in forecasts.group_by("model", "forecast_date"):
        rows = rows.rename(
            {"forecast_date": "reference_date", "quantile_level": "output_type_id", "predicted": "value"}
        )
        text = rows.drop("model").with_columns(target=pl.lit("flu"), output_type=pl.lit("quantile")).write_csv()
        write(f"{name}/model-output/{model}/{day}-{model}.csv", text)
    write(
        f"{name}/target-data/time-series.csv",
        truth.rename({"observed": "observation"}).with_columns(target=pl.lit("flu")).write_csv(),
    )
    hubeval.ingest(name, store=(store := Path(f"{name}-store")))
    return store


def window(end):
    return {"relative_to": "reference_date", "start": -6, "end": end}


def copies_of(stores):
    """The module's stores are shared, and every step writes."""
    return [shutil.copytree(store, Path(store.name)) for store in stores]


@pytest.fixture(scope="module")
def published_late(tmp_path_factory):
    """Two stores that differ only in week 8, whose count comes out after the next round's deadline."""
    folder = tmp_path_factory.mktemp("late")
    forecasts, truth = simulate(weeks=10, horizons=(1,))
    truth = truth.with_columns(as_of=END + timedelta(5))
    return [
        hub_of(folder / name, forecasts, rows, window(-3))
        for name, rows in (("a", truth), ("b", tripled(truth, week(8) == END)))
    ]


@pytest.mark.parametrize(("step", "options", "model"), CALLS, ids=str)
def test_a_count_published_between_the_deadline_and_the_rounds_date_is_not_used(published_late, step, options, model):
    real, other = copies_of(published_late)
    call = step, options, model
    for known in ({}, {"as_known": True}):
        assert today(real, *call, **known).equals(today(other, *call, **known))
    assert not today(real, *call, lag=2).equals(today(other, *call, lag=2)), "published on the deadline itself"


@pytest.mark.parametrize(("step", "options", "model"), CALLS, ids=str)
def test_lag_keeps_last_week_out_where_there_are_no_versions(step, options, model):
    forecasts, truth = simulate(weeks=10, horizons=(1,))
    real, other = stored(forecasts, truth), stored(forecasts, tripled(truth, week(8) == END))
    assert today(real, step, options, model, lag=7).equals(today(other, step, options, model, lag=7))
    assert not today(real, step, options, model, lag=6).equals(today(other, step, options, model, lag=6))


@pytest.mark.parametrize(("step", "options", "model"), [CALLS[0], CALLS[2]], ids=str)
def test_auto_uses_no_later_revision_unless_told_to(step, options, model):
    forecasts, truth = simulate(weeks=10, horizons=(1,))
    first = truth.with_columns(as_of=END + timedelta(3))
    revised = tripled(truth.filter(END < TODAY), True).with_columns(as_of=TODAY + timedelta(1))
    real, other = stored(forecasts, first), stored(forecasts, pl.concat([first, revised]))
    assert today(real, step, options, model).equals(today(other, step, options, model))
    assert not today(real, step, options, model).equals(today(other, step, options, model, as_known=False))


@pytest.fixture(scope="module", params=[range(1, 6), range(10, 13)], ids=["after the last", "before the first"])
def with_some_snapshots(request, tmp_path_factory):
    """Two stores that differ only in week 8, which is outside the weeks that have snapshots."""
    folder = tmp_path_factory.mktemp("snapshots")
    forecasts, truth = simulate(weeks=10, horizons=(1,))
    stores = []
    for name, rows in (("a", truth), ("b", tripled(truth, week(8) == END))):
        named = rows.rename({"observed": "observation"}).with_columns(target=pl.lit("flu"))
        for n in request.param:
            snapshot = named.filter(week(n) >= END).write_csv()
            write(folder / name / f"target-data/archive/time-series_{week(n) + timedelta(5)}.csv", snapshot)
        stores.append(hub_of(folder / name, forecasts, rows, window(-3)))
    return stores


@pytest.mark.parametrize(("step", "options", "model"), CALLS, ids=str)
def test_values_that_stand_in_for_versions_come_out_as_late_as_those_do(with_some_snapshots, step, options, model):
    stores = copies_of(with_some_snapshots)
    real, other = (today(store, step, options, model) for store in stores)
    assert real.equals(other)
    assert not today(stores[0], step, options, model, lag=2).equals(today(stores[1], step, options, model, lag=2))


def test_one_late_snapshot_says_nothing_of_the_delay():
    versions = pl.DataFrame({"target_end_date": [week(0), week(1)], "observed": 1.0})
    assert [usual_delay(versions.with_columns(as_of=week(1) + timedelta(days))) for days in (5, 300)] == [5, 0]


@pytest.mark.parametrize(("step", "options", "model"), CALLS[:4], ids=str)
@pytest.mark.parametrize("versions", [False, True])
def test_a_month_that_is_dated_by_its_first_day_counts_once_it_has_ended(versions, step, options, model):
    forecasts, truth = simulate(weeks=10, horizons=(0, 1))
    months = {week(n): date(2021 + n // 12, n % 12 + 1, 1) for n in range(-2, 13)}
    made = pl.col("forecast_date").replace(months) + timedelta(9)
    forecasts, truth = forecasts.with_columns(END.replace(months), made), truth.with_columns(END.replace(months))
    truth = truth.with_columns(as_of=END + timedelta(3)) if versions else truth

    def last_round(changed):
        getattr(hubeval, step)(store=(store := stored(forecasts, tripled(truth, changed == END))), **options)
        return forecasts_of(store, model).filter(forecast_date=date(2021, 10, 10))

    real = last_round(date.min)
    assert real.equals(last_round(date(2021, 10, 1)))
    assert not real.equals(last_round(date(2021, 9, 1)))


@pytest.mark.parametrize("known", [None, True])
def test_a_category_counts_once_its_number_is_published(known):
    chances = {"good": 0.9, "bad": 0.2}
    rows = [
        (model, week(n), week(n + 1), "pmf", label, chance if label == "up" else 1 - chance, "up")
        for model, chance in chances.items()
        for n in range(10)
        for label in ("down", "up")
    ]
    names = ["model", "forecast_date", "target_end_date", "output_type", "output_type_id", "predicted", "observed"]
    forecasts = pl.DataFrame(rows, names, orient="row")
    truth = pl.DataFrame({"target_end_date": map(week, range(12)), "observed": 5.0}).with_columns(
        as_of=END + timedelta(5)
    )

    def weighted(changed):
        label = pl.when(changed == END).then(pl.lit("down")).otherwise("observed")
        store = stored(forecasts.with_columns(observed=label), truth)
        hubeval.ensemble(store=store, method="weighted", lag=3, as_known=known)
        return (
            forecasts_of(store, "ensemble-weighted", output_type="pmf").filter(forecast_date=TODAY)["predicted"].item()
        )

    assert weighted(week(8)).to_list() == weighted(week(9)).to_list() != weighted(week(7)).to_list()


def test_what_was_assumed_is_said_with_its_option(cli):
    forecasts, truth = simulate(weeks=3, horizons=(1,))
    store = hub_of("hub", forecasts, truth.with_columns(as_of=END + timedelta(4)), window(-3))
    findings = cli("postprocess --store", store).findings
    assert findings.one("deadline_from_hub") == {"lags": [3]}
    assert findings.one("learnt_as_known") == {"targets": ["flu"], "learner": "auto"}
    assert "--no-trend" in [finding.hint for finding in findings]
    findings = cli("postprocess --store", stored(forecasts, truth)).findings
    assert "learnt_without_versions" in findings
    assert "deadline_is_forecast_date" in findings
    assert "learnt_from_revised_values" in cli("postprocess --method cqr --store", store).findings
    findings = cli("postprocess --lag 1 --no-trend --no-as-known --min-history 1 --store", store).findings
    assert [finding.code for finding in findings if finding.severity == "choice"] == []
    assert "learnt_without_versions" not in findings


def test_versions_that_begin_after_the_forecasts_do_not_stop_auto_from_learning(cli):
    forecasts, truth = simulate(weeks=10, horizons=(1,))
    again = tripled(truth.filter(END.max() == END), True).with_columns(as_of=week(41))
    store = stored(forecasts, pl.concat([truth.with_columns(as_of=week(40)), again]))
    assert "learnt_as_known_in_part" in cli("postprocess --store", store).findings
    assert today(store, *CALLS[0]).equals(today(stored(forecasts, truth), *CALLS[0]))
    assert hubeval.postprocess(store=store, as_known=True)["adjusted"].sum() == 0


def rounds(*windows):
    listed = [
        {"round_id_from_variable": True, "round_id": "reference_date", "submissions_due": due}
        | {"model_tasks": [hubverse_task({"mean": None}, reference_date=dates)]}
        for dates, due in windows
    ]
    return HubverseConfig.parse({"rounds": listed}, {}).about.lags


TWO = ["2023-01-07", "2023-01-14"]


@pytest.mark.parametrize(
    ("config", "lags"),
    [
        ([(TWO, window(-3))], {"usual": 3}),
        ([(TWO, window(2))], {"usual": -2}),
        (
            [(TWO, window(-3)), (["2023-01-21"], {"start": "2023-01-01", "end": "2023-01-16"})],
            {"usual": 3, "2023-01-21": 5},
        ),
        ([(TWO, window(360))], {}),
        ([(TWO, {"start": "2022-01-01", "end": "2022-06-01"})], {}),
        ([(TWO, None)], {}),
        ([(TWO, window("soon"))], {}),
    ],
)
def test_deadlines_come_from_windows_that_can_be_one(config, lags):
    assert rounds(*config) == lags


def test_a_comparison_says_which_methods_learnt_from_revised_values(cli):
    forecasts, truth = simulate(weeks=4, horizons=(1,))
    again = tripled(truth.filter(END.max() == END), True).with_columns(as_of=week(41))
    store = stored(forecasts, pl.concat([truth.with_columns(as_of=week(40)), again]))
    findings = cli("ensemble --compare --method auto,weighted --store", store).findings
    assert "learnt_as_known_in_part" in findings
    assert findings.one("learnt_from_revised_values")["beside_auto"]
    findings = cli("ensemble --compare --method weighted --store", store).findings
    assert not findings.one("learnt_from_revised_values")["beside_auto"]
