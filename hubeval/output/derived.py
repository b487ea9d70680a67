"""The results of the steps that derive models: an account of what was stored, or a comparison of methods."""

from collections.abc import Sequence

import polars as pl

from hubeval.derive.ratios import BOUNDS, RATIOS, SHARES
from hubeval.derive.recalibration_comparison import MODEL_RATIOS, RECIPE_COLUMNS
from hubeval.notices import say
from hubeval.output.result import Display, Result
from hubeval.store.manifest import Source
from hubeval.wording.findings import derived as findings

_HEADINGS = {
    "wis_ratio": "WIS\nratio",
    "wis_log_ratio": "log\nratio",
    "wis_ratio_lower": "ratio\nlower",
    "wis_ratio_upper": "ratio\nupper",
}


def derived_account(source: Source, *, fresh: bool) -> Result:
    """Say what was stored, or is up to date, with the findings from when it was made; and give its table."""
    summary = findings.derived_stored if fresh else findings.derived_up_to_date
    say(summary(source.rows, source.models), *source.derivation.notes, *source.derivation.warnings)
    return Result(pl.DataFrame(source.derivation.table), account=True)


def ensemble_comparison(table: pl.DataFrame, hub_ensemble: str | None) -> Result:
    columns = ["target_type", "method", "wis_ratio", *BOUNDS[:2], "wis_log_ratio", SHARES[-1], "n", "model", SHARES[0]]
    caption = (
        f"Mean WIS as a ratio to that of {hub_ensemble or 'the median of the members'} on the same tasks, on the "
        "natural scale (with its 90% interval) and the log scale. Nothing was stored."
    )
    return Result(table, Display(["target_type"], columns=columns, headings=_HEADINGS, caption=caption))


def recalibration_comparison(table: pl.DataFrame, by: Sequence[str]) -> Result:
    columns = [*by, *RECIPE_COLUMNS, *RATIOS, *MODEL_RATIOS, SHARES[-1], *BOUNDS[:2], SHARES[0], "unchanged", "n"]
    headings = _HEADINGS | {
        "unchanged": "as\nwas",
        "ensemble_wis_ratio": "hub's\nensemble",
        "median_model_wis_ratio": "median\nmodel",
        "worst_model_wis_ratio": "worst\nmodel",
    }
    caption = (
        "Mean WIS as a ratio to that of the raw forecasts, on the natural scale (with its 90% interval) and the log "
        "scale. A few wild forecasts can decide a ratio, so see the median model too. Nothing was stored."
    )
    return Result(table, Display(by, columns=columns, headings=headings, caption=caption))
