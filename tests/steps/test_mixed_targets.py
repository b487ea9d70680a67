"""`summarise` warns where a group averages the scores of several targets."""

import pytest

import hubeval
from tests.builders import LEVELS, write_rows


@pytest.fixture(autouse=True)
def _store(_own_folder):
    """The medians are off by 100 admissions, and by 0.5 of visits. Each target has a region of its own."""
    rows = [
        {"model": "m", "target": target, "region": region, "horizon": 1, "quantile": level}
        | {"predicted": size * level, "observed": size}
        for target, region, size in (("admissions", "north", 200), ("visits", "south", 1))
        for level in LEVELS
    ]
    hubeval.ingest(write_rows("t.csv", rows))


@pytest.mark.parametrize(
    "more", ["horizon", "model", "quantile_level", "interval_range", "model --correlations", "model --metric bias,wis"]
)
def test_mixed_targets_get_a_warning(cli, more):
    mixed = cli(f"summarise --by {more}").findings.one("summary_mixes_targets")
    assert mixed["targets"] == ["admissions", "visits"]


def test_the_result_is_still_the_mean_over_both(cli):
    assert cli("summarise --by horizon --metric ae_median").table.to_dicts() == [
        {"horizon": 1, "n": 2, "ae_median": 50.25}
    ]


@pytest.mark.parametrize(
    "command",
    [
        "summarise",
        "summarise --by horizon,target_type",
        "summarise --by region",
        "summarise --by horizon --where target_type=visits",
        "summarise --by horizon --where region=north",
        "summarise --by horizon --metric bias,interval_coverage_50",
        "summarise --by quantile_level --metric quantile_coverage,interval_coverage",
        "summarise --by model --as point --metric ape",
        "calibration coverage --by model",
    ],
)
def test_harmless_groups_get_none(cli, command):
    result = cli(command)
    assert (result.code, "summary_mixes_targets" in result.findings) == (0, False)
