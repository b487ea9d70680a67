"""Files, wrong calls, and stores that lack something."""

from pathlib import Path

import pytest

import hubeval
from hubeval.errors import HubevalError
from hubeval.options.choices import PLOT_KINDS
from tests.builders import process
from tests.plots import stores

KINDS = [kind for kind in PLOT_KINDS if kind != "postprocess"]
CALIBRATION = {"interval-coverage", "quantile-coverage", "pit"}
DATED = {"forecasts", "time", "horizon"}
REFUSED = {
    "points": {*CALIBRATION, "components"},
    "binary": {*CALIBRATION, "components", "forecasts"},
    "categories": {*CALIBRATION, "components", "forecasts", "correlations"},
    "no dates": DATED,
    "nothing but models": {*DATED, "heatmap", "boxplot"},
    "one model": {"pairwise", "ranking", "standardised-rank", "boxplot"},
    "no truth": set(KINDS) - {"availability", "forecasts"},
    "no usual levels": {"components", "interval-coverage"},
}


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<svg")])
def test_the_same_store_gives_the_same_bytes_in_any_process(store, suffix, start):
    hubeval.plot("forecasts", store=store, output=f"before.{suffix}", panels=1)
    hubeval.plot("pairwise", store=store, output=f"here.{suffix}")
    assert process("plot", "pairwise", "--store", store, "-o", f"there.{suffix}").returncode == 0
    here = Path(f"here.{suffix}").read_bytes()
    assert here.startswith(start)
    assert here == Path(f"there.{suffix}").read_bytes()


def test_the_default_file_is_named_for_the_kind_and_nothing_is_printed(cli, store):
    outcome = cli("plot components --store", store)
    assert (outcome.code, outcome.out) == (0, "")
    assert Path("components.png").stat().st_size > 10_000


@pytest.mark.parametrize("name", stores.odd_tables())
def test_every_kind_suits_an_odd_store_or_says_why_not(odd_store, name):
    refused = set()
    for kind in KINDS:
        try:
            assert hubeval.plot(kind, store=odd_store(name), output="chart.json").height > 0, kind
        except HubevalError:
            refused.add(kind)
    assert refused == REFUSED.get(name, set()) | (set() if name in ("binary", "categories") else {"reliability"})


@pytest.mark.parametrize("name", stores.odd_tables())
def test_boxes_by_horizon_suit_an_odd_store_or_say_why_not(odd_store, name):
    options = {"by": "horizon", "store": odd_store(name), "output": "chart.json"}
    if REFUSED.get(name, set()) & {"boxplot", "horizon"}:
        with pytest.raises(HubevalError):
            hubeval.plot("boxplot", **options)
    else:
        assert hubeval.plot("boxplot", **options).height > 0


@pytest.mark.parametrize(
    ("call", "code", "message"),
    [
        ("plot rankings", 2, "Did you mean 'ranking'?"),
        ("plot scores -o scores.gif", 2, "must end in .png"),
        ("plot scores --shares", 2, "It goes with components"),
        ("plot scores --facet locaton", 2, "Did you mean 'location'?"),
        ("plot heatmap --by wis", 2, "--metric wis"),
        ("plot heatmap --by n_levels --relative", 2, "Choose from: target_type, location"),
        ("plot heatmap --metric wis,bias", 2, "draws one metric"),
        ("plot boxplot --by location", 2, "by model or by horizon"),
        ("plot boxplot --where location=DE --where forecast_date=last:1", 1, "no facet has more than one"),
        ("plot ranking --metric bias", 2, "never negative"),
        ("plot ranking --baseline nobody", 2, "no such model"),
        ("plot horizon --baseline nobody", 2, "no such model"),
        ("plot pit --scale log", 2, "takes no scale"),
        ("plot forecasts --horizon 9", 1, "They have: 1, 2."),
        ("plot forecasts --where horizon>9", 1, "no forecast matches"),
        ("plot ranking --eval-set recnt", 2, "Did you mean 'recent'?"),
        ("plot ranking --ensemble nobody", 2, "no such model"),
        ("plot ranking --width 20", 2, "the minimum is 300"),
        ("plot reliability", 1, "plot interval-coverage"),
        ("plot postprocess", 1, "hubeval postprocess"),
        ("report -o report.pdf", 2, "must end in .html"),
        ("report --metric crps", 2, "not a score for quantile forecasts"),
        ("report --where wis<3", 2, "by their scores"),
        ("report --where horizon>9", 1, "no forecast matches"),
    ],
)
def test_a_wrong_call_says_what_to_do_and_writes_nothing(cli, store, call, code, message):
    outcome = cli(call, "--store", store)
    assert (outcome.code, list(Path().iterdir())) == (code, [])
    assert message in outcome.err
