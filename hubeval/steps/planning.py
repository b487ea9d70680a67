"""From options to evaluation plans, for every step that ranks models."""

from collections.abc import Sequence

from hubeval.evaluation import skill_findings
from hubeval.evaluation.evaluation import Choices, Evaluation
from hubeval.evaluation.groups import Group, only_ranked, rank_groups
from hubeval.evaluation.plan import NO_UNCERTAINTY, EvalPlan, Preset, Uncertainty
from hubeval.notices import say
from hubeval.options.ranking import RankingOptions, VerdictOptions
from hubeval.query.comparable import comparable_scores, refuse_groups_of_models
from hubeval.query.hub_models import choose_baseline
from hubeval.query.ranked_scores import RankedScores
from hubeval.query.scores import Scored
from hubeval.query.sets import select
from hubeval.store.store import Store
from hubeval.wording.findings import verdicts


def evaluation_of(store: Store, options: RankingOptions) -> Evaluation:
    """As a hub would choose. Say its `findings` once its plans are made."""
    choices = Choices(
        eval_config=options.eval_config,
        metric=options.metric,
        baseline=options.baseline,
        ensemble=options.ensemble,
        against=options.against,
        offset=options.offset,
        min_share=options.min_coverage,
        recent=options.recent,
        uncertainty=_uncertainty(options),
    )
    if choices.uncertainty.test_decides and choices.uncertainty.test != "none" and isinstance(options, VerdictOptions):
        say(verdicts.verdicts_from_test(choices.uncertainty.test))
    return Evaluation.of(RankedScores(select(store, options), options), choices)


def _uncertainty(options: RankingOptions) -> Uncertainty:
    return Uncertainty(
        options.ci,
        options.rounds,
        options.seed,
        test=options.test or "scaled-block",
        adjust=options.adjust or "holm",
        test_decides=bool(options.test or options.adjust),
    )


def groups_as_selected(
    scored: Scored,
    by: Sequence[str],
    metric: str,
    given_baseline: str | None,
    min_share: float | None = None,
    missing: str = "drop",
    uncertainty: Uncertainty = NO_UNCERTAINTY,
) -> list[Group]:
    """Just as selected: a leaderboard of all the models, for each combination of the `by` columns."""
    selection = scored.selection
    refuse_groups_of_models(selection, by, "--by")
    rows = comparable_scores(scored, by, metric)
    say(*skill_findings.about_metric(metric))
    plan = EvalPlan(
        Preset.AS_SELECTED,
        metric,
        selection.unit,
        baseline=choose_baseline(selection.store, given_baseline, rows["model"].unique().sort().to_list()),
        derived_models=selection.derived_models,
        unlisted=selection.unlisted,
        min_share=min_share,
        missing=missing,
        uncertainty=uncertainty,
    )
    return rank_groups(rows, by, plan)


def with_min_share(groups: Sequence[Group]) -> list[Group]:
    """The groups in which a model has the minimum share. This says what was left out."""
    ranked, findings = only_ranked(groups)
    say(*findings)
    return ranked
