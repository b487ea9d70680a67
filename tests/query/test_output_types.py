from types import SimpleNamespace

import pytest

from hubeval.query.output_types import main_output_type, models_without, ranked_output_type


def part(output_type, models, scoreable=1):
    """`models` has one letter for each."""
    return SimpleNamespace(output_type=output_type, models=list(models), scoreable=scoreable)


@pytest.mark.parametrize(("with_quantiles", "ranked"), [("a", "sample"), ("ab", "quantile")])
def test_only_a_leaderboard_passes_over_a_type_with_under_half_the_models(with_quantiles, ranked):
    parts = [part("sample", "ab"), part("sample", "cd"), part("quantile", with_quantiles)]
    assert (main_output_type(parts), ranked_output_type(parts, None)) == ("quantile", ranked)


def test_a_table_passes_over_a_type_with_no_observations():
    assert main_output_type([part("quantile", "ab", scoreable=0), part("sample", "a")]) == "sample"


def test_the_metric_comes_before_both_preferences():
    parts = [part("quantile", "abcd"), part("pmf", "a", scoreable=0)]
    assert main_output_type(parts, ["rps"]) == ranked_output_type(parts, "rps") == "pmf"


def test_a_type_with_coverage_has_that_of_any_interval():
    parts = [part("quantile", "a", scoreable=0), part("pmf", "a")]
    assert main_output_type(parts, ["interval_coverage_72"]) == "quantile"


def test_models_without_the_type_are_listed():
    assert models_without([part("sample", "dca"), part("quantile", "ab")], "quantile") == ["c", "d"]
