"""`status`: what the store holds, from where, what is stale, and what ingest left out."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import polars as pl

from hubeval.derive.saving import command_of
from hubeval.errors import some
from hubeval.ingestion.account import problem_counts
from hubeval.ingestion.index import Index
from hubeval.notices import count, say
from hubeval.options.data import StatusOptions
from hubeval.output.problems import PROBLEM_DISPLAY, problem_table
from hubeval.output.result import Result
from hubeval.query import sets
from hubeval.query.availability import availability
from hubeval.query.hub_models import likeliest_baselines
from hubeval.query.score_cache import is_stored, tasks_for
from hubeval.query.sets import select
from hubeval.schema.findings import Finding, Severity
from hubeval.schema.frames import has_truth
from hubeval.schema.targets import Target
from hubeval.store.manifest import Source
from hubeval.store.store import Store, reading
from hubeval.wording.findings import ingestion as findings
from hubeval.wording.staleness import BECAUSE


def status(options: StatusOptions) -> Result:
    with reading(options.store) as store:
        store.verify()
        if options.problems:
            return _problems(store)
        if options.models:
            return Result(_models(store, options))
        if options.availability or options.by:
            by = list(options.by or ("model", "target_type"))
            return Result(availability(select(store, options, by=by), by))
        table = holdings(store, options)
        return Result(table, text="\n".join(_lines(store, table)))


def holdings(store: Store, options: StatusOptions | None = None) -> pl.DataFrame:
    """One row for each output type and target type."""
    forecasts = select(store, options or StatusOptions(), by=["scenario_id"]).forecasts()
    keys = ["output_type", "target_type"]
    counts = forecasts.group_by(keys).agg(
        forecasts=pl.len(),
        with_truth=has_truth().sum(),
        models=pl.col("model").n_unique(),
        locations=pl.col("location").drop_nulls().n_unique(),
        first_date=pl.col("forecast_date").min(),
        last_date=pl.col("forecast_date").max(),
    )
    commit = next((source.origin.commit for source in store.ingested if source.origin.commit), None)
    return counts.sort(keys).collect().with_columns(commit=pl.lit(commit, pl.String))


def _problems(store: Store) -> Result:
    problems = [problem for source in store.ingested for problem in Index.of(store.folder, source).all_problems]
    for finding in problem_counts(problems):
        say(replace(finding, hint=""))  # The hint is this very command.
    if all(problem.left_out == "nothing" for problem in problems):
        say(findings.no_input_left_out())
    return Result(problem_table(problems), PROBLEM_DISPLAY)


def _models(store: Store, options: StatusOptions) -> pl.DataFrame:
    counts = select(store, options, by=["scenario_id"]).forecasts().group_by("model").agg(forecasts=pl.len())
    texts = dict.fromkeys(("model", "team", "name", "method", "link"), pl.String)
    flags = dict.fromkeys(("designated", "ensemble_of_hub_models"), pl.Boolean)
    cards = pl.LazyFrame([{"model": model, **vars(card)} for model, card in store.cards.items()], schema=texts | flags)
    return counts.join(cards, on="model", how="left").sort("model").collect()


def _lines(store: Store, table: pl.DataFrame) -> Iterator[str]:
    files = set(store.manifest.files())
    megabytes = sum(file.size for file in files) / 1e6
    yield f"Store {store.root}: format {store.format}, {count(len(files), 'file')}, {megabytes:,.1f} MB"
    for source in store.ingested:
        sizes = f"{count(source.rows, 'forecast')}, {count(len(source.models), 'model')}"
        yield from _section(f"Source {source.name} ({source.kind}): {sizes}", _source_lines(store, source), always=True)
    yield from _baseline_lines(store)
    yield from _section("Warnings", map(str, store.manifest.warnings))
    targets = map(store.about.target, table["target_type"].unique().sort())
    yield from _section("Targets", (_target_line(target) for target in targets if target.kind))
    yield from _section("Forecasts", _forecast_lines(table), always=True)
    yield from _section("Scores", _score_lines(store))
    yield from _section("Sets", _set_lines(store))
    yield from _section("Derived models", _derived_lines(store))


def _section(title: str, lines: Iterable[str], always: bool = False) -> list[str]:
    indented = [f"  {line}" for line in lines]
    return ["", title, *indented] if indented or always else []


def _source_lines(store: Store, source: Source) -> Iterator[str]:
    facts = {
        "from": source.options.get("paths"),
        "truth": source.options.get("truth"),
        "truth sources": source.options.get("truth-source"),
        "truth as of": source.options.get("as-of"),
        "commit": source.origin.commit,
    }
    for label, value in facts.items():
        if value:
            yield f"{label}: {some(value) if isinstance(value, list) else value}"
    problems = Index.of(store.folder, source).all_problems
    yield from _by_severity([*source.inferred, *problem_counts(problems)])


def _by_severity(source_findings: Sequence[Finding]) -> Iterator[str]:
    """All of them, details included, the gravest first."""
    for severity in Severity:
        yield from (f"{severity}: {finding}" for finding in source_findings if finding.severity is severity)


def _baseline_lines(store: Store) -> list[str]:
    baselines = likeliest_baselines(store, [model for source in store.ingested for model in source.models])
    if not baselines:
        return []
    line = f"Baseline: {' or '.join(baselines)}"
    if store.manifest.baseline:
        line += ", as recorded"
    return ["", line]


def _target_line(target: Target) -> str:
    facts = [target.display_name] if target.display_name else []
    facts.append(f"a {target.kind}")
    if target.units not in ("", "count"):
        facts.append(f"units: {target.units}")
    if target.step is not None:
        facts.append(f"horizons in {target.step}s")
    if target.minimum is not None:
        facts.append(f"at least {target.minimum:g}")
    if target.maximum is not None:
        facts.append(f"at most {target.maximum:g}")
    return f"{target.name}: {'; '.join(facts)}"


def _forecast_lines(table: pl.DataFrame) -> Iterator[str]:
    for row in table.iter_rows(named=True):
        yield f"{row['output_type']}, {row['target_type']}: {row['forecasts']:,} ({row['with_truth']:,} with truth)"
        extent = f"{count(row['models'], 'model')}, {count(row['locations'], 'location')}"
        if row["first_date"]:
            extent += f", {row['first_date']} to {row['last_date']}"
        yield f"  {extent}"


def _score_lines(store: Store) -> Iterator[str]:
    declared = store.manifest.scoring.get("scale", [])
    stored = sorted({scale for part in store.parts for scale in part.scores})
    for scale in dict.fromkeys([*declared, *stored] or ["natural"]):
        due = [task for task in tasks_for(store, store.parts, [scale]) if not is_stored(task)]
        n_due = sum(part.scoreable for part, _ in due)
        yield f"{scale}: missing or stale for {count(n_due, 'forecast')}" if n_due else f"{scale}: up to date"


def _set_lines(store: Store) -> Iterator[str]:
    for name, saved in store.manifest.sets.items():
        state = "stale, and chosen again when next used" if sets.is_stale(store, name) else "up to date"
        yield f"{name}: {count(saved.rows, 'forecast')}, {state}"


def _derived_lines(store: Store) -> Iterator[str]:
    causes = store.causes_of_staleness
    for source in store.derived:
        state = f"stale, because {BECAUSE[causes[source.name]]}" if source.name in causes else "up to date"
        yield f"{some(source.models, 3)}: {count(source.rows, 'forecast')}, {state}"
        yield f"  {command_of(source)}"
