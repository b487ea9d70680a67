"""Where the report's numbers come from, and what is not in them."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

import polars as pl

from hubeval.derive.saving import command_of
from hubeval.errors import some
from hubeval.evaluation.contests import Judging
from hubeval.notices import count
from hubeval.options.base import plain
from hubeval.options.shared import SelectOptions
from hubeval.plots.option_notes import flags, given_of, public
from hubeval.query.settled import measured_from, truth_dates
from hubeval.reporting.content import Board
from hubeval.reporting.packing import DIGITS
from hubeval.reporting.problems import short_path
from hubeval.reporting.views import ROUND_DIGITS
from hubeval.reporting.wording import for_readers
from hubeval.schema.columns import DEFAULT_SCENARIO, OUTPUT_TYPES
from hubeval.store.store import Store
from hubeval.version import __version__

_ACCOUNT = dict.fromkeys(("target_type", "output_type", "scale"), pl.String) | dict.fromkeys(
    ("in_store", "not_chosen", "no_observation", "no_score", "scored"), pl.Int64
)


def provenance(scope: Judging, truth_sources: Counter[str]) -> Iterator[tuple[str, str]]:
    """No path of this machine is among them, because the page gets published."""
    store = scope.selection.store
    for source in store.ingested:
        if source.is_hub:
            yield "Hub", f"{source.about.title or source.name} ({source.kind} layout)"
            yield "Hub's commit", source.origin.commit or "not known: the hub was not read from a git checkout"
        else:
            files = some(PurePath(path).name for path in source.options.get("paths") or source.options.get("truth", []))
            yield "Truth file" if source.kind == "truth" else "Table", files or source.name
        if as_of := source.options.get("as-of"):
            yield "Truth as of", str(as_of)
        yield from (("Inferred", text) for text in for_readers(str(remark) for remark in source.inferred))
    used = (f"{short_path(name)} ({count(n, 'forecast')})" for name, n in sorted(truth_sources.items()))
    yield "Source of the truth", ", ".join(used) or "none yet"
    yield "Baseline", scope.baseline or "none"
    yield "Hub's ensemble", scope.ensemble or "none"
    if scope.options.set:
        recipe = store.manifest.sets[scope.options.set].options
        yield f"Set {scope.options.set}", shlex.join(["hubeval", "complete-set", *flags(public(recipe))])
    for source in store.current:
        if source.kind == "derived":
            yield (
                "Derived models",
                f"{some(source.models, 3)}: {command_of(replace(source, options=public(source.options)))}",
            )
    given = public(plain(scope.options))
    yield "Options", shlex.join(["hubeval", "report", *flags(given)]) + ("" if given else ", with every default")
    others = f"Other scores keep {DIGITS} digits, and a single round's skill, coverage and bias keep {ROUND_DIGITS}."
    yield "Saved tables", f"The leaderboard of a whole evaluation set keeps every digit. {others}"
    yield "Version", f"hubeval {__version__}"


def account(store: Store, boards: Sequence[Board], chosen: dict[tuple[str, str], tuple[int, int]]) -> pl.DataFrame:
    """`chosen` gives, for each target and output type, how many forecasts were chosen and how many have truth."""
    held: Counter[tuple[str, str]] = Counter()
    for part in store.parts:
        held[part.target_type, part.output_type] += part.rows
    by_scale = {(board.target, board.output_type): board.scored for board in boards}
    rows = []
    for key in sorted({*held, *chosen}, key=lambda key: (key[0], OUTPUT_TYPES.index(key[1]))):
        taken, observed = chosen.get(key, (0, 0))
        # Forecasts that --as converted are counted under their new type as well.
        stored = max(held[key], taken)
        for scale, scored in (by_scale.get(key) or {"": 0}).items():
            rows.append((*key, scale, stored, stored - taken, taken - observed, observed - scored, scored))
    return pl.DataFrame(rows, schema=_ACCOUNT, orient="row")


def left_out(scope: Judging) -> Iterator[str]:
    store, options = scope.selection.store, scope.options
    if choice := flags(given_of(options, SelectOptions)):
        yield f"Forecasts were chosen with {shlex.join(choice)}."
    yield from scope.selection.remarks
    if options.settled is not None:
        ages = measured_from(truth_dates(store), {part.target_type for part in scope.selection.parts})
        yield f"Observations that are less than {count(options.settled, 'day')} old are left out. {ages}"
    scenarios = sorted({name for part in store.parts for name in part.scenarios} - {DEFAULT_SCENARIO})
    if scenarios and store.about.weekly and all(c.column != "scenario_id" for c in scope.selection.conditions):
        yield f"Projections for scenarios other than 'forecast' are left out: {some(scenarios)}."
    if options.as_:
        yield f"Forecasts of other types were turned into {options.as_} forecasts, and are counted under both types."
    if options.min_coverage:
        yield f"Models with less than {options.min_coverage:.0%} of a leaderboard's forecasts are left out of it."
    yield "Each leaderboard takes those of the scored forecasts that are in its evaluation set."
    if stale := [model for source in store.stale for model in source.models]:
        yield f"These derived models are out of date, and left out: {some(stale, 20)}."
    yield (
        "A forecast has no score on a log or square-root scale if it or its observation is negative. It has no score "
        "per 100,000 if the population is not known."
    )
