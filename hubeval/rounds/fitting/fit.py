"""From one model's forecasts of a round to those that the round accepts."""

from collections.abc import Sequence

import polars as pl

from hubeval.rounds.fitting.ids import fit_categories, fit_quantiles, fit_thresholds, levels_of
from hubeval.rounds.fitting.ledger import Ledger, Loss
from hubeval.rounds.fitting.samples import fit_samples
from hubeval.rounds.fitting.values import fit_values
from hubeval.schema.columns import DATES, DEFAULT_SCENARIO, LISTS, PROBABILITY_TYPES
from hubeval.schema.targets import Description
from hubeval.scoring.convert import to_points, to_quantiles
from hubeval.sources.layouts.forms import Call
from hubeval.sources.layouts.hubverse.tasks import Output

# By output type, those that it can be worked out from, the best first.
_MADE_FROM = {
    "quantile": ("sample",),
    "median": ("point", "quantile", "sample"),
    "mean": ("point", "sample"),
    "point": ("median", "mean", "quantile", "sample"),
}
_FITTERS = {"quantile": fit_quantiles, "pmf": fit_categories, "cdf": fit_thresholds}


class Fitter:
    """`forecasts` are numbered by `_row`, and `unit` are the columns that tell their tasks apart."""

    def __init__(self, forecasts: pl.DataFrame, unit: Sequence[str], calls: Sequence[Call], about: Description) -> None:
        self.ledger = Ledger(dict.fromkeys(forecasts["_row"], Loss.NO_TASK))
        tasks = forecasts.with_columns(_task=pl.col("_row").min().over(unit))
        self._placed = [(call, _placed(tasks, unit, call.tasks)) for call in calls]
        self._written: list[pl.DataFrame] = []
        self._sample_ids: set[str] = set()
        # Of the compositions whose members are not in doubt.
        self._shares_across = {target.name: min(target.members) for target in about.targets if len(target.members) == 1}

    def fit(self) -> pl.DataFrame:
        """The accepted forecasts. Their `labels` are their `output_type_id`s as the hub writes them."""
        for _, placed in self._placed:
            self.ledger.losses |= dict.fromkeys(placed["_row"], Loss.OUTPUT_TYPE)
        for call, placed in self._placed:
            for kind in call.outputs:
                self._write(self._unwritten(placed.filter(output_type=kind), kind), kind, call)
        for call, placed in self._placed:
            for kind in _MADE_FROM:
                if kind in call.outputs:
                    self._convert(placed, kind, call)
        written = pl.concat(self._written, how="diagonal") if self._written else pl.DataFrame({"_row": []})
        for row in written["_row"]:
            self.ledger.losses.pop(row, None)
        return written

    def _unwritten(self, forecasts: pl.DataFrame, kind: str | None) -> pl.DataFrame:
        """Those whose task has no forecast of this output type yet; or with None, of any."""
        for written in self._written:
            if kind in (None, written["output_type"][0]):
                forecasts = forecasts.filter(~pl.col("_task").is_in(written["_task"].implode()))
        return forecasts

    def _convert(self, placed: pl.DataFrame, kind: str, call: Call) -> None:
        """Only where the round requires the output type, or the task would otherwise have no forecast."""
        output = call.outputs[kind]
        for source in _MADE_FROM[kind]:
            lacking = self._unwritten(placed.filter(output_type=source), kind if output.is_required else None)
            if lacking.height:
                written = self._write(_converted(lacking, kind, output), kind, call)
                self.ledger.conversions[source, kind] += written

    def _write(self, forecasts: pl.DataFrame, kind: str, call: Call) -> int:
        """Returns how many were accepted."""
        if forecasts.is_empty():
            return 0
        output = call.outputs[kind]
        if kind == "sample":
            forecasts = fit_samples(forecasts, call, self.ledger, self._sample_ids)
        elif kind in _FITTERS:
            forecasts = _FITTERS[kind](forecasts, output, self.ledger)
        if forecasts.is_empty():
            return 0
        if kind not in PROBABILITY_TYPES:
            forecasts = fit_values(forecasts, kind, call, self._shares_across, self.ledger)
        self._written.append(forecasts)
        return forecasts.height


def _placed(forecasts: pl.DataFrame, unit: Sequence[str], tasks: pl.DataFrame) -> pl.DataFrame:
    """The forecasts that are of exactly one of these tasks, with that task's columns.

    A column that a model leaves out, such as the only location, is taken from the task. But a forecast of
    something that the tasks do not tell apart, such as an age group, is of none of them.
    """
    for name in set(unit) - {*tasks.columns, *DATES, "horizon", "round_id"}:
        forecasts = forecasts.filter(pl.col(name).fill_null(DEFAULT_SCENARIO) == DEFAULT_SCENARIO)
    own = ["_row", "_task", "output_type", *LISTS]
    placed = [forecasts.select(own).clear().hstack(tasks.clear())]
    for of_target in forecasts.partition_by("target_type"):
        keys = [name for name in tasks.columns if name in of_target.columns and of_target[name].count()]
        matched = of_target.select(*own, *keys).join(tasks, on=keys, nulls_equal=True, maintain_order="left")
        is_clear = pl.col("_row").is_unique() & pl.struct("output_type", *tasks.columns).is_unique()
        placed.append(matched.filter(is_clear))
    return pl.concat(placed, how="diagonal")


def _converted(forecasts: pl.DataFrame, kind: str, output: Output) -> pl.DataFrame:
    """The forecasts are all of one output type."""
    source = forecasts["output_type"][0]
    if kind == "quantile":
        converted = to_quantiles(forecasts, list(levels_of(output)))
    elif kind == "mean" and source == "sample":
        no_ids = pl.lit(None, pl.List(pl.String))
        converted = forecasts.with_columns(values=pl.concat_list(pl.col("values").list.mean()), labels=no_ids)
    elif source in ("quantile", "sample"):
        converted = to_points(forecasts).filter(pl.col("values").list.first().is_not_nan())
    else:
        converted = forecasts
    return converted.select(forecasts.columns).with_columns(output_type=pl.lit(kind))
