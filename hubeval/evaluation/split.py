"""A leaderboard split by location, horizon or season. Each part is ranked as if `--where` had chosen it alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.bootstrap import Intervals
from hubeval.compare.influence import leaders
from hubeval.compare.pairwise import skill_names
from hubeval.compare.small_groups import skills_in_groups
from hubeval.compare.standardised_rank import mean_standardised_rank
from hubeval.compare.tournament import Tournament, number_rows
from hubeval.compare.wins import WIN_COLUMNS, win_counts
from hubeval.evaluation import comparisons, skill_findings
from hubeval.evaluation.eligibility import Eligibility, eligibility_in_part
from hubeval.evaluation.leaderboard import Leaderboard, in_rank_order
from hubeval.evaluation.parts import Columns, cut, labelled, with_means
from hubeval.evaluation.plan import EvalPlan
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.schema.findings import Finding


@dataclass(frozen=True)
class RankedPart:
    eligibility: Eligibility
    # The models that get intervals and verdicts. None if no model does.
    judged: Tournament | None = None
    intervals: Intervals | None = None

    @property
    def everyone(self) -> Tournament:
        return self.eligibility.everyone

    @property
    def ranked(self) -> Tournament | None:
        """None if no model has the minimum share."""
        return self.eligibility.tournament


@dataclass(frozen=True)
class PartSummary:
    # The part's value in each column of the split.
    labels: dict[str, Any]
    summary: LeaderboardSummary
    caveats: list[Finding]


@dataclass(frozen=True)
class Split:
    whole: Leaderboard
    # A row for each part, with the columns that it is split by.
    labels: pl.DataFrame
    parts: list[RankedPart]
    # Whether the parts have intervals, verdicts, wins and standardised ranks.
    is_judged: bool
    # All the parts' leaderboards, each in rank order, with most of the columns of `Leaderboard.table`.
    table: pl.DataFrame

    @classmethod
    def of(
        cls,
        whole: Leaderboard,
        columns: Sequence[str],
        means: Sequence[str],
        inferred: Sequence[pl.Expr] = (),
        judged: bool = False,
    ) -> "Split":
        """The columns are of the unit, or `inferred` works them out from those. `means` are the scores to average.

        A hub may have ten provisional models for each regular one. To save time, such a model is `judged` only in a
        part where it is regular.
        """
        plan = whole.plan
        labels, tournaments = cut(whole.tournament, columns, inferred, with_tasks=True)
        parts = [RankedPart(eligibility_in_part(tournament, plan)) for tournament in tournaments]
        figures = [_skills_and_ranks(part, plan) for part in parts]
        if judged:
            hub_models = filter(None, plan.references.values())
            always_judged = [*whole.tournament.of_compared.models, *plan.derived_models, *hub_models]
            parts = [_with_intervals(part, plan, always_judged) for part in parts]
            figures = [known | _judgements(part, plan) for known, part in zip(figures, parts, strict=True)]
        rankings = labelled(labels, figures)
        whole_numbers = pl.selectors.by_name("rank", *WIN_COLUMNS, require_all=False)
        rankings = rankings.with_columns(whole_numbers.cast(pl.UInt32))
        table = with_means(whole.listed(whole.rows).with_columns(inferred), columns, means, rankings)
        return cls(whole, labels, parts, judged, in_rank_order(table, plan.metric, columns))

    @property
    def columns(self) -> list[str]:
        return self.labels.columns

    @cached_property
    def summaries(self) -> list[PartSummary]:
        """Of the parts that have a model to list. They serve this scale's verdicts, and those of the scale beside."""
        tables = self.table.partition_by(self.columns, as_dict=True)
        summaries = []
        for labels, part in zip(self.labels.to_dicts(), self.parts, strict=True):
            table = tables.get(tuple(labels.values()))
            if table is not None:
                summaries.append(PartSummary(labels, self._summary(part, table), self._caveats(part)))
        return summaries

    def pairs(self) -> pl.DataFrame:
        """In each part, each two of its regular models that share a forecast: as in `Leaderboard.pair_verdicts`."""
        return labelled(self.labels, [_pairs(part, self.whole.plan) for part in self.parts])

    def by_round(self, means: Sequence[str]) -> pl.DataFrame:
        """In each part, as `Leaderboard.by("forecast_date")`: against the regular models of that part."""
        whole = self.whole
        skills = labelled(self.labels, [_skills_by_round(part, whole.plan) for part in self.parts])
        skills = skills.with_columns(pl.col("forecast_date").cast(pl.Date))
        return with_means(whole.listed(whole.rows), [*self.columns, "forecast_date"], means, skills)

    def _summary(self, part: RankedPart, table: pl.DataFrame) -> LeaderboardSummary:
        whole = self.whole
        plan = whole.plan
        scaled = part.ranked is not None and skill_findings.can_scale(part.ranked, plan.baseline)
        relative_skill, scaled_skill = skill_names(plan.metric)
        leading = leaders(part.ranked) if part.ranked else []
        lead_is_clear = None
        if leading and part.judged:
            lead_is_clear = comparisons.lead_is_clear(part.judged, plan, part.intervals, leading[0])
        tasks = part.everyone.tasks
        return LeaderboardSummary(
            plan,
            whole.eval_set,
            whole.scale,
            table,
            skill_column=scaled_skill if scaled else relative_skill,
            scaled=scaled,
            references={role: model for role, model in whole.references.items() if model in part.everyone.models},
            left_out=[],
            min_share=part.eligibility.min_share,
            rounds=sorted(set(tasks["forecast_date"].to_list()) - {None}) if "forecast_date" in tasks.columns else [],
            leaders=leading,
            lead_is_clear=lead_is_clear,
        )

    def _caveats(self, part: RankedPart) -> list[Finding]:
        if not part.ranked or len(part.ranked.models) == 1:
            return []
        return skill_findings.beside_verdict(part.ranked, self.whole.plan)


