"""What a hub's recipe may ask: a method for each output type, given weights, and whole counts."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import hubeval
from hubeval.models.ensembles.methods import Members, ensemble_method
from hubeval.schema.targets import Target
from tests.builders import LEVELS, described, hubverse_config, hubverse_rows, hubverse_task, submit_rows, time_series

VALUES = {"ash-one": (1.2, 2.1, 3.3), "elm-one": (1.7, 2.5, 3.4), "oak-one": (7, 8, 9)}
RISES = {"ash-one": 0.1, "elm-one": 0.2, "oak-one": 0.9}


@pytest.fixture
def _hub():
    tasks = [
        described(hubverse_task({"quantile": list(LEVELS), "median": None, "mean": None}), target_units="count"),
        described(hubverse_task({"quantile": list(LEVELS)}, "visits"), target_units="percent"),
        hubverse_task({"pmf": ["rise", "fall"]}, "change", "nominal"),
    ]
    hubverse_config("hub", tasks)
    time_series({"2023-01-14": 3})
    for model, values in VALUES.items():
        quantiles = dict(zip(LEVELS, values, strict=True))
        rows = [*hubverse_rows(quantiles), *hubverse_rows(quantiles, target="visits")]
        rows += [*hubverse_rows({"NA": values[1]}, "median"), *hubverse_rows({"NA": values[0] + 0.7}, "mean")]
        submit_rows(
            model, [*rows, *hubverse_rows({"rise": RISES[model], "fall": 1 - RISES[model]}, "pmf", target="change")]
        )
    hubeval.ingest("hub")


def values_of(output_type, target="flu"):
    where = ["model=ours", f"output_type={output_type}", f"target_type={target}"]
    return hubeval.export("forecasts", where=where)["predicted"].to_list()


@pytest.mark.usefixtures("_hub")
def test_each_output_type_has_its_method_and_the_others_are_left_out(cli):
    done = cli("ensemble --name ours --method quantile=median,pmf=mean,cdf=mean")
    assert values_of("quantile") == [1.7, 2.5, 3.4]
    assert sorted(values_of("pmf", "change")) == pytest.approx([0.4, 0.6])
    assert done.findings.one("output_types_without_method")["output_types"] == ["median", "mean"]
    assert done.findings.one("method_without_forecasts")["output_types"] == ["cdf"]


@pytest.mark.usefixtures("_hub")
@pytest.mark.parametrize("method", ["median,pmf=mean", "pmf=mean,median", "weighted-median,pmf=mean"])
def test_a_method_without_a_type_is_for_the_rest(cli, method):
    methods = dict(cli(f"ensemble --method {method}").table.select("output_type", "method").rows())
    general = method.replace("pmf=mean", "").strip(",")
    assert methods == {"pmf": "mean", "quantile": general, "median": general, "mean": general}
    assert f"ensemble-{general}" in hubeval.status(models=True)["model"]


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ("--method quantiles=mean", "Did you mean 'quantile'?"),
        ("--method pmf=meen", "Did you mean 'mean'?"),
        ("--method pmf=qra", "it does not apply to such forecasts"),
        ("--method pmf=mean,pmf=median", "names an output type twice"),
        ("--method mean,median,pmf=mean", "--method takes one value"),
        ("--method pmf=mean --compare", "without an output type"),
        ("--members list.csv --include hub", "Leave out --include"),
        ("--members-output list.md", "must end in one of"),
        ("--members-output list.csv -o list.csv", "name the same file"),
    ],
)
def test_options_that_do_not_go_together_are_refused(cli, options, error):
    done = cli(f"ensemble {options}")
    assert done.code == 2
    assert error in done.err


@pytest.mark.usefixtures("_hub")
@pytest.mark.parametrize(("rounding", "quantiles"), [("outward", [1, 3, 4]), ("nearest", [2, 2, 3])])
def test_only_counts_are_rounded(cli, rounding, quantiles):
    done = cli(f"ensemble --name ours --rounding {rounding}")
    assert values_of("quantile") == quantiles
    assert values_of("median") == [quantiles[1]]
    assert values_of("mean") == [2]
    assert values_of("quantile", "visits") == [1.7, 2.5, 3.4]
    assert sorted(values_of("pmf", "change")) == pytest.approx([0.2, 0.8])
    assert done.findings.one("only_counts_rounded")["targets"] == ["visits"]


@pytest.mark.usefixtures("_hub")
def test_rounding_stays_within_the_bounds():
    hubeval.ensemble(name="ours", rounding="outward", minimum=1.5, maximum=3.5)
    assert values_of("quantile") == [2, 3, 3]


@pytest.mark.parametrize(
    ("target", "is_whole"),
    [
        (Target("wk inc flu hosp", kind="count", units="count"), True),
        (Target("Cumulative Deaths", kind="level", units="count"), True),
        (Target("beds occupied", kind="level", units="patients"), True),
        (Target("Cases"), True),
        (Target("wk inc flu hosp rate", kind="count"), False),
        (Target("ILI incidence", kind="count", units="cases per 100,000"), False),
        (Target("wastewater", kind="level", units="copies per litre"), False),
        (Target("prop ed visits"), False),
        (Target("peak week", kind="category", units="count"), False),
    ],
)
def test_rates_and_shares_are_no_counts(target, is_whole):
    assert target.is_whole_by_nature == is_whole


def test_samples_are_pooled_by_their_weights():
    samples = pl.DataFrame(
        {"model": ["a"] * 6 + ["b"] * 6, "sample_id": [*range(6)] * 2, "predicted": [1] * 6 + [5] * 6}
    )
    pooled = hubeval.ensemble(samples, members={"model": ["a", "b"], "weight": [3, 1]}, method="linear-pool")
    assert sorted(pooled["predicted"]) == [1] * 6 + [5] * 2


MEMBER = st.tuples(st.lists(st.integers(0, 50), min_size=3, max_size=3).map(sorted), st.integers(1, 4))


@pytest.mark.parametrize("method", ["mean", "median", "linear-pool"])
@given(members=st.lists(MEMBER, min_size=1, max_size=5))
def test_a_whole_weight_counts_as_so_many_copies_of_the_member(method, members):
    values = np.array([[quantiles for quantiles, _ in members]], float)
    weights = np.array([[weight for _, weight in members]])
    copies = np.repeat(values, weights[0], axis=1)
    combine = ensemble_method(method).combine
    weighted = combine(Members("quantile", values, weights / 7, np.array(LEVELS)))
    copied = combine(Members("quantile", copies, np.full(copies.shape[:2], np.nan), np.array(LEVELS)))
    assert weighted == pytest.approx(copied, abs=1e-6)


@pytest.mark.parametrize("method", ["auto", "weighted", "qra"])
def test_the_latest_round_alone_is_as_among_all_when_the_members_change(method):
    random = np.random.default_rng(1)
    days = pl.date_range(pl.date(2023, 1, 2), pl.date(2023, 4, 17), "1w", eager=True)
    rows = [
        {"model": model, "location": location, "forecast_date": day, "quantile_level": level}
        | {"observed": 100 + week, "predicted": 100 + week + shift + 20 * (level - 0.5)}
        for week, day in enumerate(days)
        for location in "xyz"
        for model, shift in zip("abc", random.normal([-5, 5, 30], 4), strict=True)
        for level in LEVELS
    ]
    table = pl.DataFrame(rows).with_columns(target_end_date=pl.col("forecast_date").dt.offset_by("5d"))
    is_listed = (pl.col("model") != "c") | (pl.col("forecast_date") > days[10])
    members = table.select("model", "forecast_date").unique().filter(is_listed)
    whole = hubeval.ensemble(table, members=members, method=method)
    latest = hubeval.ensemble(table, members=members, method=method, where="forecast_date=last:1")
    assert_frame_equal(latest, whole.filter(forecast_date=days[-1]), rel_tol=1e-9)
