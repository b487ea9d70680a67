"""The leaderboards that the options choose, and their one table."""

from collections.abc import Iterator, Sequence

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.evaluation.contests import Contest, Judging
from hubeval.evaluation.own_sets import EVERY_SET
from hubeval.evaluation.standing import Standing
from hubeval.notices import note
from hubeval.query.scores import chosen_scales
from hubeval.schema.columns import OUTPUT_TYPES, coverage_percent
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import metric_names
from hubeval.scoring.settings import Settings
from hubeval.store.manifest import Part


def main_contests(judging: Judging, scales: Sequence[str]) -> list[Contest]:
    """One for each target, unless `--where` names several output types. Each has a second scale to compare with."""
    selection, options, composed = judging.selection, judging.options, judging.composed
    parts = [part for part in selection.parts if part.scoreable and judging.covers(part.target_type)]
    parts = [part for part in parts if any(Settings(scale).applies_to(part.output_type) for scale in scales)]
    targets = sorted({part.target_type for part in parts} - set(composed))
    keys = [(t, kind) for t in targets for kind in _types(judging, [p for p in parts if p.target_type == t])]
    found = []
    if keys:
        kinds = [kind for kind in OUTPUT_TYPES if any(kind == own for _, own in keys)]
        keys = [(target, options.as_ or kind) for target, kind in keys]
        keys = sorted(set(keys), key=lambda key: (OUTPUT_TYPES.index(key[1]), key[0]))
        scored = judging.scores(list(dict.fromkeys([*scales, "natural", "log"])), kinds)
        found += [judging.contest(scored, *key) for key in keys]
    if composed := list(filter(judging.covers, composed)):
        scored = judging.composition_scores()
        found += [judging.contest(scored, target, SHARES) for target in composed]
    if not any(found):
        if judging.declared.targets is not None and not parts:
            raise DataError(f"no target of {options.eval_config} has a score here. `hubeval status` lists the targets.")
        raise selection.nothing_scored()
    return list(filter(None, found))


def _types(judging: Judging, parts: Sequence[Part]) -> list[str]:
    """Of one target: the first output type that has the metric, and half as many models as any has."""
    options = judging.options
    models = {kind: {m for part in parts if part.output_type == kind for m in part.models} for kind in OUTPUT_TYPES}
    present = [kind for kind in OUTPUT_TYPES if models[kind]]
    if options.as_ or options.named("output_type"):
        return present
    most = max(map(len, models.values()))
    main = max(
        present,
        key=lambda kind: (options.metric in metric_names(kind, extra=[options.metric]), 2 * len(models[kind]) >= most),
    )
    if absent := sorted(set().union(*models.values()) - models[main]):
        note(
            f"{parts[0].target_type} is ranked by its {main} forecasts. These models gave none: {some(absent, 3)}. "
            "To choose: --where output_type=NAME."
        )
    return [main]


def ranked_scales(judging: Judging) -> list[str]:
    return chosen_scales(judging.selection, judging.options.scale)


def chosen_sets(
    judging: Judging, contests: Sequence[Contest], asked: Sequence[str]
) -> Iterator[tuple[Contest, EvalSet]]:
    names = list(dict.fromkeys(each.name for contest in contests for each in contest.sets))
    if not names:
        raise DataError("no evaluation set has a score. Check their conditions against `hubeval status`.")
    if empty := [name for name in judging.declared.names if name not in names]:
        note(f"These evaluation sets have no scores, and are left out: {'; '.join(empty)}.")
    pooled = [EVERYTHING] if EVERYTHING.name in asked and EVERYTHING.name not in names else []
    for name in asked:
        if name not in (*names, EVERY_SET, EVERYTHING.name):
            raise UsageError(f"--eval-set {name}: no set of that name has scores. {suggest(name, [*names, EVERY_SET])}")
    shown = set()
    for contest in contests:
        own = [each for each in contest.sets if EVERY_SET in asked or each.name in asked] if asked else contest.sets[:1]
        own = [*own, *pooled]
        shown |= {each.name for each in own}
        if not own:
            note(f"{contest.target} has no scores in {some(asked) or 'any evaluation set'}.")
        yield from ((contest, each) for each in own)
    if not asked and (others := [name for name in names if name not in shown]):
        note(f"Other evaluation sets: {'; '.join(others)}. To choose: --eval-set NAME, or {EVERY_SET}.")


def leaderboard_table(standings: Sequence[Standing]) -> pl.DataFrame:
    return pl.concat(map(_rows, standings), how="diagonal_relaxed")


def _rows(standing: Standing) -> pl.DataFrame:
    contest, table = standing.contest, standing.table
    relative, scaled = ([name + end for end in ("", "_lower", "_upper")] for name in skill_names(contest.metric))
    return table.select(
        pl.lit(standing.eval_set.name).alias("eval_set"),
        pl.lit(contest.target).alias("target_type"),
        *("model", "rank", "share", "n", contest.metric, *scaled),
        *(name for name in contest.metrics if coverage_percent(name)),
        pl.selectors.starts_with("verdict_"),
        pl.selectors.starts_with("pval_", "adj_pval_"),
        *("standardised_rank", *relative, "rank_lower", "rank_upper", "in_confidence_set", "status", "would_rank"),
        output_type=pl.lit(contest.output_type),
        scale=pl.lit(standing.scale),
        log_offset=pl.lit(contest.offset if standing.scale == "log" else None, pl.Float64),
    )
