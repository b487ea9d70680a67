"""Checks that the forecasts of tables have been matched to observations that can be theirs."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from pathlib import Path

import polars as pl

from hubeval.errors import DataError, some
from hubeval.files.inputs import data_stem
from hubeval.schema.bins import is_bin
from hubeval.schema.columns import LEVEL_DECIMALS, TIE, UNIT, UNNAMED_TARGET
from hubeval.schema.findings import Finding
from hubeval.schema.frames import has_truth
from hubeval.schema.periods import PERIOD_COLUMNS
from hubeval.schema.targets import words_of
from hubeval.sources.key_columns import HORIZON_COLUMNS, YEAR_COLUMNS
from hubeval.sources.tables.subjects import IF_RIGHT
from hubeval.store.manifest import Source
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.truth.stored import observations
from hubeval.wording.findings import tables as findings

_END = "target_end_date"
_ROUNDS = ("forecast_date", "round")
# In the name of a file of truth, these do not say what it is of.
_PLAIN_WORDS = {"truth", "target", "data", "observed", "actual", "latest", "test", "forecast", "forecasts", "model"}


def check_named_truth(store: Store) -> None:
    """Refuse `truth-north.csv` for models that are called `ash-north` and `ash-south` only by their paths."""
    for table in _tables(store):
        has_column = {"model", "model_id"} & set(table.origin.columns_seen)
        has_targets = any(part.target_type != UNNAMED_TARGET for part in table.parts)
        truth = table.options.get("truth", [])
        if has_column or has_targets or len(truth) != 1 or table.options.get("truth-target"):
            continue
        name = Path(truth[0]).name
        words = {word for word in words_of(data_stem(name)) if len(word) > 1 and not word.isdigit()} - _PLAIN_WORDS
        for model, other in permutations(sorted(table.models), 2):
            own = set(words_of(model)) - set(words_of(other))
            others = set(words_of(other)) - set(words_of(model))
            if own and others and own <= words and not others & words:
                raise DataError(
                    f"{model} and {other} would be read as two models, but the name of {name} suggests that it is the "
                    f"truth only of {model}, so nothing was changed. Ingest only the forecasts that it is for, or say "
                    f"what the paths mean in a layout file, with --layout FILE. {IF_RIGHT}"
                )


def check_horizons(store: Store) -> None:
    """Refuse truth that is matched by what may be the round. A forecast would be scored against its round's week."""
    for table in _tables(store):
        horizon = next((name for name in HORIZON_COLUMNS if name in table.unit), None)
        parts = [part for part in table.parts if part.scoreable]
        end_is_guessed = "forecast_date" not in table.unit and bool(_periods_taken_for_ends(table))
        if not horizon or not parts or (_END in table.unit and not end_is_guessed):
            continue
        forecasts = scan_forecasts(store, parts).filter(has_truth(), pl.col("truth_source") != "table")
        tasks = forecasts.select(pl.selectors.by_name(table.unit, require_all=False)).unique().collect()
        truth = observations(store)
        for (target,), of_target in tasks.sort("target_type").group_by("target_type", maintain_order=True):
            keys = [column.name for column in truth.filter(target_type=target) if column.count()]
            steps = of_target.with_columns(pl.col(horizon).cast(pl.Float64, strict=False)).drop_nulls(horizon)
            if horizon in keys or (steps[horizon] == 0).all():
                continue
            times = _time_columns(steps, keys, horizon)
            if times and (set(times) & set(_ROUNDS) or not _move_with_horizon(steps, times, horizon)):
                raise _matched_by_round(table, _periods_taken_for_ends(table) or times, horizon)


def _tables(store: Store) -> list[Source]:
    return [source for source in store.ingested if source.kind == "table"]


def _periods_taken_for_ends(table: Source) -> list[str]:
    return [old for old, new in table.about.task_names.items() if new == _END and old in PERIOD_COLUMNS]


