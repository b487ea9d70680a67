"""`stability`: relative skill in rolling windows, and how long a ranking lasts."""

from collections.abc import Sequence

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.stability import persistence_table, rolling_table, weeks_spanned
from hubeval.compare.timeline import date_column
from hubeval.errors import DataError, some
from hubeval.notices import count, note, warn
from hubeval.options.compare import StabilityOptions
from hubeval.output.result import Display, Result
from hubeval.query.scores import select_scores
from hubeval.query.tournaments import Group, covering, model_groups, tabulate, warn_of_groups
from hubeval.store.store import reading

WINDOW, WINDOWS, AHEAD = 8, (1, 2, 4, 8, 16), 4


def stability(options: StabilityOptions) -> Result:
    with reading(options.store) as store:
        if not date_column(store.unit):
            raise DataError("stability follows a ranking over time, and these forecasts have no dates. Use pairwise.")
        scored = select_scores(store, options, options.by, [options.metric] if options.metric else [])
        by, metric = list(dict.fromkeys([*options.by, *scored.strata])), scored.metrics[0]
        groups, baseline = model_groups(scored, by, metric, options.baseline if options.kind == "rolling" else "none")
    groups = covering(groups, options.min_coverage)
    warn_of_groups(groups, baseline)
    weeks = max(weeks_spanned(group.tournament) for group in groups)
    if options.kind == "rolling":
        return _rolling(groups, by, metric, baseline, sorted(options.window) or [max(1, min(WINDOW, weeks // 2))])
    ahead = options.ahead or max(1, min(AHEAD, weeks // 3))
    return _persistence(groups, by, sorted(options.window) or [k for k in WINDOWS if k <= max(1, weeks // 3)], ahead)


def _rolling(groups: Sequence[Group], by: list[str], metric: str, baseline: str | None, windows: list[int]) -> Result:
    spans = {group.name: weeks_spanned(group.tournament) for group in groups}
    if max(spans.values()) < windows[0]:
        raise DataError(
            f"--window {windows[0]}: the forecasts span {count(max(spans.values()), 'week')}. Use a shorter window."
        )
    if short := [name for name, weeks in spans.items() if weeks < windows[-1]]:
        warn(f"no window of {windows[-1]} weeks fits in the forecasts of: {some(short, 3)}.")
    table = tabulate(groups, lambda each: rolling_table(each, metric, baseline, windows))
    skill, scaled = skill_names(metric)
    columns = ["last_date", "rank", "model", skill, scaled, "n", "share", metric]
    caption = "--where forecast_date=last:12 keeps recent dates. See stability persistence too."
    return Result(table, Display([*by, "window"], ["last_date", skill], columns=columns, caption=caption))


def _persistence(groups: Sequence[Group], by: list[str], windows: list[int], ahead: int) -> Result:
    if any(not group.tournament.field.all() for group in groups):
        note("Derived models are left out: persistence ranks only the hub's models.")
    table = tabulate(groups, lambda each: persistence_table(each, windows, ahead))
    needed = f"no date has {count(windows[-1], 'week')} of scores before it and {ahead} after, for two models"
    if not table["n_dates"].sum():
        raise DataError(f"{needed}. Use a shorter --window or --ahead.")
    firsts = table.filter(pl.col("window") == windows[0])["n_dates"]
    if short := [group.name for group, dates in zip(groups, firsts, strict=True) if not dates]:
        warn(f"{needed}, in: {some(short, 3)}.")
    caption = "Leader skill: how the window's best model did in the weeks ahead. 1 is average."
    return Result(table, Display(by, headings={"rank_correlation": "rank\ncorrelation"}, caption=caption))
