"""What a leaderboard means, in plain sentences."""

from collections.abc import Iterator, Mapping
from itertools import compress

import numpy as np
import polars as pl

from hubeval.compare.influence import MOST_TRIED, Influence, leaders, without_each, without_heaviest
from hubeval.compare.regulars import SHARES, among
from hubeval.compare.timeline import DATES_NEEDED
from hubeval.errors import some
from hubeval.evaluation.contests import Judging
from hubeval.evaluation.standing import ALPHA, Standing, tournament_of, verdicts_against
from hubeval.notices import count
from hubeval.options.ranking import RankingOptions
from hubeval.query.on_request import threshold_note
from hubeval.query.tournaments import inversion
from hubeval.wording import labels

NAMED = 3
# So many times the median skill.
WILD = 2
_ROLES = {"baseline": "the baseline", "ensemble": "the hub's ensemble"}
# A few rounds are an eighth of them, and at most this many.
FEW_ROUNDS = 3


def sentences(judging: Judging, standing: Standing) -> list[str]:
    return [*findings(judging, standing), *checks(judging, standing)]


def findings(judging: Judging, standing: Standing) -> list[str]:
    """Who leads, and who can be told from whom."""
    if standing.regular.height == 1:
        only = "There is a single model" if standing.table.height == 1 else "Only one model is regular"
        return [f"{only}, {standing.regular['model'][0]}, so there is no ranking."]
    if not (first := leaders(standing.tournament)):
        return ["No model leads: the regular models share no forecast."]
    return [_lead(judging, standing, first), *_tests(judging, standing), *_doubt(judging, standing)]


def checks(judging: Judging, standing: Standing) -> Iterator[str]:
    """What the lead depends on, and what else may mislead."""
    if text := threshold_note(judging.selection.store, judging.options, [standing.contest.metric]):
        yield text
    if standing.regular.height > 1 and (first := leaders(standing.tournament)):
        yield from _other_scale(judging, standing, first)
        yield from _influences(standing, first, judging.hub.place_names)
    yield from _caveats(standing)


def who_is_regular(judging: Judging, standing: Standing) -> Iterator[str]:
    if "provisional" not in standing.table["status"] and standing.least_share >= SHARES[0]:
        return
    share = labels.percent(standing.least_share)
    text = f"Regular models have at least {share} of the set's forecasts"
    lowered = judging.options.min_coverage is None and standing.least_share < SHARES[0]
    yield f"{text}{', because half would leave too few' * lowered}. To choose: --min-coverage."


def how_tested(options: RankingOptions) -> str:
    adjusted = {"holm": " after Holm's correction", "bh": " after Benjamini and Hochberg's correction", "none": ""}
    text = f"Beyond doubt means p ≤ {ALPHA:g} in the {options.test} test{adjusted[options.adjust]}."
    if options.test == "scaled-block":
        text += " It weighs every round alike, so its verdict can differ from what the interval of skill suggests."
    elif options.test in ("wilcoxon", "permutation"):
        text += " That test finds too many differences."
    return f"{text} Models that cannot be told apart need not be equal."


def _lead(judging: Judging, standing: Standing, first: list[str]) -> str:
    row = standing.table.filter(model=first[0]).row(0, named=True)
    skill, lower, upper = (row[standing.skill + end] for end in ("", "_lower", "_upper"))
    who = f"{first[0]} leads" if len(first) == 1 else f"{some(first, NAMED)} share the lead"
    if standing.scaled and standing.contest.baseline in first:
        return f"{who}: no regular model does better than the baseline."
    level = f"{100 * judging.options.ci:g}%"
    interval = "" if lower is None else f" ({level} interval {labels.ratio(lower)} to {labels.ratio(upper)})"
    kind, unit = ("scaled", "the baseline") if standing.scaled else ("relative", "the average regular model")
    return f"{who}, with a {kind} skill of {labels.ratio(skill)}{interval}. Lower is better, and {unit} has 1."