def _time_columns(tasks: pl.DataFrame, keys: Sequence[str], horizon: str) -> list[str]:
    """Those of the truth's keys that count time, longest unit first. Beside several horizons, any numbers may."""
    shared = [name for name in keys if name in tasks.columns]
    named = [name for name in (*_ROUNDS, _END, *YEAR_COLUMNS, *PERIOD_COLUMNS) if name in shared]
    if named:
        # A season's one observation may be keyed by its year.
        return [] if set(named) <= set(YEAR_COLUMNS) else named
    if tasks[horizon].n_unique() < 2:
        return []
    numbers = [name for name in shared if name not in UNIT and tasks[name].str.contains(r"^\d+$|^\d{4}\D+\d").all()]
    return sorted(numbers, key=lambda name: tasks[name].n_unique())


def _move_with_horizon(tasks: pl.DataFrame, times: Sequence[str], horizon: str) -> bool:
    """Whether each longer horizon both starts and ends later. Then the times are those of the targets."""
    spans = []
    for _, rows in tasks.sort(horizon).group_by(horizon, maintain_order=True):
        moments = [
            [int(digits) for digits in re.findall(r"\d+", " ".join(map(str, row)))] for row in rows[times].rows()
        ]
        spans.append((min(moments), max(moments)))
    return len(spans) > 1 and all(early[0] < late[0] and early[1] < late[1] for early, late in pairwise(spans))


def _matched_by_round(table: Source, times: Sequence[str], horizon: str) -> DataError:
    column = times[-1]
    cause = (
        f"{table.name} has a horizon and no target_end_date, and its truth is matched by {' and '.join(times)} alone, "
        "so a forecast may be scored against its round's own observation. Nothing was changed."
    )
    remedy = "Give the forecasts and the truth a target_end_date, or date them in a layout file, with --layout FILE."
    if PERIOD_COLUMNS.get(column):
        as_horizon = "" if horizon == "horizon" else f" --column horizon={horizon}"
        remedy = (
            f"If {column} is the round, add --column forecast_date={column}{as_horizon}. "
            f"If it is what is forecast, add --column target_end_date={column}."
        )
    return DataError(f"{cause} {remedy}")


def check_categories(store: Store) -> Iterator[Finding]:
    """An observation that a forecast does not list has probability 0. Refuse a number that could not be listed."""
    parts = [part for table in _tables(store) for part in table.parts if part.output_type == "pmf" and part.scoreable]
    observed = pl.col("observed_label")
    is_unlisted = (
        pl.col("labels").list.set_intersection(pl.concat_list(observed, observed.str.split(TIE))).list.len() == 0
    )
    for target in sorted({part.target_type for part in parts}):
        forecasts = scan_forecasts(store, [part for part in parts if part.target_type == target])
        unlisted = forecasts.filter(observed.is_not_null(), is_unlisted).select(observed).collect().to_series()
        if unlisted.is_empty():
            continue
        labels = forecasts.select(pl.col("labels").explode().unique()).collect().to_series().drop_nulls()
        categories = labels.to_frame().sort(pl.col("labels").cast(pl.Float64, strict=False), "labels").to_series()
        strays = _between_categories(unlisted.unique().sort(), categories)
        if strays:
            raise DataError(
                f"the observation {strays[0]} of {target} is none of its categories {some(categories)}, so nothing was "
                "changed. If they are bins, write each with its edges, as in [0,10). Otherwise give the observation as "
                "a category, and list all categories with --categories."
            )
        yield findings.observations_in_no_category(target, len(unlisted), unlisted.sort()[0], categories[:6].to_list())


def _between_categories(observed: pl.Series, categories: pl.Series) -> list[str]:
    """The observed numbers that do not continue the categories: 5 continues 0, 1, 2, and 14 does not 0, 10, 20."""
    if categories.to_frame().select(is_bin(pl.first()).any()).item():
        return []
    numbers = {text: number for text in observed if text not in categories and (number := _in_units(text)) is not None}
    steps = [number for text in categories if (number := _in_units(text)) is not None]
    if len(steps) < len(categories):
        return list(numbers)
    spacing = math.gcd(*(step - steps[0] for step in steps)) or 10**LEVEL_DECIMALS
    return [text for text, number in numbers.items() if (number - steps[0]) % spacing]


def _in_units(text: str) -> int | None:
    """A number in units of its last decimal that counts. None for any other text."""
    try:
        return round(float(text) * 10**LEVEL_DECIMALS)
    except (ValueError, OverflowError):
        return None
