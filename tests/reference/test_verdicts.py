"""The verdicts on real hubs, and how well they hold in the next half-year."""

import polars as pl
import pytest

import hubeval
from benchmarks import verdicts


@pytest.mark.parametrize(
    ("hub", "ensemble", "targets", "verdict"),
    [
        ("flusight", "FluSight-ensemble", ["wk inc flu hosp"], "better"),
        ("europe", "EuroCOVIDhub-ensemble", ["Cases", "Deaths", "Hospitalizations"], "better"),
        ("us-covid", "CovidHub-ensemble", ["wk inc covid hosp"], "unclear"),
    ],
)
def test_the_ensemble_against_the_baseline_on_the_log_scale(real_store, hub, ensemble, targets, verdict):
    table = hubeval.leaderboard(store=real_store(hub), where={"target_type": targets}).filter(model=ensemble)
    assert dict(table.select("target_type", "log_verdict_baseline").rows()) == dict.fromkeys(targets, verdict)


def test_on_the_log_scale_many_verdicts_are_clear_and_few_are_wrong(real_store):
    by_target = verdicts.half_years(real_store("europe"), "log")
    claims = pl.concat(verdicts.checked_claims(periods, test_decides=False) for periods in by_target)
    clear = claims.filter(pl.col("verdict") != "unclear")
    assert 100 * clear.height / claims.height >= verdicts.LEAST_CLEAR
    is_reversed = (pl.col("verdict") == "better") != (pl.col("next_skill") < 1)
    assert 100 * clear.select(is_reversed.mean()).item() <= verdicts.MOST_REVERSED
    periods = [period for periods in by_target for period in periods]
    shuffled = verdicts.shuffled_claims(periods, run=4, shuffles=3, test_decides=False)
    assert 100 * (shuffled["verdict"] != "unclear").mean() <= verdicts.MOST_FALSE_ALARMS
