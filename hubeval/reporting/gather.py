"""From a store to the content of its report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubeval.errors import UsageError, some
from hubeval.notices import count
from hubeval.options.drawing import ReportOptions
from hubeval.parallel.workers import map_partitions
from hubeval.plots import words
from hubeval.plots.curves import CURVED_TYPES, location_names
from hubeval.plots.standings import BROAD, model_looks
from hubeval.query.baseline import choose_baseline
from hubeval.query.observations import observations
from hubeval.query.scores import Scored, cautions_for, converted_forecasts, select_scores
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.reporting import provenance
from hubeval.reporting.boards import board
from hubeval.reporting.content import Board, Report
from hubeval.reporting.viewer import MOST_NUMBERS, numbers_each
from hubeval.reporting.views import ReportScope
from hubeval.schema.columns import OUTPUT_TYPES, SCALES
from hubeval.schema.frames import has_truth
from hubeval.scoring.registry import is_metric, metric_names
from hubeval.store.store import Store
from hubeval.version import __version__


@dataclass(frozen=True)
class Chosen:
    """The forecasts of one target and output type."""

    target: str
    output_type: str
    forecasts: pl.LazyFrame
    # Their number, for each model, location, date, and source of the truth.
    counts: pl.DataFrame


def gather(store: Store, options: ReportOptions) -> Report:
    scored = _scores(store, options)
    selection = scored.selection
    chosen = list(_chosen(selection, options))
    if not chosen:
        raise selection.empty()
    counts = pl.concat(each.counts for each in chosen)
    models = counts.filter("judged")["model"].unique().sort().to_list()
    scope = ReportScope(selection, options, choose_baseline(store, options.baseline, models))
    truth = observations(store)
    numbers = sum(e.counts["n"].sum() * numbers_each(e.output_type) for e in chosen if e.output_type in CURVED_TYPES)

    def make(each: Chosen) -> Board:
        scores = _scores_of(scored, each)
        return board(scope, each.forecasts.collect(), scores, truth, MOST_NUMBERS / max(float(numbers), 1))

    boards = map_partitions(make, chosen, "Reporting")
    sizes = {(e.target, e.output_type): (_total(e.counts), _total(e.counts.filter("judged"))) for e in chosen}
    sources = counts.filter("judged").group_by(pl.col("truth_source").fill_null("the forecasts' own table"))
    offset = store.log_offset if options.offset is None else options.offset
    problems, problems_note = provenance.problems(store)
    return Report(
        title=options.title or store.about.title or some(s.name for s in store.ingested if s.parts) or "Forecasts",
        summary=_summary(counts, boards, selection.derived_models),
        version=__version__,
        # A target that has scores comes before one that waits for its first observation.
        boards=sorted(boards, key=lambda each: not each.views),
        looks=model_looks(store),
        baseline=scope.baseline,
        derived=selection.derived_models,
        locations=list(location_names(counts).items()),
        scales={scale: words.scale_label(scale, offset) for scale in scored.scales},
        ci=options.ci,
        test=options.test,
        recent=options.recent,
        broad=BROAD,
        account=provenance.account(store, boards, sizes),
        cautions=[each.text for each in cautions_for(selection)],
        left_out=list(provenance.left_out(scope)),
        problems=problems,
        problems_note=problems_note,
        provenance=list(provenance.provenance(scope, Counter(dict(sources.agg(pl.col("n").sum()).rows())))),
    )


def _scores(store: Store, options: ReportOptions) -> Scored:
    """Of every output type and scale. A hub that waits for its first observation has none, and still gets a report."""
    selection = select(store, options)
    if wrong := [each for each in selection.score_conditions if each.column != "scale"]:
        raise UsageError(f"--where {wrong[0]}: a report cannot choose forecasts by their scores. Leave it out.")
    kinds = [options.as_] if options.as_ else selection.output_types
    if options.metric and options.metric not in (offered := metric_names(*kinds)):
        raise UsageError(
            f"--metric {options.metric} is not a score for {some(kinds, 8)} forecasts. Use {some(offered)}."
        )
    if not any(part.scoreable for part in selection.parts):
        return Scored(selection, pl.LazyFrame(), [], [], list(kinds))
    usual = {"natural", "log", *store.manifest.scoring.get("scale", [])}
    scales = options.scale or tuple(scale for scale in SCALES if scale in usual or selection.score_conditions)
    # Naming a metric of single forecasts keeps samples from being scored jointly. The rows have every metric.
    return select_scores(store, replace(options, scale=scales), metrics=metric_names(kinds[0])[:1], every_type=True)


def _chosen(selection: Selection, options: ReportOptions) -> Iterator[Chosen]:
    if options.as_:
        converted = converted_forecasts(selection, options.as_).partition_by("target_type", as_dict=True)
        frames = {(str(target), str(options.as_)): rows.lazy() for (target,), rows in converted.items()}
    else:
        frames = {
            key: selection.forecasts_in([p for p in selection.parts if (p.target_type, p.output_type) == key])
            for key in {(part.target_type, part.output_type) for part in selection.parts}
        }
    keys = ("model", "location", "location_name", "forecast_date", "truth_source")
    for target, kind in sorted(frames, key=lambda key: (OUTPUT_TYPES.index(key[1]), key[0])):
        counts = frames[target, kind].group_by(*keys, judged=has_truth()).agg(n=pl.len()).collect()
        if counts.height:
            yield Chosen(target, kind, frames[target, kind], counts)


def _scores_of(scored: Scored, chosen: Chosen) -> list[pl.DataFrame]:
    """A frame for each scale that has any."""
    if not scored.scales:
        return []
    metrics = [name for name in scored.rows.collect_schema() if is_metric(name)]
    columns = dict.fromkeys(["model", "target_type", "forecast_date", *scored.selection.unit, "scale", "n_levels"])
    own = scored.rows.filter(target_type=chosen.target, output_type=chosen.output_type)
    by_scale = own.select(*columns, *metrics).collect().partition_by("scale", as_dict=True)
    return [by_scale[scale,] for scale in scored.scales if (scale,) in by_scale]


def _total(counts: pl.DataFrame) -> int:
    return int(counts["n"].sum())


def _summary(counts: pl.DataFrame, boards: Sequence[Board], derived: Sequence[str]) -> str:
    models = set(counts["model"].unique())
    made = len(models.intersection(derived))
    items = [count(len(models), "model") + f", {made:,} of them derived" * bool(made)]
    items.append(count(len({each.target for each in boards}), "target"))
    if locations := counts["location"].drop_nulls().n_unique():
        items.append(count(locations, "location"))
    items.append(count(_total(counts), "forecast"))
    if len(days := counts["forecast_date"].drop_nulls().unique().sort()):
        first, last = (f"{day.day} {day:%b %Y}" for day in (days[0], days[-1]))
        items.append(f"{count(len(days), 'round')}, {first} to {last}" if len(days) > 1 else f"the round of {first}")
    return " · ".join(items)
