"""From a store's evaluation to the content of its report."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.errors import some
from hubeval.evaluation.evaluation import Evaluation
from hubeval.evaluation.verdict import scale_beside, verdict_rule
from hubeval.options.ranking import ReportOptions
from hubeval.parallel.processes import Processes
from hubeval.plots.curves import CURVED_TYPES
from hubeval.plots.looks import model_looks
from hubeval.query.composition_scores import compositions
from hubeval.query.converted import converted_pieces
from hubeval.query.scores import Scored, warnings_for
from hubeval.query.selection import Selection
from hubeval.reporting import provenance
from hubeval.reporting.bands import room_for
from hubeval.reporting.content import PageWarning, Report, TargetOutput
from hubeval.reporting.forecasts import fill_forecasts
from hubeval.reporting.problems import problems_by_kind
from hubeval.reporting.ranking_jobs import RankingPlan
from hubeval.reporting.rankings import fill_views
from hubeval.reporting.room import MOST_BYTES, fit_page
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.reporting.submissions import submissions
from hubeval.reporting.titles import summary, target_titles, unscored
from hubeval.reporting.views import sentences
from hubeval.reuse.cache import Cache
from hubeval.schema.columns import OUTPUT_TYPES, SCALES
from hubeval.schema.eval_sets import EvalSet
from hubeval.schema.findings import Finding
from hubeval.schema.frames import has_truth
from hubeval.schema.peaks import is_peak
from hubeval.scoring.metric import SHARES
from hubeval.store.manifest import fingerprint
from hubeval.truth.stored import why_unobserved
from hubeval.version import __version__
from hubeval.wording.findings.report import no_truth_yet, tables_given_up

# With fewer to rank, starting a worker process takes longer than it saves.
MANY_FORECASTS = 50_000


@dataclass(frozen=True)
class TargetForecasts:
    """The selected forecasts of one target and output type."""

    target: str
    output_type: str
    # In parts, each of which is small enough to be read whole.
    parts: list[pl.LazyFrame]
    # Their number `n`, by model, location, date, source of the truth, and whether they have truth.
    counts: pl.DataFrame

    @property
    def n_forecasts(self) -> int:
        return int(self.counts["n"].sum())

    @property
    def n_observed(self) -> int:
        return int(self.counts.filter("has_truth")["n"].sum())


@dataclass(frozen=True)
class OutputDraft:
    target_output: TargetOutput
    forecasts: TargetForecasts
    # The evaluation sets that the page offers for it.
    sets: list[EvalSet]


def gather(
    evaluation: Evaluation, options: ReportOptions, changes: list[tuple[str, str]], cache: Cache | None
) -> tuple[Report, list[pl.DataFrame]]:
    """The content of the page, and every leaderboard. Those in the `cache` are not made again."""
    selection = evaluation.selection
    store = selection.store
    selected = [forecasts for forecasts in _by_target(selection, options) if evaluation.covers(forecasts.target)]
    if not selected:
        raise selection.empty()
    selected.sort(key=lambda forecasts: is_peak(store.about, forecasts.target))
    target_outputs, offered, leaderboards = _target_outputs(evaluation, selected, options, cache)
    has_scores = any(target_output.views for target_output in offered)
    left_out = list(provenance.left_out(selection, options, has_scores))
    if n_given_up := fit_page(target_outputs):
        left_out.append(tables_given_up(n_given_up, MOST_BYTES))
    counts = pl.concat(forecasts.counts for forecasts in selected)
    sizes = {(group.target, group.output_type): (group.n_forecasts, group.n_observed) for group in selected}
    observed = {(group.target, group.output_type) for group in selected if group.n_observed}
    models = set(counts["model"].unique())
    locations = set(counts["location"].unique())
    sources = some(source.name for source in store.ingested if source.parts)
    report = Report(
        title=options.title or store.about.title or sources or "Forecasts",
        summary=summary(counts, target_outputs, selection.derived_models),
        version=__version__,
        target_outputs=offered,
        unscored=sentences(unscored(target_outputs, observed)),
        colours=[(model, look.colour) for model, look in model_looks(store).items() if model in models],
        cards=[(model, card) for model, card in sorted(store.cards.items()) if model in models],
        ensemble=evaluation.ensemble,
        derived=selection.derived_models,
        locations=sorted((code, name) for code, name in evaluation.hub.place_names.items() if code in locations),
        ci=options.ci,
        rule="" if options.test == "none" else verdict_rule(evaluation.choices.uncertainty).sentence,
        account=provenance.account(store, target_outputs, sizes),
        warnings=[PageWarning(finding.sentence, finding.targets) for finding in warnings_for(selection)],
        left_out=sentences(left_out),
        changes=changes,
        problems=list(problems_by_kind(store)),
        provenance=list(provenance.provenance(evaluation, options, _truth_sources(counts))),
    )
    return report, leaderboards


def _target_outputs(
    evaluation: Evaluation, selected: Sequence[TargetForecasts], options: ReportOptions, cache: Cache | None
) -> tuple[list[TargetOutput], list[TargetOutput], list[pl.DataFrame]]:
    """All of them, those that the page offers, and the leaderboards. The others are left empty."""
    with Processes(fill_views.__module__, options.jobs) as processes:
        if sum(forecasts.n_observed for forecasts in selected) > MANY_FORECASTS:
            processes.start_for(3 * len(selected))
        truth = SharedTruth(evaluation.selection.store)
        drafts, plans = _plan_rankings(evaluation, selected, options, truth)
        tables = fill_views(evaluation, plans, processes, cache)
    offered = _offered(drafts)
    n_curves = {
        output_type: sum(draft.forecasts.n_forecasts for draft in offered if draft.forecasts.output_type == output_type)
        for output_type in CURVED_TYPES
    }
    for draft in offered:
        room = room_for(draft.target_output.output_type, n_curves)
        name = fingerprint([draft.target_output.target, draft.target_output.output_type])
        of_output = cache and cache.within(name)
        fill_forecasts(evaluation, draft.target_output, draft.sets, draft.forecasts.parts, truth, room, of_output)
        if not draft.target_output.views:
            draft.target_output.why_unscored = _why_unscored(evaluation.selection, draft).sentence
            draft.target_output.submissions = submissions(draft.forecasts.counts)
    return [draft.target_output for draft in drafts], [draft.target_output for draft in offered], tables


def _offered(drafts: Sequence[OutputDraft]) -> list[OutputDraft]:
    """Those with scores, and then the targets of which no forecast has an observation. If none has scores, all."""
    scored = [draft for draft in drafts if draft.target_output.views]
    single = [draft for draft in drafts if draft.forecasts.output_type != SHARES]
    if not scored:
        return single
    observed = {draft.forecasts.target for draft in single if draft.forecasts.n_observed}
    observed |= {draft.forecasts.target for draft in scored}
    return [*scored, *(draft for draft in single if draft.forecasts.target not in observed)]


def _why_unscored(selection: Selection, draft: OutputDraft) -> Finding:
    forecasts = draft.forecasts
    if not forecasts.n_observed:
        why = why_unobserved(selection.store, pl.concat(forecasts.parts, how="diagonal"))
        return no_truth_yet() if why.code == "store_has_no_truth" else why
    (finding,) = unscored([draft.target_output], observed=[(forecasts.target, forecasts.output_type)])
    return finding


def _plan_rankings(
    evaluation: Evaluation, selected: Sequence[TargetForecasts], options: ReportOptions, truth: SharedTruth
) -> tuple[list[OutputDraft], list[RankingPlan]]:
    """A draft for every target and output type, and a plan for each that has scores."""
    about = evaluation.selection.store.about
    titles = target_titles(about, {forecasts.target for forecasts in selected})
    offered = _offered_scales(evaluation.selection, options)
    single_scores = _scores(evaluation, offered)
    composed = [_composed(evaluation.selection, name) for name in evaluation.composed if evaluation.covers(name)]
    composition_scores = evaluation.composition_scores() if composed and single_scores else None
    drafts = []
    plans = []
    for forecasts in (*composed, *selected):
        name = forecasts.target
        target_output = TargetOutput(name, forecasts.output_type, titles[name], about.target(name).units)
        scored = composition_scores if forecasts.output_type == SHARES else single_scores
        target = evaluation.scored_target(scored, name, forecasts.output_type) if scored else None
        sets = []
        scales = [scale for scale in target.plan.scales if scale in offered] if target else []
        if target and scales:
            plan = RankingPlan.of(evaluation, target_output, target, scales, truth)
            plans.append(plan)
            sets = plan.shown
        drafts.append(OutputDraft(target_output, forecasts, sets))
    return drafts, plans


def _offered_scales(selection: Selection, options: ReportOptions) -> list[str]:
    usual = {"natural", "log", *selection.store.manifest.scoring.get("scale", [])}
    return list(options.scale) or [scale for scale in SCALES if scale in usual or selection.score_conditions]


def _scores(evaluation: Evaluation, offered: list[str]) -> Scored | None:
    """Of every output type. A hub that waits for its first observation has none, and still gets a report."""
    selection = evaluation.selection
    if not any(part.scoreable for part in selection.parts):
        return None
    scales = list(dict.fromkeys([*offered, *map(scale_beside, offered)]))
    return evaluation.scores(scales, selection.output_types)


def _composed(selection: Selection, target: str) -> TargetForecasts:
    """Its forecasts are counted under their own output types."""
    parts = [part for part in compositions(selection) if part.target_type == target]
    return TargetForecasts(
        target, SHARES, [selection.listed(selection.forecasts_in([part])) for part in parts], pl.DataFrame()
    )


def _by_target(selection: Selection, options: ReportOptions) -> Iterator[TargetForecasts]:
    frames: dict[tuple[str, str], list[pl.LazyFrame]] = defaultdict(list)
    if options.as_:
        for piece in converted_pieces(selection, options.as_):
            for rows in piece.partition_by("target_type"):
                frames[options.as_, rows["target_type"][0]].append(rows.lazy())
    else:
        for part in selection.parts:
            frames[part.output_type, part.target_type].append(selection.forecasts_in([part]))
    keys = ("model", "location", "forecast_date", "truth_source")
    for output_type in OUTPUT_TYPES:
        for target in sorted(target for kind, target in frames if kind == output_type):
            parts = [selection.listed(part) for part in frames[output_type, target]]
            counts = pl.concat(parts, how="diagonal").group_by(*keys, has_truth=has_truth()).agg(n=pl.len()).collect()
            if counts.height:
                yield TargetForecasts(target, output_type, parts, counts)


def _truth_sources(counts: pl.DataFrame) -> Counter[str]:
    """How many forecasts have their observation from each."""
    source = pl.col("truth_source").fill_null("the forecasts' own table")
    return Counter(dict(counts.filter("has_truth").group_by(source).agg(pl.col("n").sum()).rows()))
