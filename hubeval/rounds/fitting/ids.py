"""Giving forecasts the levels, thresholds or categories that a round lists. `labels` become the hub's spellings."""

import numpy as np
import polars as pl

from hubeval.rounds.fitting.ledger import Edit, Ledger, Loss
from hubeval.schema.columns import LEVEL_DECIMALS
from hubeval.schema.matrices import as_lists, level_groups
from hubeval.sources.layouts.hubverse.checks.ids import meaning
from hubeval.sources.layouts.hubverse.tasks import Output

# Probabilities that add up to 1 within this are left as they are. Every hub's tolerance is wider.
_SUM_TOLERANCE = 1e-10
_ALL = pl.repeat(True, pl.len())


def levels_of(output: Output) -> dict[float, str]:
    """A round's quantile levels from low to high, each with its spelling."""
    return dict(sorted((round(float(text), LEVEL_DECIMALS), text) for text in output.ids))


def fit_quantiles(forecasts: pl.DataFrame, output: Output, ledger: Ledger) -> pl.DataFrame:
    """A required level is interpolated between the model's own. Its tails are never made up."""
    allowed = levels_of(output)
    required = [level for level, text in allowed.items() if text in output.required]
    fitted = []
    for rows, levels, values in level_groups(forecasts):
        group = forecasts[rows]
        spellings = allowed or {level: str(level) for level in levels.tolist()}
        given = set(levels.tolist())
        wanted = [level for level in spellings if level in given or level in required]
        if not wanted or wanted[0] < levels[0] or wanted[-1] > levels[-1]:
            ledger.refuse(group, _ALL, Loss.LEVELS)
            continue
        if given - set(wanted):
            ledger.note(group["_row"], Edit.LEVELS_DROPPED)
        if set(wanted) - given:
            ledger.note(group["_row"], Edit.INTERPOLATED)
        quantiles = np.array([np.interp(wanted, levels, forecast) for forecast in values])
        labels = pl.lit([spellings[level] for level in wanted])
        fitted.append(group.with_columns(as_lists("values", quantiles), levels=pl.lit(wanted), labels=labels))
    return pl.concat(fitted) if fitted else forecasts.clear()


def fit_categories(forecasts: pl.DataFrame, output: Output, ledger: Ledger) -> pl.DataFrame:
    """A category that a forecast leaves out has no probability. One that the round lacks may not have any."""
    allowed = {meaning(text, "pmf"): text for text in output.ids}
    rows = []
    for row, labels, values in forecasts.select("_row", "labels", "values").iter_rows():
        spellings = [allowed.get(meaning(label, "pmf")) if allowed else label for label in labels]
        given = {text: value for text, value in zip(spellings, values, strict=True) if text}
        if any(value for text, value in zip(spellings, values, strict=True) if not text):
            ledger.losses[row] = Loss.CATEGORIES
            continue
        if lacking := [text for text in output.required if text not in given]:
            ledger.note([row], Edit.CATEGORIES_ADDED)
            given |= dict.fromkeys(lacking, 0.0)
        total = sum(given.values())
        if abs(total - 1) > _SUM_TOLERANCE:
            ledger.note([row], Edit.RESCALED)
            given = {text: value / total for text, value in given.items()}
        rows.append((row, list(given), list(given.values())))
    return _with_items(forecasts, rows)


def fit_thresholds(forecasts: pl.DataFrame, output: Output, ledger: Ledger) -> pl.DataFrame:
    allowed = {meaning(text, "cdf"): text for text in output.ids}
    rows = []
    for row, labels, levels, values in forecasts.select("_row", "labels", "levels", "values").iter_rows():
        texts = labels or map(str, levels)
        spellings = [allowed.get(meaning(text, "cdf")) if allowed else text for text in texts]
        given = {text: value for text, value in zip(spellings, values, strict=True) if text}
        if not given or not given.keys() >= set(output.required):
            ledger.losses[row] = Loss.CATEGORIES
            continue
        if len(given) < len(values):
            ledger.note([row], Edit.LEVELS_DROPPED)
        rows.append((row, list(given), list(given.values())))
    return _with_items(forecasts, rows)


def _with_items(forecasts: pl.DataFrame, rows: list[tuple[int, list[str], list[float]]]) -> pl.DataFrame:
    schema = forecasts.select("_row", "labels", "values").schema
    items = pl.DataFrame(rows, schema, orient="row")
    kept = forecasts.drop("labels", "values").join(items, on="_row", maintain_order="left")
    return kept.with_columns(levels=pl.lit(None, pl.List(pl.Float64)))
