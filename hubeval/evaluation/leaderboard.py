"""What `rank` gives. Each of its tables is worked out when it is first asked for."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import polars as pl

from hubeval.compare.bootstrap import Intervals
from hubeval.compare.pairwise import ranking_table, skill_names, skill_table
from hubeval.compare.standardised_rank import mean_standardised_rank
from hubeval.compare.summary import summary_table
from hubeval.compare.tournament import Tournament
from hubeval.compare.wins import win_table
from hubeval.errors import DataError
from hubeval.evaluation import comparisons, pair_tests, parts, skill_findings
from hubeval.evaluation.eligibility import REGULAR, STATUSES, Eligibility, among, below_given_share, marking, too_sparse
from hubeval.evaluation.plan import EvalPlan, Preset
from hubeval.schema.eval_sets import EvalSet
from hubeval.schema.findings import Finding

Value = TypeVar("Value")


@dataclass(frozen=True)
class ModelOrder:
    """All the models that have scores, for a picture that has room for only some."""

    # The regular models, then the derived ones, then the provisional ones. Each group has its best first.
    models: list[str]
    # The same models, best first whatever their group.
    by_skill: list[str]
    provisional: Collection[str]
    # Each model's share of the tasks, and the share under which it is provisional.
    shares: dict[str, float]
    min_share: float


@dataclass(frozen=True)
class Leaderboard:
    plan: EvalPlan
    eval_set: EvalSet
    scale: str
    # The set's scores, and how many more of its forecasts have an observation but no such score.
    rows: pl.DataFrame
    unscored: int
    eligibility: Eligibility
    _tournament: Tournament | None
    # Not `cached_property`, which in Python 3.11 lets only one thread at a time work on any leaderboard.
    _worked_out: dict[str, Any] = field(default_factory=dict)

    @property
    def is_ranked(self) -> bool:
        """False if no model has the minimum share. Then only `order` and `eligibility` can be asked for."""
        return self._tournament is not None

    @property
    def tournament(self) -> Tournament:
        if self._tournament is None:
            raise no_model_qualifies([self])
        return self._tournament

    @property
    def scaled(self) -> bool:
        """Whether the baseline has a skill to scale by."""
        return skill_findings.can_scale(self.tournament, self.plan.baseline)

    @property
    def skill_column(self) -> str:
        """The column to show as skill."""
        relative, scaled = skill_names(self.plan.metric)
        return scaled if self.scaled else relative

    @property
    def references(self) -> dict[str, str]:
        """Those of the plan's references that have scores here."""
        models = self.tournament.models
        return {role: model for role, model in self.plan.references.items() if model and model in models}

    @property
    def findings(self) -> list[Finding]:
        """Why some of its skills are missing, or cannot be compared."""
        return skill_findings.about_skills({"": self.tournament}, self.plan)

    @property
    def left_out(self) -> list[str]:
        """The models that a minimum share given by the user leaves out."""
        return below_given_share(self.eligibility, self.plan)

    @property
    def skills(self) -> pl.DataFrame:
        """`model` and its two skills, in the order of the models' names."""
        return self.listed(skill_table(self.tournament, self.plan.metric, self.plan.baseline))

    @property
    def ranking(self) -> pl.DataFrame:
        """Rank, n, share, mean score and skills, with any intervals that the plan asks for, by the models' names.

        Here a model that is not regular has the rank that it would take.
        """
        return self.listed(self._once("ranking", self._ranking))

    @property
    def table(self) -> pl.DataFrame:
        """`ranking` in rank order, with each model's status, standardised rank, verdicts, wins and mean scores.

        Only regular models have a `rank` here. The others have `would_rank`.
        """
        return self._once("table", self._table)

    @property
    def regular(self) -> pl.DataFrame:
        return self.table.filter(status=REGULAR)

    def listed(self, table: pl.DataFrame) -> pl.DataFrame:
        """Without the rows of a baseline that is there only to scale by."""
        return table.filter(~pl.col("model").is_in(self.plan.unlisted)) if self.plan.unlisted else table

    def against(self, reference: str | None) -> pl.DataFrame:
        """Each `model`'s `skill` divided by the reference's, with its bounds and `verdict`, by the models' names."""
        return comparisons.against(self.tournament, self.plan, self._intervals, reference)

    def lead_is_clear(self, leader: str) -> bool | None:
        return comparisons.lead_is_clear(self.tournament, self.plan, self._intervals, leader)

    def skills_in(self, metric: str) -> pl.DataFrame:
        """As `skills`, by another score, and against the same regular models."""
        rows = self.rows.drop_nulls(metric)
        everyone = Tournament.of(rows, self.plan.unit, metric)
        regular = np.isin(everyone.models, self.tournament.of_compared.models)
        return skill_table(among(everyone, regular), metric, self.plan.baseline)

    def order(self) -> ModelOrder:
        everyone = self.eligibility.everyone
        by_skill = _best_first(self._tournament or everyone)
        if len(by_skill) < len(everyone.models):
            by_skill += [model for model in _best_first(everyone) if model not in by_skill]
        by_skill = [model for model in by_skill if model not in self.plan.unlisted]
        marked = marking(self.eligibility, self.plan)
        provisional = set(too_sparse(marked))
        derived = set(marked.models_where(~everyone.compared))
        if self.plan.preset is Preset.HUB:
            derived -= provisional
        models = sorted(by_skill, key=lambda model: (model in provisional, model in derived))
        shares = dict(zip(everyone.models, self.eligibility.shares.tolist(), strict=True))
        return ModelOrder(models, by_skill, provisional, shares, marked.min_share)

    def by(self, column: str, means: Sequence[str], inferred: Sequence[pl.Expr] = ()) -> pl.DataFrame:
        """For each model and value of the column: n, the mean scores, and its skills against the regular models.

        The column is one of the unit, or `inferred` works it out from those.
        """
        skills = parts.skills_by(self.tournament, self.plan, [column], inferred)
        return parts.with_means(self.listed(self.rows).with_columns(inferred), [column], means, skills)

    def skills_by(self, columns: Sequence[str]) -> tuple[pl.DataFrame, list[Finding]]:
        """Only the skills of `by`, for any number of columns of the unit; and the findings of any of the parts."""
        return parts.skills_and_findings_by(self.tournament, self.plan, columns)

    def pairs(
        self, against: str | None = None, average_over: Sequence[str] = (), also: Collection[str] | None = None
    ) -> pair_tests.PairTable:
        """Each model with each other, or with the one `against`: the ratio of mean scores, and the plan's test.

        With `also`, only the regular models and these are paired.
        """
        tournament = self.tournament
        if also is not None:
            tournament = tournament.only(tournament.compared | np.isin(tournament.models, list(also)))
        return pair_tests.pairs(tournament, self.plan, against, average_over)

    def pair_verdicts(self) -> pl.DataFrame:
        """The ratios of all that share a forecast, and for two regular models the verdict that `against` gives."""
        return self.listed(comparisons.all_pairs(self.tournament, self.plan, self._intervals))

    def _once(self, name: str, work_out: Callable[[], Value]) -> Value:
        if name not in self._worked_out:
            self._worked_out[name] = work_out()
        value: Value = self._worked_out[name]
        return value

    @property
    def _intervals(self) -> Intervals | None:
        return self._once("intervals", lambda: comparisons.intervals_of(self.tournament, self.plan))

    def _ranking(self) -> pl.DataFrame:
        plan = self.plan
        table = ranking_table(self.tournament, plan.metric, plan.baseline, self._intervals)
        if plan.preset is Preset.HUB:
            # A hub counts only the usual tasks.
            table = table.with_columns(pl.Series("share", self.eligibility.shares))
        return table

    def _table(self) -> pl.DataFrame:
        plan = self.plan
        statuses = dict(zip(self.eligibility.everyone.models, self.eligibility.statuses, strict=True))
        table = self._once("ranking", self._ranking).with_columns(
            pl.Series("status", [statuses[model] for model in self.tournament.models]),
            pl.Series("standardised_rank", mean_standardised_rank(self.tournament), nan_to_null=True),
        )
        for role in plan.references:
            table = table.hstack(self._columns_against(role))
        table = table.hstack(win_table(self.tournament, plan.baseline))
        means = summary_table(self.rows, ["model"], plan.metrics or [plan.metric], ["mean"]).drop("n")
        table = in_rank_order(table.drop(plan.metric).join(means, on="model"), plan.metric)
        rank_interval = pl.selectors.by_name("rank_lower", "rank_upper", "in_confidence_set", require_all=False)
        return self.listed(table.with_columns(pl.when(pl.col("status") == REGULAR).then(rank_interval)))

    def _columns_against(self, role: str) -> pl.DataFrame:
        reference = self.references.get(role)
        compared = self.against(reference)
        pvalues = pair_tests.verdicts_against(self.tournament, reference, self.plan.uncertainty)
        columns = compared.select("verdict").hstack(pvalues.select("pval", "adj_pval"))
        columns = columns.select(pl.all().name.suffix(f"_{role}"))
        if role == "baseline":
            # The skill against the baseline is the scaled skill, which `ranking` has.
            return columns
        return columns.hstack(compared.select(pl.col(comparisons.with_bounds("skill")).name.prefix(f"{role}_")))