def _tests(judging: Judging, standing: Standing) -> Iterator[str]:
    # This test asks another question than the intervals do, so that the two may seem to disagree.
    start = "With every round weighed alike, " * (judging.options.test == "scaled-block")
    for role, reference in standing.references.items():
        others, verdict = standing.regular.filter(pl.col("model") != reference), pl.col(f"verdict_{role}")
        better, worse, unclear = (others.filter(verdict == word)["model"] for word in ("better", "worse", "unclear"))
        name = f"{_ROLES[role]} ({reference})" if role in _ROLES else reference
        if not (tested := len(better) + len(worse) + len(unclear)):
            if judging.options.test != "none" and standing.regular["rank_lower"].count():
                yield f"No regular model could be tested against {name}: too few shared rounds, or equal scores."
            continue
        if len(better):
            beat = f"{len(better)} of {count(len(others), 'regular model')} beat{'s' * (len(better) == 1)}"
            text = f"{start}{beat} {name} beyond doubt: {some(better, NAMED)}."
        else:
            would = _better_uncorrected(judging, standing, others.filter(pl.col(f"pval_{role}") <= ALPHA), reference)
            though = f"; {would} would without the correction for {tested} tests" * bool(would)
            text = f"{start}{'no' if start else 'No'} regular model beats {name} beyond doubt{though}."
        counts = {
            "is worse" if len(worse) == 1 else "are worse": len(worse),
            "cannot be told from it": len(unclear),
            "could not be tested": len(others) - tested,
        }
        rest = ", ".join(f"{n} {said}" for said, n in counts.items() if n)
        yield f"{text} {rest}." if rest else text


def _better_uncorrected(judging: Judging, standing: Standing, candidates: pl.DataFrame, reference: str) -> int:
    """How many of the candidates beat the reference, each tested by itself."""
    tournament = standing.tournament
    ratios = tournament.ratios[:, tournament.models.index(reference)]
    if not (ahead := set(compress(tournament.models, ratios < 1)).intersection(candidates["model"])):
        return 0
    alone = verdicts_against(judging, tournament, reference, "none")
    return alone.filter(pl.col("model").is_in(ahead), verdict="better").height


def _doubt(judging: Judging, standing: Standing) -> Iterator[str]:
    regular, level = standing.regular, f"By the mean score, at the {100 * judging.options.ci:g}% level"
    unknown = regular.filter(pl.col("in_confidence_set").is_null())["model"]
    if len(unknown) == regular.height:
        if not _has_extremes(standing):
            rounds = count(_rounds(standing), "round") if _rounds(standing) else "no forecast dates"
            yield f"With {rounds}, this order may be chance. Intervals need {DATES_NEEDED}."
        return
    close = regular["in_confidence_set"].fill_null(True).sum()
    if close == 1:
        text = f"{level}, no other regular model may be the best."
    else:
        many = ("either" if close == 2 else "any") if close == regular.height else close
        text = f"{level}, {many} of the {regular.height} regular models may be the best."
    yield text + f" Too few rounds for an interval: {some(unknown, NAMED)}." * bool(len(unknown))


def _has_extremes(standing: Standing) -> bool:
    skill = standing.tournament.own.skill
    return bool(((skill == 0) | np.isinf(skill)).any())


def _rounds(standing: Standing) -> int:
    return standing.rows["forecast_date"].drop_nulls().n_unique()


def _other_scale(judging: Judging, standing: Standing, first: list[str]) -> Iterator[str]:
    contest, scale = standing.contest, "log" if standing.scale != "log" else "natural"
    if scale not in contest.scores:
        return
    scores = judging.within(standing.eval_set, contest.scores[scale]).drop_nulls(contest.metric)
    rows, regular = scores.collect(engine="in-memory"), standing.regular["model"].to_list()
    if not set(regular) <= set(rows["model"].unique()):
        yield f"Not every regular model has scores on the {scale} scale, so the scales cannot be compared."
        return
    everyone = tournament_of(judging, contest, rows)
    other = among(everyone, np.isin(everyone.models, regular)).own
    ranks = pl.DataFrame({"model": other.models, "other": other.rank}, nan_to_null=True).join(standing.regular, "model")
    alike = ranks.select(pl.corr("other", "rank", method="spearman")).item()
    order = f" The two rankings have a correlation of {alike:z.2f}." if len(ranks) > 3 and alike == alike else ""
    if set(first) & set(theirs := leaders(other)):
        yield f"The {scale} scale agrees on the leader{', but not on the order' * bool(order and alike < 0.5)}.{order}"
    elif theirs:
        place = ranks.filter(model=first[0])["other"][0]
        yield f"The {scale} scale disagrees: {theirs[0]} leads there, and {first[0]} has rank {place:.0f}.{order}"


