"""`status`: what the store holds, from where, what is stale, and what ingest left out."""

from collections.abc import Iterator, Sequence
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
from hubeval.query.baseline import likeliest_baselines
from hubeval.query.score_cache import is_stored, tasks_for
from hubeval.query.sets import select
from hubeval.schema.findings import Finding, Severity
from hubeval.schema.frames import has_truth
from hubeval.schema.targets import Target
from hubeval.store.store import Store, reading
from hubeval.wording.findings import ingestion as findings


def status(options: StatusOptions) -> Result:
    with reading(options.store) as store:
        store.verify()
        if options.problems:
            problems = [p for source in store.ingested for p in Index.of(store.folder, source).all_problems]
            # Their hint is this very command.
            say(*(replace(finding, hint="") for finding in problem_counts(problems)))
            if all(problem.left_out == "nothing" for problem in problems):
                say(findings.no_input_left_out())
            return Result(problem_table(problems), PROBLEM_DISPLAY)
        if options.models:
            return Result(_models(store, options))
        if options.availability or options.by:
            by = list(options.by or ("model", "target_type"))
            return Result(availability(select(store, options, by=by), by))
        table = holdings(store, options)
        lines = list(_lines(store, table))
    return Result(table, text="\n".join(lines))


def holdings(store: Store, options: StatusOptions | None = None) -> pl.DataFrame:
    """One row for each output type and target type."""
    selection = select(store, options or StatusOptions(), by=["scenario_id"])
    day, keys = pl.col("forecast_date"), ["output_type", "target_type"]
    sizes = {"models": pl.col("model").n_unique(), "locations": pl.col("location").drop_nulls().n_unique()}
    dates = {"first_date": day.min(), "last_date": day.max()}
    counts = selection.forecasts().group_by(keys).agg(forecasts=pl.len(), with_truth=has_truth().sum(), **sizes | dates)
    commit = next(filter(None, (source.origin.commit for source in store.ingested)), None)
    return counts.sort(keys).collect().with_columns(commit=pl.lit(commit, pl.String))


def _models(store: Store, options: StatusOptions) -> pl.DataFrame:
    counts = select(store, options, by=["scenario_id"]).forecasts().group_by("model").agg(forecasts=pl.len())
    cards = [{"model": model, **vars(card)} for model, card in store.cards.items()]
    types = dict.fromkeys(("model", "team", "name", "method", "link"), pl.String)
    said = pl.LazyFrame(cards, schema=types | dict.fromkeys(("designated", "ensemble_of_hub_models"), pl.Boolean))
    return counts.join(said, on="model", how="left").sort("model").collect()


def _lines(store: Store, table: pl.DataFrame) -> Iterator[str]:
    files = set(store.manifest.files())
    megabytes = sum(file.size for file in files) / 1e6
    yield f"Store {store.root}: format {store.format}, {count(len(files), 'file')}, {megabytes:,.1f} MB"
    for source in store.ingested:
        sizes = f"{count(source.rows, 'forecast')}, {count(len(source.models), 'model')}"
        yield f"\nSource {source.name} ({source.kind}): {sizes}"
        details = {"from": source.options.get("paths"), "truth": source.options.get("truth")}
        details |= {"truth sources": source.options.get("truth-source"), "truth as of": source.options.get("as-of")}
        details |= {"commit": source.origin.commit}
        for label, value in details.items():
            if value:
                yield f"  {label}: {some(value) if isinstance(value, list) else value}"
        problems = Index.of(store.folder, source).all_problems
        yield from (f"  {line}" for line in _by_severity([*source.inferred, *problem_counts(problems)]))
    if baselines := likeliest_baselines(store, [model for source in store.ingested for model in source.models]):
        yield f"\nBaseline: {' or '.join(baselines)}" + ", as recorded" * bool(store.manifest.baseline)
    yield from _section("Warnings", [str(caution) for caution in store.manifest.cautions])
    targets = map(store.about.target, table["target_type"].unique().sort())
    yield from _section("Targets", [_target_line(target) for target in targets if target.kind])
    yield "\nForecasts"
    for row in table.iter_rows(named=True):
        yield f"  {row['output_type']}, {row['target_type']}: {row['forecasts']:,} ({row['with_truth']:,} with truth)"
        dates = f", {row['first_date']} to {row['last_date']}" if row["first_date"] else ""
        yield f"    {count(row['models'], 'model')}, {count(row['locations'], 'location')}{dates}"
    yield "\nScores"
    scales = [*store.manifest.scoring.get("scale", []), *sorted({s for part in store.parts for s in part.scores})]
    for scale in dict.fromkeys(scales or ["natural"]):
        due = sum(task[0].scoreable for task in tasks_for(store, store.parts, [scale]) if not is_stored(task))
        yield f"  {scale}: " + (f"missing or stale for {count(due, 'forecast')}" if due else "up to date")
    yield from _section("Sets", [_set_line(store, name) for name in store.manifest.sets])
    stale = {source.name for source in store.stale}
    derived = [
        f"{some(source.models, 3)}: {count(source.rows, 'forecast')}, "
        f"{'stale' if source.name in stale else 'up to date'}\n    {command_of(source)}"
        for source in store.derived
    ]
    yield from _section("Derived models", derived)


def _by_severity(source_findings: Sequence[Finding]) -> Iterator[str]:
    """All of them, details included, the gravest first."""
    for severity in Severity:
        yield from (f"{severity}: {finding}" for finding in source_findings if finding.severity is severity)


def _target_line(target: Target) -> str:
    facts = [target.display_name, f"a {target.kind}", f"units: {target.units}" * (target.units not in ("", "count"))]
    limits = {"horizons in {}s": target.step, "at least {:g}": target.minimum, "at most {:g}": target.maximum}
    facts += [text.format(value) for text, value in limits.items() if value is not None]
    return f"{target.name}: {'; '.join(filter(None, facts))}"


def _set_line(store: Store, name: str) -> str:
    state = "stale, and chosen again when next used" if sets.is_stale(store, name) else "up to date"
    return f"{name}: {count(store.manifest.sets[name].rows, 'forecast')}, {state}"


def _section(title: str, lines: Sequence[str]) -> Iterator[str]:
    if lines:
        yield f"\n{title}"
        yield from (f"  {line}" for line in lines)