def no_model_qualifies(leaderboards: Sequence[Leaderboard]) -> DataError:
    """The error for leaderboards of which none `is_ranked`."""
    plan = leaderboards[0].plan
    largest = max(leaderboard.eligibility.shares.max() for leaderboard in leaderboards)
    where = f" for {plan.target}" if plan.target else ""
    return DataError(
        f"--min-coverage {plan.min_share:g} leaves no model{where}: the largest share is {largest:.3g}. Lower it."
    )


def _best_first(tournament: Tournament) -> list[str]:
    """Those with no skill come last, by name."""
    return [tournament.models[i] for i in np.argsort(tournament.skill, kind="stable")]


def in_rank_order(table: pl.DataFrame, metric: str, by: Sequence[str] = ()) -> pl.DataFrame:
    """Only regular models keep their rank. `by` tells the leaderboards apart, if the table holds several."""
    regular = pl.col("status") == REGULAR
    n_regular = regular.sum().over(by) if by else regular.sum()
    rank = pl.when(n_regular == 1).then(pl.lit(1, pl.UInt32)).otherwise("rank")
    table = table.with_columns(rank=pl.when(regular).then(rank), would_rank=pl.when(~regular).then("rank"))
    relative_skill, _ = skill_names(metric)
    return table.sort(*by, pl.col("status").cast(pl.Enum(STATUSES)), relative_skill, "model", nulls_last=True)