def _influences(standing: Standing, first: list[str], names: Mapping[str, str]) -> Iterator[str]:
    own, phrase = standing.tournament.own, labels.phrase(standing.contest.metric)

    def decides(each: Influence) -> bool:
        return bool(each.leaders) and not set(first) & set(each.leaders)

    def weight(each: Influence) -> str:
        return f"{labels.percent(each.weight)} of the total {phrase}"

    def place(each: Influence) -> str:
        return names.get(each.values[0]) or str(each.values[0])

    harmless = []
    if "location" in own.targets.columns and (places := own.targets["location"].n_unique()) > 1:
        tried = without_each(own, "location")
        if deciding := list(filter(decides, tried)):
            one, more = deciding[0], len(deciding) - 1
            text = f"One location decides the lead: without {place(one)} ({weight(one)}), {one.leaders[0]} would lead."
            if more:
                others = count(more, "other location") + ", one at a time," * (more > 1)
                text += f" Leaving out {others} changes the lead too."
            yield text
        else:
            which = "any one location" if places <= MOST_TRIED else f"any one of the {MOST_TRIED} heaviest locations"
            harmless.append(f"{which} ({place(tried[0])} has the most, {weight(tried[0])})")
    if "forecast_date" in own.targets.columns and (rounds := own.targets["forecast_date"].n_unique()) > 2:
        few = without_heaviest(own, "forecast_date", min(FEW_ROUNDS, max(1, rounds // 8)))
        heaviest = f"the {len(few.values)} heaviest rounds" if len(few.values) > 1 else "the heaviest round"
        if decides(few):
            yield f"Without {heaviest} ({some(few.values)}; {weight(few)}), {few.leaders[0]} would lead."
        elif few.leaders:
            harmless.append(f"{heaviest} ({weight(few)})")
    if harmless:
        yield f"The lead holds without {', and without '.join(harmless)}."


def _wild_models(standing: Standing) -> list[str]:
    """Regular models that do far worse than the others, with half of their total in one forecast of a hundred."""
    own = standing.tournament.own
    if own.higher_is_better or np.isnan(own.skill).all():
        return []
    found = []
    for i in np.flatnonzero(own.skill > WILD * np.nanmedian(own.skill)):
        scores = np.sort(own.scores[i][own.made[i]])
        found += [own.models[i]] * bool(2 * scores[-1 - len(scores) // 100 :].sum() > scores.sum())
    return found


def _caveats(standing: Standing) -> Iterator[str]:
    contest, table, own = standing.contest, standing.table, standing.tournament.own
    if text := inversion(contest.metric):
        yield text
    if contest.baseline and not standing.scaled and table.height > 1:
        yield f"The baseline {contest.baseline} has no relative skill here, so skill is not scaled by it."
    elif contest.baseline in table.filter(status="provisional")["model"]:
        share = labels.percent(table.filter(model=contest.baseline)["share"][0])
        yield f"The baseline is provisional, with {share} of the forecasts."
    if standing.unscored:
        yield f"Left out: {count(standing.unscored, 'forecast')} with no {labels.phrase(contest.metric)} on this scale."
    if len(infinite := table.filter(pl.col(contest.metric).is_infinite(), status="provisional")["model"]):
        yield f"A model with an infinite score is provisional: {some(infinite, NAMED)}."
    if _has_extremes(standing):
        yield "Mean scores of 0 or infinity make some skills 0 or infinite, with equal ranks and no intervals."
    elif wild := _wild_models(standing):
        yield (
            f"A few huge scores decide the skill of {some(wild, NAMED)}. They also favour the models that forecast the "
            f"same targets, so check {'--scale log and ' * (standing.scale != 'log')}the column standardised_rank."
        )
    if not own.connected:
        yield "The regular models form groups that share no forecast. Ranks from different groups are not comparable."
    if contest.metric == "wis":
        rows = standing.rows.select("model", "n_levels").filter(pl.col("model").is_in(own.models))
        usual = rows["n_levels"].mode().max()
        if (odd := rows.filter(pl.col("n_levels") != usual)).height:
            yield (
                f"A WIS depends on its levels, and {count(odd.height, 'forecast')} of "
                f"{some(odd['model'].unique().sort(), NAMED)} lack{'s' * (odd.height == 1)} the usual {usual!s}. "
                f"To leave them out: --where n_levels={usual!s}."
            )
