"""The tables of a hubverse dashboard for one target: each model's mean scores and scaled relative skill."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import polars as pl

from hubeval.compare.summary import aggregated
from hubeval.compare.tournament import Tournament, number_rows
from hubeval.errors import some
from hubeval.evaluation.predevals.targets import DashboardTarget, ScoreColumn
from hubeval.notices import count, warn
from hubeval.options.shared import ScoreQuery
from hubeval.query.scores import select_scores
from hubeval.query.selection import Selection
from hubeval.schema.means import exact_mean


@dataclass(frozen=True)
class _Block:
    """The scores of one output type on one scale, and the columns that are made of them."""

    columns: list[ScoreColumn]
    # One row a forecast that has an observation.
    rows: pl.DataFrame

    @property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(column.metric for column in self.columns))

    def means(self, rows: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
        means = [
            (exact_mean(pl.col(each.metric)) * each.factor).alias(each.name)
            for each in self.columns
            if not each.relative
        ]
        first = self.columns[0]
        return aggregated(rows, ["model", *by], [*means, pl.len().alias(f"_n {first.output_type} {first.scale}")])


@dataclass
class TargetScores:
    target: DashboardTarget
    selection: Selection
    blocks: list[_Block]
    # What was doubtful about the relative skills of the tables so far, and in which sets.
    doubts: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, target: DashboardTarget, target_type: str, selection: Selection, sets: pl.Expr) -> "TargetScores":
        """Of the chosen forecasts that are in any of the `sets`."""
        scoreable = {part.output_type for part in selection.parts if part.target_type == target_type and part.scoreable}
        blocks = []
        for kind, scale in dict.fromkeys(
            (c.output_type, c.scale) for c in target.columns if c.output_type in scoreable
        ):
            columns = [c for c in target.columns if (c.output_type, c.scale) == (kind, scale)]
            where = (*selection.options.where, f"target_type={target_type}", f"output_type={kind}")
            offset = target.offset if scale == "log" else None
            query = replace(ScoreQuery(**selection.options.selecting()), where=where, scale=(scale,), offset=offset)
            metrics = list(dict.fromkeys(column.metric for column in columns))
            rows = select_scores(selection.store, query, metrics=metrics).rows
            absent = [name for name in selection.unit if name not in rows.collect_schema()]
            rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in absent).filter(sets)
            blocks.append(_Block(columns, rows.select("model", *selection.unit, "n_levels", *metrics).collect()))
        return cls(target, selection, [block for block in blocks if block.rows.height])

    def tables(self, name: str, inside: pl.Expr, splits: Sequence[Sequence[str]]) -> list[pl.DataFrame]:
        """For each list of columns, one row for each `model` and their values. Empty if the set has no score."""
        pieces: list[list[pl.DataFrame]] = [[] for _ in splits]
        for block in self.blocks:
            rows = block.rows.filter(inside, pl.any_horizontal(pl.col(block.metrics).is_not_null()))
            if rows.is_empty():
                continue
            # A task column that no forecast has a value in is not among the store's.
            absent = sorted({column for by in splits for column in by} - set(rows.columns))
            rows = rows.with_columns(pl.lit(None, pl.String).alias(column) for column in absent)
            for own, by in zip(pieces, splits, strict=True):
                own.append(block.means(rows, by))
            for column in block.columns:
                if column.relative and (scored := rows.drop_nulls(column.metric)).height:
                    unit, derived = [*self.selection.unit, *absent], self.selection.derived_models
                    whole = Tournament.of(scored, unit, column.metric, derived)
                    for own, by in zip(pieces, splits, strict=True):
                        own.append(self._skills(name, whole, by).rename({"_skill": column.name}))
        return [self._joined(own, ["model", *by]) for own, by in zip(pieces, splits, strict=True) if own]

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
            for doubt in _doubts(part):
                self.doubts.setdefault(doubt, []).append(name)
        labels = [whole.targets[column].gather(places) for column in by]
        return pl.DataFrame([pl.Series("model", models), *labels, pl.Series("_skill", skills).fill_nan(None)])

    def _joined(self, pieces: Sequence[pl.DataFrame], keys: Sequence[str]) -> pl.DataFrame:
        table = reduce(lambda a, b: a.join(b, on=keys, how="full", coalesce=True, nulls_equal=True), pieces)
        return table.select(*keys, *self._layout(table)).sort(keys, nulls_last=True)

    def _layout(self, table: pl.DataFrame) -> list[pl.Expr]:
        """The columns by output type, each type with its count. Counts that agree in every row are one `n`."""
        kinds = list(dict.fromkeys(column.output_type for column in self.target.columns))
        counts = {
            kind: pl.max_horizontal(own) if own else pl.lit(None, pl.UInt32)
            for kind in kinds
            for own in [[name for name in table.columns if name.startswith(f"_n {kind} ")]]
        }
        most, least = pl.max_horizontal(counts.values()), pl.min_horizontal(counts.values())
        agree = table.select((most == least).all()).item()
        layout = []
        for kind in kinds:
            names = (column.name for column in self.target.columns if column.output_type == kind)
            layout += [pl.col(name) if name in table else pl.lit(None, pl.Float64).alias(name) for name in names]
            layout += [] if agree else [counts[kind].alias(f"n_{kind}")]
        return [*layout, most.alias("n")] if agree else layout

    def warn_of_gaps(self, tables: Sequence[pl.DataFrame]) -> None:
        """What a reader of these tables could not tell from them."""
        name, columns = self.target.target_id, self.target.columns
        present = {column.output_type for block in self.blocks for column in block.columns}
        if absent := [column.name for column in columns if column.output_type not in present]:
            kinds = dict.fromkeys(column.output_type for column in columns if column.output_type not in present)
            warn(f"{name}: no {some(kinds)} forecast has an observation, so these are NA: {some(absent)}.")
        for block in self.blocks:
            scale, rows = block.columns[0].scale, block.rows
            cause = "a value is outside the transform's range, or " * (scale != "natural")
            for column in (each for each in block.columns if not each.relative):
                if lacking := rows[column.metric].null_count():
                    warn(
                        f"{name}: {column.name} leaves out {count(lacking, 'forecast')}, for which {cause}the score "
                        "is not defined."
                    )
                if infinite := int(rows[column.metric].cast(pl.Float64).is_infinite().sum()):
                    warn(f"{name}: {column.name} is infinite for {count(infinite, 'forecast')}, and so is their mean.")
            if "wis" in block.metrics and len(sizes := rows["n_levels"].unique().sort()) > 1:
                warn(f"{name}: level sets differ ({some(sizes, 10)} quantiles), and a WIS depends on its levels.")
        self._warn_of_skills(tables)

    def _warn_of_skills(self, tables: Sequence[pl.DataFrame]) -> None:
        name = self.target.target_id
        skills = {c.name: c.name.replace("_scaled_relative_skill", "", 1) for c in self.target.columns if c.relative}
        lacking = [pl.col(skill).is_null() & pl.col(mean).is_not_null() for skill, mean in skills.items()]
        if rows := sum(table.filter(pl.any_horizontal(False, *lacking)).height for table in tables):
            warn(
                f"{name}: {count(rows, 'row')} with a score but no relative skill. There the baseline "
                f"{self.target.baseline} has no score, or the model cannot be compared with it."
            )
        for doubt, sets in self.doubts.items():
            warn(f"{name}: {doubt}, in: {some(dict.fromkeys(sets), 3)}.")


def _doubts(tournament: Tournament) -> Iterator[str]:
    if not tournament.connected:
        yield "models form groups that share no forecast, so their relative skills are not comparable"
    if (tournament.ratios == 0).any():
        yield "a mean score of 0 or infinity makes relative skills 0, infinite or NA"
