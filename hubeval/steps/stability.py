"""`stability`: relative skill in rolling windows, and how long a ranking lasts."""

from collections.abc import Sequence

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.stability import persistence_table, rolling_table, weeks_spanned
from hubeval.compare.timeline import date_column
from hubeval.errors import DataError
from hubeval.evaluation.groups import Group, findings_of_groups, tabulate
from hubeval.notices import count, say
from hubeval.options.compare import StabilityOptions
from hubeval.output.result import Display, Result
from hubeval.query.scores import select_scores
from hubeval.steps.planning import groups_as_selected, with_min_share
from hubeval.store.store import reading
from hubeval.wording.findings import rankings

# The defaults, in weeks. Each is shortened for a young hub.
ROLLING_WINDOW = 8
PERSISTENCE_WINDOWS = (1, 2, 4, 8, 16)
AHEAD = 4


def stability(options: StabilityOptions) -> Result:
    with reading(options.store) as store:
        if not date_column(store.unit):
            raise DataError("stability follows a ranking over time, and these forecasts have no dates. Use pairwise.")
        scored = select_scores(store, options, options.by, [options.metric] if options.metric else [])
        by = list(dict.fromkeys([*options.by, *scored.strata]))
        baseline = options.baseline if options.kind == "rolling" else "none"
        groups = groups_as_selected(scored, by, scored.metrics[0], baseline, options.min_coverage)
    groups = with_min_share(groups)
    say(*findings_of_groups(groups))
    weeks = max(weeks_spanned(group.leaderboard.tournament) for group in groups)
    if options.kind == "rolling":
        default_window = max(1, min(ROLLING_WINDOW, weeks // 2))
        return _rolling(groups, by, sorted(options.window) or [default_window])
    third = max(1, weeks // 3)
    default_windows = [window for window in PERSISTENCE_WINDOWS if window <= third]
    return _persistence(groups, by, sorted(options.window) or default_windows, options.ahead or min(AHEAD, third))


def _rolling(groups: Sequence[Group], by: list[str], windows: list[int]) -> Result:
    plan = groups[0].leaderboard.plan
    spans = {group.name: weeks_spanned(group.leaderboard.tournament) for group in groups}
    longest = max(spans.values())
    if longest < windows[0]:
        raise DataError(f"--window {windows[0]}: the forecasts span {count(longest, 'week')}. Use a shorter window.")
    if short := [name for name, weeks in spans.items() if weeks < windows[-1]]:
        say(rankings.window_too_long(windows[-1], short))
    table = tabulate(
        groups, lambda leaderboard: rolling_table(leaderboard.tournament, plan.metric, plan.baseline, windows)
    )
    table = groups[0].leaderboard.listed(table)
    skill, scaled = skill_names(plan.metric)
    columns = ["last_date", "rank", "model", skill, scaled, "n", "share", plan.metric]
    caption = "--where forecast_date=last:12 keeps recent dates. See stability persistence too."
    return Result(table, Display([*by, "window"], ["last_date", skill], columns=columns, caption=caption))


def _persistence(groups: Sequence[Group], by: list[str], windows: list[int], ahead: int) -> Result:
    if any(not group.leaderboard.tournament.compared.all() for group in groups):
        say(rankings.derived_not_in_persistence())
    table = tabulate(groups, lambda leaderboard: persistence_table(leaderboard.tournament, windows, ahead))
    if not table["n_dates"].sum():
        raise DataError(
            f"no date has {count(windows[-1], 'week')} of scores before it and {ahead} after, for two models. "
            "Use a shorter --window or --ahead."
        )
    n_dates = table.filter(pl.col("window") == windows[0])["n_dates"]
    if short := [group.name for group, n in zip(groups, n_dates, strict=True) if not n]:
        say(rankings.too_short_for_persistence(windows[-1], ahead, short))
    caption = "Leader skill: how the window's best model did in the weeks ahead. 1 is average."
    return Result(table, Display(by, headings={"rank_correlation": "rank\ncorrelation"}, caption=caption))
