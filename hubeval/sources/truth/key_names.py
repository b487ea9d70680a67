"""The columns of a user's truth under other names: those of forecasting tools, and those of weeks and months."""

from collections.abc import Collection, Iterable, Mapping

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.columns import DATES
from hubeval.schema.periods import PERIOD_COLUMNS, STEPS
from hubeval.sources.dialects import called, observed_beside
from hubeval.sources.key_columns import YEAR_COLUMNS, from_periods
from hubeval.sources.truth.frames import KEYS

END = DATES[1]
# The column that says whether an observation is of a week or a month, where its date was written as one.
STEP = "_period"
# What else a hub's truth may call its keys. None of these is the start of a week, or the day of a report.
_OTHER_NAMES = {
    END: (*called(END), "time", "end_date", "period_end", "week_ending_date", "weekendingdate", "observation_date"),
    "location": (
        *called("location"),
        "location_code",
        "location_id",
        "fips",
        "geo",
        "region",
        "area",
        "jurisdiction",
        "province",
        "country",
    ),
}


def only_candidate(key: str, columns: Collection[str]) -> dict[str, str]:
    """From the one column that has another name for a key to the key. Among several, none is chosen."""
    present = {name for name in _OTHER_NAMES[key] if name in columns}
    return dict.fromkeys(present, key) if len(present) == 1 else {}


def as_tools_call_them(
    names: Mapping[str, str], unit: Collection[str], key_names: Mapping[str, str], several_locations: bool
) -> dict[str, str]:
    """Changes to the standard `names`. What the forecasts call a key comes first; then any tool's, for what is lacking.

    Columns of weeks, months and years are set aside under an underscore, for `with_period_ends`.
    """
    rounds = [old for old, new in key_names.items() if old in PERIOD_COLUMNS and new == DATES[0]]
    if rounds and DATES[0] in names and "horizon" not in names and END in unit:
        # `--column forecast_date=isoweek` was meant for the forecasts. The truth's weeks are those observed.
        as_written = {name: new for name, new in names.items() if name != DATES[0]} | {rounds[0]: rounds[0]}
        other_names = {old: new for old, new in key_names.items() if new != DATES[0]}
        changes = as_tools_call_them(as_written, unit, other_names, several_locations)
        changes[DATES[0]] = changes.pop(rounds[0], f"replaced_{rounds[0]}")
        return changes
    free = [name for name in names if name not in unit and name not in YEAR_COLUMNS]
    as_in_forecasts = {
        old: new for old, new in key_names.items() if old in free and new in (*KEYS, "observed") and new not in names
    }
    changes = {old: f"replaced_{old}" for old, new in names.items() if new in as_in_forecasts.values()}
    changes |= as_in_forecasts

    aliases: dict[str, Iterable[str]] = {}
    if "observed_label" not in names:
        aliases["observed"] = observed_beside(names)
    if END in unit:
        aliases[END] = called(END) if "day" in names else [*called(END), *PERIOD_COLUMNS]
    if several_locations or "location" in key_names.values():
        aliases["location"] = called("location")
    taken = {*names.values(), *as_in_forecasts.values()}
    for new, candidates in aliases.items():
        present = [old for old in candidates if old in free]
        if present and new not in taken:
            changes[present[0]] = new

    periods = [old for old, new in changes.items() if old in PERIOD_COLUMNS and new == END]
    if periods:
        years = [name for name in YEAR_COLUMNS if name in names and name not in unit]
        changes |= {name: f"_{name}" for name in (periods[0], *years)}
    return changes


def with_period_ends(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Weeks and months, such as 2024-W03, as the dates on which they end."""
    aside = {f"_{name}": name for name in (*PERIOD_COLUMNS, *YEAR_COLUMNS) if f"_{name}" in rows.columns}
    rows = rows.rename(aside)
    for name in (*aside.values(), *DATES):
        if name not in rows.columns or name in YEAR_COLUMNS:
            continue
        into = name if name in DATES else END
        rows, calendar = from_periods(reading, rows, name, into)
        if calendar and into == END:
            rows = rows.with_columns(pl.lit(STEPS[calendar]).alias(STEP))
        if into not in rows.columns:
            rows = rows.with_columns(rows[name].alias(into))
    return rows.drop(aside.values())
