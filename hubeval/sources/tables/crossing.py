"""Paths in which two parts each tell forecasts of one task apart: a team and its method, or a region and a model."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations

import polars as pl

from hubeval.errors import UnclearFolderError, some
from hubeval.files.reading import Reading
from hubeval.sources.key_columns import with_items
from hubeval.sources.tables.paths import Branch, round_in_path
from hubeval.sources.tables.pooling import REMEDY, branch_numbers
from hubeval.sources.tables.scales import differ_in_scale
from hubeval.sources.tables.subjects import is_subject

# Stands for a part that a path lacks.
_NONE = "."
# In a full crossing, more than this share of all pairs of an outer and an inner name occur.
_FULL = 2 / 3


@dataclass(frozen=True)
class Crossing:
    # The names of each part that alone tell some forecasts apart.
    outer: list[str]
    inner: list[str]
    # By the number of each file that was read: its outer and its inner name.
    of_file: dict[int, tuple[str, str]]

    @property
    def is_full(self) -> bool:
        """Whether several outer names each have much the same several inner ones."""
        pairs = {(outer, inner) for outer, inner in self.of_file.values() if inner != _NONE}
        n_outer = Counter(inner for _, inner in pairs)
        n_shared = Counter(outer for outer, inner in pairs if n_outer[inner] > 1)
        n_possible = len({outer for outer, _ in pairs}) * len(n_outer)
        return sum(n > 1 for n in n_shared.values()) > 1 and len(pairs) > _FULL * n_possible


def checked_crossing(
    reading: Reading, runs: pl.DataFrame, paths: Sequence[Branch], keys: Sequence[str]
) -> Crossing | None:
    """For a table with no column of models. It is refused if there is a strong sign that one part is no model."""
    if max(len(path.parts) for path in paths) < 2:
        return None
    if "forecast_date" not in keys:
        runs = runs.with_columns(_round=reading.per_file([round_in_path(file) for file in reading.files]))
        keys = [*keys, "_round"]
    rivals = _rivals(reading, runs, paths, keys)
    read = runs["_file"].unique().to_list()
    whole = {paths[number]: (*paths[number].folders, paths[number].rest) for number in read}
    for parts in (whole, {path: path.folders for path in whole}):
        crossing = _crossing([(parts[a], parts[b]) for a, b in rivals], {n: parts[paths[n]] for n in read})
        if not crossing:
            continue
        if not reading.options.same_target and (sign := _strong_sign(reading, runs, crossing, keys)):
            raise UnclearFolderError(
                f"the paths tell forecasts of one task apart in two ways: by {some(crossing.outer)}, and by "
                f"{some(crossing.inner)}. {sign}, so one of the two may be a disease, a source, a region or an age "
                f"group. {REMEDY} If both name models, add --same-target."
            )
        return crossing
    return None


def _rivals(
    reading: Reading, runs: pl.DataFrame, paths: Sequence[Branch], keys: Sequence[str]
) -> list[tuple[Branch, Branch]]:
    """The pairs of branches that forecast the same."""
    distinct = sorted(set(paths))
    items = with_items(runs.select("_file", pl.col("^(labels|levels)$"), _task=pl.struct(keys).hash()))
    meetings = items.group_by("_task", "_item").agg(_branch=branch_numbers(reading, paths).unique().sort())["_branch"]
    pairs = {pair for numbers in meetings.unique().to_list() for pair in combinations(numbers, 2)}
    return [(distinct[first], distinct[second]) for first, second in sorted(pairs)]


def _crossing(
    rivals: Collection[tuple[tuple[str, ...], tuple[str, ...]]], of_file: dict[int, tuple[str, ...]]
) -> Crossing | None:
    """There is one if some rivals differ only in how their paths start, and others only in how they end."""
    for depth in range(1, max(map(len, of_file.values()))):
        starts: set[str] = set()
        ends: set[str] = set()
        for first, second in rivals:
            its_starts, its_ends = map(set, zip(_split(first, depth), _split(second, depth), strict=True))
            if len(its_starts) == 2 and len(its_ends) == 1:
                starts |= its_starts
            elif len(its_starts) == 1 and len(its_ends) == 2:
                ends |= its_ends
        if starts and ends:
            halves = {number: _split(path, depth) for number, path in of_file.items()}
            return Crossing(sorted(starts), sorted(ends), halves)
    return None


def _split(path: tuple[str, ...], depth: int) -> tuple[str, str]:
    return "/".join(path[:-depth]) or _NONE, "/".join(filter(None, path[-depth:])) or _NONE


def _strong_sign(reading: Reading, runs: pl.DataFrame, crossing: Crossing, keys: Sequence[str]) -> str:
    """Why the two parts are unlikely to be a team and its method. Empty if nothing shows that."""
    if crossing.is_full:
        return "Most names of the first kind go with most of the second"
    for side, names in enumerate((crossing.outer, crossing.inner)):
        subjects = [name for name in names if is_subject(name)]
        if 2 * len(subjects) >= len(names):
            return f"{subjects[0]} is unlike a model's name"
        groups = {number: halves[side] for number, halves in crossing.of_file.items() if halves[side] in names}
        if differ_in_scale(runs, reading.per_file([groups.get(n) for n in range(len(reading.files))]), keys):
            return f"The forecasts of {some(names)} are on different scales"
    return ""
