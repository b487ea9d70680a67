"""Where the report's numbers come from, and what is not in them."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

import polars as pl

from hubeval.derive.saving import command_of
from hubeval.errors import some
from hubeval.evaluation.evaluation import Evaluation
from hubeval.notices import count
from hubeval.options.base import plain
from hubeval.options.ranking import ReportOptions
from hubeval.options.shared import SelectOptions
from hubeval.output.problems import short_path
from hubeval.plots.option_notes import flags, given_of, public
from hubeval.query.selection import Selection
from hubeval.query.settled import measured_from, truth_dates
from hubeval.reporting.content import TargetOutput
from hubeval.reporting.precision import RATIO, ROUGH_SCORE, SCORE
from hubeval.schema.columns import DEFAULT_SCENARIO, OUTPUT_TYPES
from hubeval.schema.findings import Finding
from hubeval.store.manifest import Source
from hubeval.store.store import Store
from hubeval.version import __version__
from hubeval.wording.findings import report

_ACCOUNT = dict.fromkeys(("target_type", "output_type", "scale"), pl.String) | dict.fromkeys(
    ("in_store", "not_chosen", "no_observation", "no_score", "scored"), pl.Int64
)


def provenance(
    evaluation: Evaluation, options: ReportOptions, truth_sources: Counter[str]
) -> Iterator[tuple[str, str]]:
    """No path of this machine is among them, because the page gets published."""
    store = evaluation.selection.store
    for source in store.ingested:
        yield from _of_source(source)
    used = [f"{short_path(name)} ({count(n, 'forecast')})" for name, n in sorted(truth_sources.items())]
    yield "Source of the truth", ", ".join(used) or "none yet"
    yield "Baseline", evaluation.baseline or "none"
    yield "Hub's ensemble", evaluation.ensemble or "none"
    if options.set:
        recipe = store.manifest.sets[options.set].options
        yield f"Set {options.set}", shlex.join(["hubeval", "complete-set", *flags(public(recipe))])
    for source in store.current:
        if source.kind == "derived":
            command = command_of(replace(source, options=public(source.options)))
            yield "Derived models", f"{some(source.models, 3)}: {command}"
    given = public(plain(options))
    command = shlex.join(["hubeval", "report", *flags(given)])
    yield "Options", command if given else f"{command}, with every default"
    if truth_sources:
        yield "Saved tables", report.digits_kept(SCORE.digits, RATIO.decimals, ROUGH_SCORE.digits).sentence
    yield "Version", f"hubeval {__version__}"


def _of_source(source: Source) -> Iterator[tuple[str, str]]:
    if source.is_hub:
        yield "Hub", f"{source.about.title or source.name} ({source.kind} layout)"
        yield "Hub's commit", source.origin.commit or "not known: the hub was not read from a git checkout"
    else:
        paths = source.options.get("paths") or source.options.get("truth", [])
        files = some(PurePath(path).name for path in paths)
        yield "Truth file" if source.kind == "truth" else "Table", files or source.name
    if as_of := source.options.get("as-of"):
        yield "Truth as of", str(as_of)
    for finding in source.inferred:
        yield "Inferred", finding.sentence


def account(
    store: Store, target_outputs: Sequence[TargetOutput], chosen: dict[tuple[str, str], tuple[int, int]]
) -> pl.DataFrame:
    """`chosen` gives, for each target and output type, how many forecasts were chosen and how many have truth."""
    n_stored: Counter[tuple[str, str]] = Counter()
    for part in store.parts:
        n_stored[part.target_type, part.output_type] += part.rows
    by_scale = {
        (target_output.target, target_output.output_type): target_output.scored for target_output in target_outputs
    }
    rows = []
    for key in sorted({*n_stored, *chosen}, key=lambda key: (key[0], OUTPUT_TYPES.index(key[1]))):
        taken, observed = chosen.get(key, (0, 0))
        # Forecasts that --as converted are counted under their new type as well.
        stored = max(n_stored[key], taken)
        for scale, scored in (by_scale.get(key) or {"": 0}).items():
            rows.append((*key, scale, stored, stored - taken, taken - observed, observed - scored, scored))
    return pl.DataFrame(rows, schema=_ACCOUNT, orient="row")


def left_out(selection: Selection, options: ReportOptions, has_scores: bool) -> Iterator[Finding]:
    store = selection.store
    if selecting := flags(given_of(options, SelectOptions)):
        yield report.chosen_with(selecting)
    yield from selection.findings
    if options.settled is not None:
        yield report.young_observations_left_out(options.settled)
        yield measured_from(truth_dates(store), {part.target_type for part in selection.parts})
    scenarios = sorted({name for part in store.parts for name in part.scenarios} - {DEFAULT_SCENARIO})
    chooses_scenario = any(condition.column == "scenario_id" for condition in selection.conditions)
    if scenarios and store.about.weekly and not chooses_scenario:
        yield report.scenarios_not_reported(scenarios)
    if options.as_:
        yield report.counted_under_both_types(options.as_)
    if options.min_coverage and has_scores:
        yield report.min_share_applies(options.min_coverage)
    if has_scores:
        yield report.sets_apply()
    if stale := [model for source in store.stale for model in source.models]:
        yield report.stale_models_not_reported(stale)
    if has_scores:
        yield report.scales_have_gaps()
