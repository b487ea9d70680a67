"""Scores as every route of `select_scores` returns them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import polars as pl

from hubeval.errors import DataError
from hubeval.notices import count, say
from hubeval.query.conditions import condition_expr
from hubeval.query.selection import Selection
from hubeval.schema.columns import OUTPUT_TYPES
from hubeval.scoring.registry import metric_names
from hubeval.wording.findings import query as findings

Frame = TypeVar("Frame", pl.DataFrame, pl.LazyFrame)


@dataclass(frozen=True)
class Scored:
    selection: Selection
    # One row for each scale and forecast that has an observation, in no particular order. Scores may be null.
    rows: pl.LazyFrame
    # Those asked for, else all. The first is the one to rank by.
    metrics: list[str]
    scales: list[str]
    output_types: list[str]
    # Where `rows` come from the store's files: gives the rows without reading the files that have other labels.
    of_files: Callable[[Mapping[str, str]], pl.LazyFrame] | None = None

    def only(self, **labels: str) -> pl.LazyFrame:
        """The rows of one `target_type`, `output_type` or `scale`. No other files are read."""
        rows = self.of_files(labels) if self.of_files else self.rows
        return rows.filter(**labels)

    @property
    def strata(self) -> list[str]:
        """The columns to always group by, because scores of different scales or output types are never averaged."""
        columns = {"output_type": self.output_types, "scale": self.scales}
        return [name for name, values in columns.items() if len(values) > 1]

    def collect(self, columns: Sequence[str], metrics: Sequence[str] | None = None) -> pl.DataFrame:
        """These columns and metrics, for the forecasts that have a score in any of the metrics. Never empty."""
        metrics = list(self.metrics if metrics is None else metrics)
        rows = self.rows.select(list(dict.fromkeys([*columns, *metrics]))).collect()
        return self._with_any_score(rows, metrics)

    def stream(self) -> pl.LazyFrame:
        """As `collect`, but lazy, and with every column."""
        return self._with_any_score(self.rows, self.metrics)

    def _with_any_score(self, rows: Frame, metrics: Sequence[str]) -> Frame:
        """The rows that have a score in any of the metrics. A warning counts the others."""
        n_chosen, n_scored = rows.lazy().select(pl.len(), pl.col(metrics[0]).count()).collect().row(0)
        if not n_chosen or self._has_only_unlisted(metrics[0]):
            raise self.selection.nothing_scored()
        if n_scored < n_chosen:
            rows = rows.filter(pl.any_horizontal(pl.col(metrics).is_not_null()))
            n_scored = rows.lazy().select(pl.len()).collect().item()
        if n_scored == n_chosen:
            return rows
        metric = metrics[0] if len(metrics) == 1 else None
        is_main = any(metrics[0] == metric_names(output_type)[0] for output_type in OUTPUT_TYPES)
        if not n_scored:
            cause = findings.why_no_score(self.scales, is_main)
            raise DataError(f"none of the {count(n_chosen, 'forecast')} chosen has any {metric or 'score'}: {cause}.")
        say(findings.unscored_forecasts_excluded(n_chosen - n_scored, metric, self.scales, is_main))
        return rows

    def _has_only_unlisted(self, metric: str) -> bool:
        """Whether only a baseline that `--where` leaves out has scores."""
        if not self.selection.unlisted:
            return False
        return self.selection.listed(self.rows).drop_nulls(metric).head(1).collect().is_empty()


def meeting_score_conditions(selection: Selection, rows: pl.LazyFrame) -> pl.LazyFrame:
    """The rows that meet conditions such as `--where 'wis<100'`."""
    conditions = [condition for condition in selection.score_conditions if condition.column != "scale"]
    return rows.filter(True, *(condition_expr(condition, pl.Float64(), list) for condition in conditions))
