"""Findings about observations that are young, revised or anomalous. None is kept in the store."""

from collections.abc import Mapping, Sequence
from datetime import date

from hubeval.errors import some, suggest
from hubeval.notices import count
from hubeval.wording.templates import note, warning


@note
def unsettled_forecasts_excluded(n_excluded: int, n_forecasts: int, days: int) -> str:
    return (
        f"Excluded {n_excluded:,} of {count(n_forecasts, 'forecast')} with an observation, because it is less than "
        f"{count(days, 'day')} old."
    )


@note
def unsettled_observations_excluded(n_excluded: int, n_observations: int, days: int) -> str:
    return f"Excluded {n_excluded:,} of {count(n_observations, 'observation')} as less than {count(days, 'day')} old."


@note
def age_measured_from(versions: Mapping[date, Sequence[str]], observations: Mapping[date, Sequence[str]]) -> str:
    """By date, the targets whose truth is dated by its latest version, and by its latest observation."""
    dates = []
    for latest, targets_by_day in (("version", versions), ("observation", observations)):
        for day, targets in targets_by_day.items():
            if len(versions) + len(observations) > 1:
                dates.append(f"{day}, the latest {latest} of {some(targets, 3)}")
            else:
                dates.append(f"{day}, the latest {latest}")
    return f"Age is measured from the date of the truth: {'; '.join(dates) or 'none is known'}."


@warning
def undated_observations_kept(targets: Sequence[str], n_forecasts: int) -> tuple[str, str]:
    return (
        f"Kept {count(n_forecasts, 'forecast')} of {some(targets, 3)} whose observation has no date, and may still "
        "change.",
        "To leave them out, use --where.",
    )


@note
def anomalies_excluded(
    n_excluded: int,
    n_forecasts: int,
    by_kind: Mapping[str, int],
    max_revision: float | None = None,
    n_revised: int | None = None,
    n_unscored: int | None = None,
) -> str:
    """`by_kind` counts the forecasts that each kind of listed anomaly touches. What was not asked for is None."""
    counts = dict(by_kind)
    if max_revision is not None:
        counts[f"revised by more than {100 * max_revision:g}%"] = n_revised or 0
    if n_unscored is not None:
        counts["listed by the hub as unscored"] = n_unscored
    largest_first = sorted(counts, key=lambda kind: (-counts[kind], kind))
    causes = "; ".join(f"{kind}: {counts[kind]:,}" for kind in largest_first) or "no anomaly is listed"
    sentence = f"Excluded {n_excluded:,} of {count(n_forecasts, 'forecast')} ({causes})."
    if sum(counts.values()) > n_excluded:
        return f"{sentence} Some are counted under several kinds."
    return sentence


@note
def bookkeeping_anomalies_ignored(kind: str, n_rows: int) -> tuple[str, str]:
    return f"Ignored {count(n_rows, 'anomaly', 'anomalies')} of the kind '{kind}'.", "--anomaly-kind all counts them."


@warning
def revisions_unknown(targets: Sequence[str]) -> str:
    return f"No forecast of {some(targets, 3)} is excluded as revised, because that truth has no versions."


@warning
def unscored_locations_unknown(n_rows: int, locations: Sequence[str]) -> str:
    return (
        f"The hub's list of unscored dates has {count(n_rows, 'row')} whose location is not one of its codes "
        f"({some(locations, 3)}). Those forecasts are still scored."
    )


@warning
def anomaly_file_empty(file: str) -> str:
    return f"{file} lists no anomalies."


@warning
def anomalies_match_no_forecast(
    file: str, column: str, n_rows: int, unknown: Sequence[str], known: Sequence[str]
) -> tuple[str, str]:
    return (
        f"{file}: no forecast has the {column} of {count(n_rows, 'row')} ({some(unknown, 3)}).",
        suggest(unknown[0], known),
    )


@warning
def versions_not_shown(target: str, error: str) -> str:
    return f"The report does not show earlier versions of {target}: {error}"
