"""`leaderboard`: the regular models of each target in rank order, and what that shows."""

from dataclasses import dataclass

from hubeval.errors import DataError, UsageError, some
from hubeval.evaluation.contests import Judging
from hubeval.evaluation.leaderboards import chosen_sets, leaderboard_table, main_contests, ranked_scales
from hubeval.evaluation.panel import LEGEND, panel
from hubeval.evaluation.sentences import how_tested, sentences, who_is_regular
from hubeval.evaluation.standing import Standing, standing
from hubeval.notices import each_notice_once, note
from hubeval.options.ranking import LeaderboardOptions
from hubeval.output.result import Display, Result
from hubeval.parallel.workers import map_partitions
from hubeval.store.store import reading


@dataclass(frozen=True)
class Leaderboards(Result):
    """With how they were made, which `evaluate` writes down."""

    judging: Judging | None = None
    standings: tuple[Standing, ...] = ()


def leaderboard(options: LeaderboardOptions) -> Leaderboards:
    with each_notice_once(), reading(options.store) as store:
        judging = Judging.of(store, options)
        scales = ranked_scales(judging)
        contests = [each.held(scales) for each in main_contests(judging, scales)]
        chosen = list(chosen_sets(judging, contests, options.eval_set))
        wanted = [(contest, each, scale) for contest, each in chosen for scale in scales if scale in contest.scores]
        found = tuple(filter(None, map_partitions(lambda each: standing(judging, *each), wanted, "Ranking")))
        if not found:
            raise DataError(f"no forecast has a score on the {some(scales)} scale. Choose another with --scale.")
        if options.against and not any("against" in each.references for each in found):
            raise UsageError(f"--against {options.against}: that model has no scores in what is ranked. Name another.")
        for reason in (reason for each in found for reason in each.eval_set.reasons):
            note(reason)
        if not options.exclude_unscored and any("unscored" in source.tables for source in store.ingested):
            note("The hub lists dates that it does not score. To leave them out: --exclude-unscored.")
        said = [[*sentences(judging, each), *who_is_regular(judging, each)] for each in found]
    panels = [panel(each, options.ci, text) for each, text in zip(found, said, strict=True)]
    tested = any(each.tested for each in found)
    caption = "\n".join([LEGEND, how_tested(options)] * tested + ["A pipe or -o FILE gives every column."])
    return Leaderboards(
        leaderboard_table(found), Display(caption=caption), panels=panels, judging=judging, standings=found
    )
