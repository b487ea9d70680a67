"""Levels that the name of a column gives only to a whole per cent, as Nixtla's `q-2` and `q-97` for 2.5% and 97.5%."""

from collections.abc import Collection


def uncut(percents: Collection[int]) -> dict[int, float]:
    """The levels meant by those whole per cents that miss being the bounds of a central interval by one."""
    lone = [percent for percent in percents if 100 - percent not in percents]
    levels: dict[int, float] = {}
    for lower in sorted(percent for percent in lone if 0 < percent < 50):
        if 99 - lower in lone:
            upper = 99 - lower
            level = _cut_to(lower, upper)
        elif 101 - lower in lone:  # Halves were rounded up.
            upper = 101 - lower
            level = (lower - 0.5) / 100
        else:
            continue
        lone.remove(upper)
        levels |= {lower: level, upper: round(1 - level, 3)}
    return levels


def _cut_to(lower: int, upper: int) -> float:
    """In floating point, 100 * 0.29 is just under 29, so even a whole per cent may be cut."""
    for whole in (lower, lower + 1):
        if (int(100 * (whole / 100)), int(100 * ((100 - whole) / 100))) == (lower, upper):
            return whole / 100
    return (lower + 0.5) / 100


def in_doubt(percents: Collection[int]) -> list[int]:
    """Those that are usually cut from another level, and have no partner to show which: 0 may be 0.1% or 0.5%."""
    settled = uncut(percents)
    return [
        percent
        for percent in (0, 2, 97)
        if percent in percents and 100 - percent not in percents and percent not in settled
    ]
