"""The tables of a hubverse dashboard for one target: each model's mean scores and scaled relative skill."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import polars as pl

from hubeval.compare.summary import aggregated
from hubeval.compare.tournament import Tournament, number_rows
from hubeval.evaluation.predevals.targets import DashboardTarget, ScoreColumn
from hubeval.notices import say
from hubeval.options.shared import ScoreQuery
from hubeval.query.scores import select_scores
from hubeval.query.selection import Selection
from hubeval.schema.columns import Scale
from hubeval.schema.means import exact_mean
from hubeval.wording.findings import outputs as findings


@dataclass(frozen=True)
class _Block:
    """The scores of one output type on one scale, and the columns that are made of them."""

    output_type: str
    scale: str
    columns: list[ScoreColumn]
    # One row a forecast that has an observation.
    rows: pl.DataFrame

    @property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(column.metric for column in self.columns))

    @property
    def absolute_columns(self) -> list[ScoreColumn]:
        return [column for column in self.columns if not column.relative]

    @property
    def count_column(self) -> str:
        return f"_n {self.output_type} {self.scale}"

    def means(self, rows: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
        means = [
            (exact_mean(pl.col(column.metric)) * column.factor).alias(column.name) for column in self.absolute_columns
        ]
        return aggregated(rows, ["model", *by], [*means, pl.len().alias(self.count_column)])

    def warn_of_gaps(self, target: str) -> None:
        for column in self.absolute_columns:
            scores = self.rows[column.metric]
            if n_undefined := scores.null_count():
                say(findings.dashboard_scores_undefined(target, column.name, self.scale, n_undefined))
            if n_infinite := int(scores.cast(pl.Float64).is_infinite().sum()):
                say(findings.dashboard_scores_infinite(target, column.name, n_infinite))
        if "wis" in self.metrics and self.rows["n_levels"].n_unique() > 1:
            say(findings.dashboard_levels_differ(target, self.rows["n_levels"].unique().sort().to_list()))


@dataclass
class TargetScores:
    target: DashboardTarget
    selection: Selection
    blocks: list[_Block]
    # The sets in whose tables so far some models share no forecast, or have a mean score of 0 or infinity.
    disconnected: list[str] = field(default_factory=list)
    degenerate: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, target: DashboardTarget, target_type: str, selection: Selection, sets: pl.Expr) -> "TargetScores":
        """The scores of the chosen forecasts that are in any of the `sets`."""
        scoreable = {part.output_type for part in selection.parts if part.target_type == target_type and part.scoreable}
        grouped: dict[tuple[str, Scale], list[ScoreColumn]] = {}
        for column in target.columns:
            if column.output_type in scoreable:
                grouped.setdefault((column.output_type, column.scale), []).append(column)
        blocks = []
        for (output_type, scale), columns in grouped.items():
            where = (*selection.options.where, f"target_type={target_type}", f"output_type={output_type}")
            offset = target.offset if scale == "log" else None
            query = replace(ScoreQuery(**selection.options.selecting()), where=where, scale=(scale,), offset=offset)
            metrics = list(dict.fromkeys(column.metric for column in columns))
            scores = select_scores(selection.store, query, metrics=metrics).rows
            absent = [name for name in selection.unit if name not in scores.collect_schema()]
            scores = scores.with_columns(pl.lit(None, pl.String).alias(name) for name in absent).filter(sets)
            rows = scores.select("model", *selection.unit, "n_levels", *metrics).collect()
            if rows.height:
                blocks.append(_Block(output_type, scale, columns, rows))
        return cls(target, selection, blocks)

    def tables(self, name: str, inside: pl.Expr, splits: Sequence[Sequence[str]]) -> list[pl.DataFrame]:
        """A table for each split, with a row for each model and value of its columns. Empty for a set with no score."""
        pieces_by_split: list[list[pl.DataFrame]] = [[] for _ in splits]
        for block in self.blocks:
            rows = block.rows.filter(inside, pl.any_horizontal(pl.col(block.metrics).is_not_null()))
            if rows.is_empty():
                continue
            # A task column that no forecast has a value in is not among the store's.
            absent = sorted({column for by in splits for column in by} - set(rows.columns))
            rows = rows.with_columns(pl.lit(None, pl.String).alias(column) for column in absent)
            for pieces, by in zip(pieces_by_split, splits, strict=True):
                pieces.append(block.means(rows, by))
            for column in block.columns:
                if column.relative and (scored := rows.drop_nulls(column.metric)).height:
                    unit = [*self.selection.unit, *absent]
                    whole = Tournament.of(scored, unit, column.metric, self.selection.derived_models)
                    for pieces, by in zip(pieces_by_split, splits, strict=True):
                        pieces.append(self._skills(name, whole, by).rename({"_skill": column.name}))
        return [
            self._joined(pieces, ["model", *by]) for pieces, by in zip(pieces_by_split, splits, strict=True) if pieces
        ]

    def _skills(self, name: str, whole: Tournament, by: Sequence[str]) -> pl.DataFrame:
        """Each value of `by` has a tournament of its own, among the models that forecast it."""
        numbers, examples = number_rows(whole.targets, by)
        places, models = [], []
        skills: list[float] = []
        for number, example in enumerate(examples):
            part = whole.on(numbers == number)
            part = part.only(part.made.sum(axis=1) > 0)
            places += [example] * len(part.models)
            models += part.models
            alone = part.models == [self.target.baseline]
            skills += [1.0] if alone else part.scaled_skill(self.target.baseline).tolist()
            if not part.connected:
                self.disconnected.append(name)
            if (part.ratios == 0).any():
                self.degenerate.append(name)
        labels = [whole.targets[column].gather(places) for column in by]
        return pl.DataFrame([pl.Series("model", models), *labels, pl.Series("_skill", skills).fill_nan(None)])

    def _joined(self, pieces: Sequence[pl.DataFrame], keys: Sequence[str]) -> pl.DataFrame:
        table = reduce(lambda a, b: a.join(b, on=keys, how="full", coalesce=True, nulls_equal=True), pieces)
        return table.select(*keys, *self._layout(table)).sort(keys, nulls_last=True)

    def _layout(self, table: pl.DataFrame) -> list[pl.Expr]:
        """The columns by output type, each type with its count. Counts that agree in every row are one `n`."""
        output_types = dict.fromkeys(column.output_type for column in self.target.columns)
        counts = {output_type: self._count(table, output_type) for output_type in output_types}
        most = pl.max_horizontal(counts.values())
        counts_agree = table.select((most == pl.min_horizontal(counts.values())).all()).item()
        layout = []
        for output_type in output_types:
            names = [column.name for column in self.target.columns if column.output_type == output_type]
            layout += [pl.col(name) if name in table else pl.lit(None, pl.Float64).alias(name) for name in names]
            if not counts_agree:
                layout.append(counts[output_type].alias(f"n_{output_type}"))
        if counts_agree:
            layout.append(most.alias("n"))
        return layout

    def _count(self, table: pl.DataFrame, output_type: str) -> pl.Expr:
        """The forecasts of that type, on the scale on which the most have a score."""
        blocks = [block for block in self.blocks if block.output_type == output_type and block.count_column in table]
        if not blocks:
            return pl.lit(None, pl.UInt32)
        return pl.max_horizontal(block.count_column for block in blocks)

    def warn_of_gaps(self, tables: Sequence[pl.DataFrame]) -> None:
        """What a reader of these tables could not tell from them."""
        name = self.target.target_id
        scored_types = {block.output_type for block in self.blocks}
        if unscored := [column for column in self.target.columns if column.output_type not in scored_types]:
            output_types = list(dict.fromkeys(column.output_type for column in unscored))
            say(findings.dashboard_columns_without_scores(name, output_types, [column.name for column in unscored]))
        for block in self.blocks:
            block.warn_of_gaps(name)
        lacks_skill = [
            pl.col(column.name).is_null() & pl.col(column.name.replace("_scaled_relative_skill", "", 1)).is_not_null()
            for column in self.target.columns
            if column.relative
        ]
        if n_rows := sum(table.filter(pl.any_horizontal(False, *lacks_skill)).height for table in tables):
            say(findings.dashboard_skills_missing(name, self.target.baseline, n_rows))
        if self.disconnected:
            say(findings.dashboard_models_disconnected(name, list(dict.fromkeys(self.disconnected))))
        if self.degenerate:
            say(findings.dashboard_means_degenerate(name, list(dict.fromkeys(self.degenerate))))
