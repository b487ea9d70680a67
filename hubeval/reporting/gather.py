"""From a store to the content of its report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.errors import some
from hubeval.notices import count
from hubeval.options.ranking import ReportOptions
from hubeval.parallel.workers import map_partitions
from hubeval.plots.curves import CURVED_TYPES, location_names
from hubeval.plots.standings import model_looks
from hubeval.query.group_scores import compositions
from hubeval.query.observations import observations
from hubeval.query.scores import Scored, cautions_for, converted_forecasts
from hubeval.query.selection import Selection
from hubeval.reporting import provenance
from hubeval.reporting.boards import board
from hubeval.reporting.content import Board, Report
from hubeval.reporting.viewer import MOST_NUMBERS, numbers_each
from hubeval.schema.columns import OUTPUT_TYPES, SCALES
from hubeval.schema.frames import has_truth
from hubeval.scoring.metric import SHARES
from hubeval.store.store import Store
from hubeval.verdict.contests import Judging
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
    judging = Judging.of(store, options)
    selection = judging.selection
    chosen = [each for each in _chosen(selection, options) if judging.covers(each.target)]
    if not chosen:
        raise selection.empty()
    counts = pl.concat(each.counts for each in chosen)
    truth = observations(store)
    numbers = sum(e.counts["n"].sum() * numbers_each(e.output_type) for e in chosen if e.output_type in CURVED_TYPES)
    scored, composed = _scores(judging), [_composed(judging, t) for t in judging.composed if judging.covers(t)]
    together = judging.composition_scores() if composed else None

    def make(each: Chosen) -> Board:
        own = together if each.output_type == SHARES else scored
        contest = judging.contest(own, each.target, each.output_type) if own else None
        room = MOST_NUMBERS / max(float(numbers), 1)
        return board(judging, Board(each.target, each.output_type), each.forecasts.collect(), contest, truth, room)

    boards = map_partitions(make, [*composed, *chosen], "Reporting")
    sizes = {(e.target, e.output_type): (_total(e.counts), _total(e.counts.filter("judged"))) for e in chosen}
    sources = counts.filter("judged").group_by(pl.col("truth_source").fill_null("the forecasts' own table"))
    problems, problems_note = provenance.problems(store)
    return Report(
        title=options.title or store.about.title or some(s.name for s in store.ingested if s.parts) or "Forecasts",
        summary=_summary(counts, boards, selection.derived_models),
        version=__version__,
        # A target that has scores comes before one that waits for its first observation.
        boards=sorted(boards, key=lambda each: not each.views),
        looks=model_looks(store),
        baseline=judging.baseline,
        derived=selection.derived_models,
        locations=list(location_names(counts).items()),
        ci=options.ci,
        test=options.test,
        account=provenance.account(store, boards, sizes),
        cautions=[each.text for each in cautions_for(selection)],
        left_out=list(provenance.left_out(judging)),
        problems=problems,
        problems_note=problems_note,
        provenance=list(provenance.provenance(judging, Counter(dict(sources.agg(pl.col("n").sum()).rows())))),
    )


def _scores(judging: Judging) -> Scored | None:
    """Of every output type and scale. A hub that waits for its first observation has none, and still gets a report."""
    selection = judging.selection
    if not any(part.scoreable for part in selection.parts):
        return None
    usual = {"natural", "log", *selection.store.manifest.scoring.get("scale", [])}
    scales = judging.options.scale or [scale for scale in SCALES if scale in usual or selection.score_conditions]
    return judging.scores(scales, selection.output_types)


def _composed(judging: Judging, target: str) -> Chosen:
    """Its forecasts are counted on the boards of their own output types."""
    parts = [part for part in compositions(judging.selection) if part.target_type == target]
    return Chosen(target, SHARES, judging.selection.forecasts_in(parts), pl.DataFrame())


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
