"""The commands that give the numbers of a leaderboard."""

import shlex
from typing import Any

from hubeval.evaluation.contests import Judging
from hubeval.evaluation.standing import Standing
from hubeval.options.ranking import RankingOptions
from hubeval.options.shared import ScoreQuery
from hubeval.plots.option_notes import flags, given_of
from hubeval.schema.eval_sets import EVERYTHING
from hubeval.scoring.metric import SHARES


def commands(judging: Judging, standing: Standing) -> list[str]:
    contest, chosen = standing.contest, _chosen(judging, standing)
    joint = contest.output_type == "sample" and judging.selection.store.manifest.scoring.get("joint_across")
    summary = given_of(judging.options, ScoreQuery) | chosen | {"where": [*chosen["where"], *standing.eval_set.where]}
    summary["metric"] = ",".join(contest.metrics) if joint or contest.output_type == SHARES else None
    return [_line("leaderboard", _ranking(judging, standing)), _line("summarise", summary)]


def part_command(judging: Judging, standing: Standing) -> str:
    """The set is spelled out, because with one more condition other sets would be derived."""
    given = _ranking(judging, standing)
    where = [*given["where"], *standing.eval_set.where]
    return _line("leaderboard", given | {"eval-set": EVERYTHING.name, "where": where})


def _chosen(judging: Judging, standing: Standing) -> dict[str, Any]:
    options, contest = judging.options, standing.contest
    where = [*options.where, f"target_type={contest.target}"]
    where += [f"output_type={contest.output_type}"] * (not options.as_ and contest.output_type != SHARES)
    offset = f"{contest.offset:g}" if standing.scale == "log" and contest.offset != 1 else None
    return {"where": where, "scale": standing.scale, "offset": offset}


def _ranking(judging: Judging, standing: Standing) -> dict[str, Any]:
    contest = standing.contest
    own = {"eval-set": standing.eval_set.name, "metric": contest.metric, "baseline": contest.baseline or "none"}
    return given_of(judging.options, RankingOptions) | own | _chosen(judging, standing)


def _line(step: str, given: dict[str, Any]) -> str:
    return shlex.join(["hubeval", step, *flags({key: value for key, value in given.items() if value is not None})])
