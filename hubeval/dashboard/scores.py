"""The tables of a hubverse dashboard for one target: each model's mean scores and scaled relative skill."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.summary import aggregated
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.plan import EvalPlan, Preset
from hubeval.evaluation.predevals.targets import DashboardTarget, ScoreColumn
from hubeval.evaluation.ranking import rank
from hubeval.notices import say
from hubeval.options.shared import ScoreQuery
from hubeval.query.scores import select_scores
from hubeval.query.selection import Selection
from hubeval.schema.columns import Scale
from hubeval.schema.findings import Finding
from hubeval.schema.means import exact_mean
from hubeval.wording.findings import outputs as findings
from hubeval.wording.findings import rankings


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
    # The findings about the relative skills of the tables so far, by the name of the set.
    skill_findings: dict[str, list[Finding]] = field(default_factory=dict)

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
                leaderboard = self._rank(rows, column.metric, absent) if column.relative else None
                if leaderboard:
                    for pieces, by in zip(pieces_by_split, splits, strict=True):
                        pieces.append(self._skills(name, leaderboard, by).rename({"_skill": column.name}))
        return [
            self._joined(pieces, ["model", *by]) for pieces, by in zip(pieces_by_split, splits, strict=True) if pieces
        ]

    def _rank(self, rows: pl.DataFrame, metric: str, further_unit: Sequence[str]) -> Leaderboard | None:
        plan = EvalPlan(
            Preset.AS_SELECTED,
            metric,
            unit=[*self.selection.unit, *further_unit],
            baseline=self.target.baseline,
            derived_models=self.selection.derived_models,
        )
        return rank(rows, plan)

    def _skills(self, name: str, leaderboard: Leaderboard, by: Sequence[str]) -> pl.DataFrame:
        """Each value of `by` is ranked by itself, among the models that forecast it."""
        skills, skill_findings = leaderboard.skills_by(by)
        self.skill_findings.setdefault(name, []).extend(skill_findings)
        _, scaled_skill = skill_names(leaderboard.plan.metric)
        n_models = pl.len().over(by) if by else pl.len()
        # A dashboard gives the baseline a skill of 1 even where it meets no other model.
        baseline_alone = (n_models == 1) & (pl.col("model") == self.target.baseline)
        return skills.select("model", *by, _skill=pl.when(baseline_alone).then(1.0).otherwise(scaled_skill))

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
        # Their hints name options that a dashboard does not take.
        say(*(replace(finding, hint="") for finding in self._merged_skill_findings()))

    def _merged_skill_findings(self) -> Iterator[Finding]:
        """One of each kind, which names the target and the sets that it holds for."""
        groups: dict[str, dict[str, list[Finding]]] = defaultdict(lambda: defaultdict(list))
        for eval_set, skill_findings in self.skill_findings.items():
            for finding in skill_findings:
                groups[finding.code][f"{self.target.target_id} / {eval_set}"].append(finding)
        if apart := groups["groups_not_comparable"]:
            yield rankings.groups_not_comparable(list(apart))
        if infinite := groups["infinite_scores"]:
            # A set's tables split the same scores in several ways, so its whole table has the count.
            n_scores = sum(max(finding.values["n_scores"] for finding in group) for group in infinite.values())
            yield rankings.infinite_scores(n_scores, list(infinite))
        if zero := groups["zero_mean_score"]:
            yield rankings.zero_mean_score(list(zero))
