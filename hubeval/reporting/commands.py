"""The commands that give the numbers of a leaderboard."""

import shlex
from typing import Any

from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.options.ranking import RankingOptions
from hubeval.options.shared import ScoreQuery
from hubeval.plots.option_notes import flags, given_of
from hubeval.schema.eval_sets import EVERYTHING
from hubeval.scoring.metric import SHARES
from hubeval.store.store import Store


def commands(store: Store, options: RankingOptions, leaderboard: Leaderboard) -> list[str]:
    plan = leaderboard.plan
    summarise = given_of(options, ScoreQuery) | _selecting(options, leaderboard)
    summarise["where"] = [*summarise["where"], *leaderboard.eval_set.where]
    scored_jointly = plan.output_type == "sample" and store.manifest.scoring.get("joint_across")
    summarise["metric"] = ",".join(plan.metrics) if scored_jointly or plan.output_type == SHARES else None
    return [_line("leaderboard", _ranking(options, leaderboard)), _line("summarise", summarise)]


def part_command(options: RankingOptions, leaderboard: Leaderboard) -> str:
    """The set is spelled out, because with one more condition other sets would be derived."""
    given = _ranking(options, leaderboard)
    where = [*given["where"], *leaderboard.eval_set.where]
    return _line("leaderboard", given | {"eval-set": EVERYTHING.name, "where": where})


def _selecting(options: RankingOptions, leaderboard: Leaderboard) -> dict[str, Any]:
    plan = leaderboard.plan
    where = [*options.where, f"target_type={plan.target}"]
    if not options.as_ and plan.output_type != SHARES:
        where.append(f"output_type={plan.output_type}")
    offset = f"{plan.offset:g}" if leaderboard.scale == "log" and plan.offset != 1 else None
    return {"where": where, "scale": leaderboard.scale, "offset": offset}


def _ranking(options: RankingOptions, leaderboard: Leaderboard) -> dict[str, Any]:
    plan = leaderboard.plan
    # A baseline that is named would be brought back, if `--where` has left it out.
    baseline = leaderboard.references.get("baseline", "none")
    planned = {"eval-set": leaderboard.eval_set.name, "metric": plan.metric, "baseline": baseline}
    return given_of(options, RankingOptions) | planned | _selecting(options, leaderboard)


def _line(step: str, given: dict[str, Any]) -> str:
    return shlex.join(["hubeval", step, *flags({key: value for key, value in given.items() if value is not None})])
