"""Options that outlive a call: in the user's configs, and in the recipes and digests of a store.

A recipe records only the options that differ from their defaults. So a renamed option makes old recipes unreadable,
and a changed default silently changes what they mean. A new option only needs adding here, but a new one in
`READING` also makes every store read its sources again.
"""

from dataclasses import asdict
from datetime import date

import pytest

from hubeval.options.base import build, describe, plain
from hubeval.options.compare import CompleteSetOptions
from hubeval.options.data import IngestOptions, ReadOptions
from hubeval.options.derive import BacktestOptions, EnsembleOptions, PostprocessOptions
from hubeval.options.ranking import RankingOptions
from hubeval.scoring.settings import Settings

READING = {
    "column": (), "unit": (), "output-type": None, "interval": None, "categories": (), "sort-quantiles": False,
    "end-offset": None, "round-dates": None, "date-order": None, "decimal": None, "encoding": None,
    "same-target": False,
}  # fmt: skip
INGEST = READING | {
    "paths": (), "truth": (), "truth-target": (), "truth-aggregate": (), "shares-across": None, "truth-source": (),
    "as-of": None, "truth-history": False, "copy-lag": None, "model": (), "strict": False, "replace": False,
    "baseline": None, "jobs": None, "scheduler": None, "store": None, "layout": None,
}  # fmt: skip
SELECTING = {
    "where": (), "set": None, "exclude-anomalies": False, "anomalies": None, "anomaly-kind": (),
    "exclude-unscored": False, "max-revision": None, "settled": None, "store": None,
}  # fmt: skip
COMPLETE_SET = SELECTING | {
    "from": None, "to": None, "min-locations": 1, "per-location": False, "across-targets": False,
    "min-coverage": None, "largest": False, "name": "complete", "output": None,
}  # fmt: skip
DERIVING = SELECTING | {
    "as-known": None, "lag": None, "offset": None, "minimum": None, "maximum": None, "output": None, "scheduler": None,
}  # fmt: skip
ENSEMBLE = DERIVING | {
    "method": (), "name": None, "min-members": None, "include": (), "scale": "natural", "window": None,
    "min-history": 5, "by": (), "trend": True, "compare": False, "ensemble": None, "members": None,
    "members-output": None, "rounding": None,
}  # fmt: skip
POSTPROCESS = DERIVING | {
    "method": (), "scale": (), "window": (), "pool": (), "suffix": "+post", "include": (), "min-history": 5,
    "cap": None, "trend": True, "compare": False, "by": (), "ensemble": None, "hierarchy": (), "keep": "total",
    "jobs": None,
}  # fmt: skip
BACKTEST = DERIVING | {
    "model": ("rw", "ar2", "fourier", "fourier_ar2", "flat"), "from": None, "to": None, "step": 1, "horizons": None,
    "transform": "none", "window": None, "suffix": None, "jobs": None, "round": None,
}  # fmt: skip
RANKING = SELECTING | {
    "eval-config": None, "metric": None, "ensemble": None, "against": None, "test": None, "adjust": None,
    "recent": 10, "ci": 0.9, "rounds": 1000, "seed": 0, "baseline": None, "min-coverage": None, "scale": (),
    "offset": None, "threshold": None, "as": None,
}  # fmt: skip


def defaults(options_class):
    return {spec.key: spec.default for spec in describe(options_class)}


@pytest.mark.parametrize(
    ("options_class", "expected"),
    [
        (ReadOptions, READING),
        (IngestOptions, INGEST),
        (CompleteSetOptions, COMPLETE_SET),
        (EnsembleOptions, ENSEMBLE),
        (PostprocessOptions, POSTPROCESS),
        (BacktestOptions, BACKTEST),
    ],
)
def test_options_that_a_store_records_keep_their_names_and_defaults(options_class, expected):
    assert defaults(options_class) == expected


def test_the_keys_of_a_configs_ranking_keep_their_names_and_defaults():
    assert defaults(RankingOptions) == RANKING


def test_the_settings_in_the_key_of_stored_scores_keep_their_names_and_defaults():
    expected = {"scale": "natural", "offset": 1.0, "coverage": (), "whole": False, "extra": (), "threshold": None}
    assert asdict(Settings()) == expected


def test_a_recipe_holds_what_differs_from_the_defaults_and_reads_back(tmp_path):
    given = {"from_": date(2021, 3, 15), "min_locations": "1", "where": "horizon<=4", "anomalies": "listed.csv"}
    recipe = plain(build(CompleteSetOptions, given))
    assert recipe == {"from": "2021-03-15", "where": ["horizon<=4"], "anomalies": str(tmp_path / "listed.csv")}
    assert plain(build(CompleteSetOptions, recipe)) == recipe
