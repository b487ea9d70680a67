"""Telling from their paths which files hold the earlier seasons of a truth file."""

import re
from collections.abc import Collection, Iterable

from hubeval.sources.truth.snapshot_dates import stamps
from hubeval.sources.truth.snapshot_names import SeriesName, series_of

# `season_2024_2025`, `2024-25`, `2024`, `season-24-25` or `last-season`.
_SEASON = re.compile(
    r"(?:seasons?[-_ ]?)?(?<!\d)(?P<year>(?:19|20)\d\d)(?:[-_ ](?:\d\d){1,2})?(?!\d)(?:[-_ ]?season)?"
    r"|season[-_ ]?(?P<short>\d\d)[-_ ]?\d\d(?!\d)"
    r"|(?:last[-_ ]?)?seasons?",
    re.IGNORECASE,
)
_PUT_AWAY = re.compile("archive|(last|past|previous)[-_ ]?season", re.IGNORECASE)
# The season of a truth file that names none.
_NOW = 9999


def season_in(path: str) -> int | None:
    """The year in which the season in a path begins. The date of a snapshot is no season."""
    if stamps([path]):
        return None
    for match in reversed(list(_SEASON.finditer(path))):
        if match["year"]:
            return int(match["year"])
        if match["short"]:
            return 2000 + int(match["short"])
    return None


def series_over_seasons(path: str) -> SeriesName:
    """What the files of one truth have in common, whatever their season and their format."""
    return series_of(_SEASON.sub(" ", path))


def seasons_among(originals: Collection[str], paths: Iterable[str]) -> dict[str, list[str]]:
    """For the newest originals of each truth, the paths that hold its earlier seasons, oldest first.

    Such a path has the original's name, and names a season or an archive. It may be an original itself.
    """
    past: dict[SeriesName, list[str]] = {}
    for path in paths:
        if season_in(path) or (_PUT_AWAY.search(path) and not stamps([path]) and path not in originals):
            past.setdefault(series_over_seasons(path), []).append(path)
    if not past:
        return {}
    current: dict[SeriesName, list[str]] = {}
    for path in originals:
        current.setdefault(series_over_seasons(path), []).append(path)
    by_original: dict[str, list[str]] = {}
    for series, names in current.items():
        newest = max(season_in(name) or _NOW for name in names)
        earlier = [path for path in past.get(series, []) if (season_in(path) or 0) < newest]
        earlier.sort(key=lambda path: (season_in(path) or 0, path))
        if earlier:
            by_original |= {name: earlier for name in names if (season_in(name) or _NOW) == newest}
    return by_original
