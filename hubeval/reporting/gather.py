"""From a store to the content of its report."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubeval.errors import some
from hubeval.evaluation.contests import Judging
from hubeval.evaluation.sentences import how_tested
from hubeval.options.ranking import ReportOptions
from hubeval.parallel.processes import Processes
from hubeval.plots.curves import CURVED_TYPES
from hubeval.plots.standings import model_looks
from hubeval.query.converted import converted_pieces
from hubeval.query.group_scores import compositions
from hubeval.query.scores import Scored, cautions_for
from hubeval.query.selection import Selection
from hubeval.reporting import provenance
from hubeval.reporting.bands import room_for
from hubeval.reporting.boards import fill_forecasts
from hubeval.reporting.content import Board, Report
from hubeval.reporting.problems import problems_by_kind
from hubeval.reporting.rankings import Ranking, fill_views
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.reporting.wording import for_readers, summary, target_titles, unscored
from hubeval.schema.columns import OUTPUT_TYPES, SCALES
from hubeval.schema.frames import has_truth
from hubeval.scoring.metric import SHARES
from hubeval.store.store import Store
from hubeval.version import __version__

# With fewer to rank, starting a worker process takes longer than it saves.
MANY_FORECASTS = 50_000


@dataclass(frozen=True)
class Chosen:
    """The forecasts of one target and output type."""

    target: str
    output_type: str
    # In parts, each of which is small enough to be read whole.
    forecasts: list[pl.LazyFrame]
    # Their number, for each model, location, date, and source of the truth.
    counts: pl.DataFrame


def gather(store: Store, options: ReportOptions) -> tuple[Report, list[pl.DataFrame]]:
    """The content of the page, and every leaderboard."""
    judging = Judging.of(store, options)
    selection = judging.selection
    chosen = [each for each in _chosen(selection, options) if judging.covers(each.target)]
    if not chosen:
        raise selection.empty()
    counts = pl.concat(each.counts for each in chosen)
    boards, leaderboards = _boards(judging, chosen, options.jobs)
    sizes = {(e.target, e.output_type): (_total(e.counts), _total(e.counts.filter("judged"))) for e in chosen}
    sources = counts.filter("judged").group_by(pl.col("truth_source").fill_null("the forecasts' own table"))
    models, places = set(counts["model"].unique()), set(counts["location"].unique())
    looks = model_looks(store).items()
    report = Report(
        title=options.title or store.about.title or some(s.name for s in store.ingested if s.parts) or "Forecasts",
        summary=summary(counts, boards, selection.derived_models),
        version=__version__,
        boards=[each for each in boards if each.views] or boards,
        unscored=unscored(boards, {key for key, (_, judged) in sizes.items() if judged}),
        colours=[(model, look.colour) for model, look in looks if model in models],
        cards=[(model, card) for model, card in sorted(store.cards.items()) if model in models],
        ensemble=judging.ensemble,
        derived=selection.derived_models,
        locations=sorted(each for each in judging.hub.place_names.items() if each[0] in places),
        ci=options.ci,
        test=how_tested(options) * (options.test != "none"),
        account=provenance.account(store, boards, sizes),
        cautions=[replace(each, sentence=for_readers([each.sentence])[0]) for each in cautions_for(selection)],
        left_out=list(provenance.left_out(judging)),
        problems=list(problems_by_kind(store)),
        provenance=list(provenance.provenance(judging, Counter(dict(sources.agg(pl.col("n").sum()).rows())))),
    )
    return report, leaderboards


def _boards(judging: Judging, chosen: Sequence[Chosen], jobs: int | None) -> tuple[list[Board], list[pl.DataFrame]]:
    """Where any has scores, those without are left empty."""
    about = judging.selection.store.about
    titles = target_titles(about, {each.target for each in chosen})
    with Processes(fill_views.__module__, jobs) as processes:
        if sum(_total(each.counts.filter("judged")) for each in chosen) > MANY_FORECASTS:
            processes.start_for(3 * len(chosen))
        scored, composed = _scores(judging), [_composed(judging, t) for t in judging.composed if judging.covers(t)]
        together = judging.composition_scores() if composed else None
        made, rankings = [], []
        for each in (*composed, *chosen):
            board = Board(each.target, each.output_type, titles[each.target], about.target(each.target).units)
            own = together if each.output_type == SHARES else scored
            if contest := own and judging.contest(own, each.target, each.output_type):
                rankings.append(Ranking.of(judging, board, contest))
            made.append((each, board, rankings[-1].shown if contest else []))
        tables = fill_views(judging, rankings, processes)
    offered, truth = [each for each in made if each[1].views] or made, SharedTruth(judging.selection.store)
    curved = {kind: sum(_total(e.counts) for e, _, _ in offered if e.output_type == kind) for kind in CURVED_TYPES}
    for each, board, sets in offered:
        fill_forecasts(judging, board, sets, each.forecasts, truth, room_for(each.output_type, curved))
    return [board for _, board, _ in made], tables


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
    return Chosen(target, SHARES, [judging.selection.forecasts_in([part]) for part in parts], pl.DataFrame())


def _chosen(selection: Selection, options: ReportOptions) -> Iterator[Chosen]:
    frames: dict[tuple[str, str], list[pl.LazyFrame]] = defaultdict(list)
    if options.as_:
        for piece in converted_pieces(selection, options.as_):
            for rows in piece.partition_by("target_type"):
                frames[rows["target_type"][0], options.as_].append(rows.lazy())
    else:
        for part in selection.parts:
            frames[part.target_type, part.output_type].append(selection.forecasts_in([part]))
    keys = ("model", "location", "forecast_date", "truth_source")
    for target, kind in sorted(frames, key=lambda key: (OUTPUT_TYPES.index(key[1]), key[0])):
        every = pl.concat(frames[target, kind], how="diagonal")
        counts = every.group_by(*keys, judged=has_truth()).agg(n=pl.len()).collect()
        if counts.height:
            yield Chosen(target, kind, frames[target, kind], counts)


def _total(counts: pl.DataFrame) -> int:
    return int(counts["n"].sum())