def _skills_and_ranks(part: RankedPart, plan: EvalPlan) -> Columns:
    models = part.everyone.models
    columns = {
        "model": np.array(models),
        "status": np.array(part.eligibility.statuses),
        "share": part.eligibility.shares,
    }
    names = (*skill_names(plan.metric), "rank")
    ranked = part.ranked
    if ranked is None:
        return columns | dict.fromkeys(names, np.full(len(models), np.nan))
    figures = (ranked.skill, ranked.scaled_skill(plan.baseline), ranked.rank)
    return columns | dict(zip(names, figures, strict=True))


def _with_intervals(part: RankedPart, plan: EvalPlan, also: Sequence[str]) -> RankedPart:
    """For the part's regular models, and `also` these."""
    if part.ranked is None:
        return part
    chosen = part.ranked.compared | np.isin(part.ranked.models, also)
    # A test's correction depends on how many models are tested.
    if plan.uncertainty.test_decides:
        chosen[:] = True
    judged = part.ranked if chosen.all() else part.ranked.only(chosen)
    return replace(part, judged=judged, intervals=comparisons.intervals_of(judged, plan, with_ranks=False))


def _judgements(part: RankedPart, plan: EvalPlan) -> Columns:
    """Bounds, verdicts, wins and standardised ranks, and the skills against the other references."""
    models = part.everyone.models
    is_judged = np.isin(models, part.judged.models if part.judged else [])
    relative_skill, scaled_skill = skill_names(plan.metric)
    columns = dict(zip(WIN_COLUMNS, win_counts(part.everyone, plan.baseline), strict=True))
    columns["standardised_rank"] = mean_standardised_rank(part.ranked) if part.ranked else np.full(len(models), np.nan)

    bounds = np.full((2, len(models)), np.nan)
    if part.intervals:
        bounds[:, is_judged] = part.intervals.skill
    columns[f"{relative_skill}_lower"], columns[f"{relative_skill}_upper"] = bounds

    for role, reference in plan.references.items():
        figures = np.full((3, len(models)), np.nan)
        verdicts = np.full(len(models), None, object)
        if part.ranked and part.judged:
            present = reference if reference in models else None
            judgement = comparisons.figures_against(part.judged, plan, part.intervals, present)
            figures[:, is_judged], verdicts[is_judged] = judgement
            figures[0] = part.ranked.scaled_skill(reference)
        skill = scaled_skill if role == "baseline" else f"{role}_skill"
        columns |= dict(zip(comparisons.with_bounds(skill), figures, strict=True))
        columns[f"verdict_{role}"] = verdicts
    return columns


def _pairs(part: RankedPart, plan: EvalPlan) -> Columns:
    tournament = part.judged or part.everyone
    regular = tournament.of_compared
    is_pair = (regular.overlap > 0) & ~np.eye(len(regular.models), dtype=bool) & (part.judged is not None)
    first, second = np.nonzero(is_pair)
    models = np.array(regular.models)
    return {
        "model": models[first],
        "compare_against": models[second],
        "n_overlap": regular.overlap[is_pair].astype(np.uint32),
        "mean_scores_ratio": regular.ratios[is_pair],
        "verdict": comparisons.regular_verdicts(tournament, plan, part.intervals)[is_pair],
    }


def _skills_by_round(part: RankedPart, plan: EvalPlan) -> Columns:
    tournament = part.ranked or part.everyone
    models = tournament.models
    rounds, example_tasks = number_rows(tournament.tasks, ["forecast_date"])
    skills = skills_in_groups(tournament, rounds)
    if part.ranked is None:
        skills[:] = np.nan
    baseline_skills = skills[:, [models.index(plan.baseline)]] if plan.baseline in models else np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled_skills = skills / baseline_skills
    days = tournament.tasks["forecast_date"].to_numpy()[example_tasks]
    relative_skill, scaled_skill = skill_names(plan.metric)
    return {
        "model": np.tile(models, len(days)),
        "forecast_date": np.repeat(days, len(models)),
        relative_skill: skills.ravel(),
        scaled_skill: scaled_skills.ravel(),
    }
