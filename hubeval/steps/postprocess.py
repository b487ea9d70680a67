"""`postprocess`: recalibrated copies of the models' quantile forecasts."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from hubeval.derive.comparison import comparison
from hubeval.derive.hierarchy import for_target, parse_hierarchy
from hubeval.derive.inputs import derived_inputs, input_selection
from hubeval.derive.partitions import Partition, partitions
from hubeval.derive.recipes import TREND_REMARK, learning_tasks, recipes_of
from hubeval.derive.saving import Stager, counted, save_derived, tell, up_to_date
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, some
from hubeval.models.bounds import Bounds
from hubeval.models.recalibration.coherent import Hierarchy, reconcile
from hubeval.models.recalibration.level_group import Recipe, TargetData
from hubeval.models.recalibration.recalibrate import recalibrate
from hubeval.models.truth_versions import NEVER
from hubeval.notices import note
from hubeval.options.derive import PostprocessOptions
from hubeval.output.result import Result
from hubeval.parallel.workers import map_partitions
from hubeval.query.baseline import choose_ensemble
from hubeval.query.inferred import INFERRED
from hubeval.query.selection import Selection
from hubeval.schema.findings import Severity
from hubeval.schema.targets import Description
from hubeval.store.manifest import Derivation, Part
from hubeval.store.store import Store, reading, writing
from hubeval.store.tables import scan_forecasts
from hubeval.wording.recorded import uncoded

_UNCHANGED = {
    "short_history": "{} passed through unchanged: too little history. --pool gives more to learn from.",
    "better_alone": "{} passed through unchanged, because nothing up to that date showed that a correction would help.",
    "negative": "{} with a negative quantile passed through unchanged, because a negative value has no log.",
    "no_dates": "{} passed through unchanged, because forecast_date or target_end_date is missing.",
    "incomplete": "{} passed through unchanged: the model lacks the total or a region, or their levels differ.",
    "outside": "{} passed through unchanged, because the location is outside the hierarchy.",
    "no_sum": "{} passed through unchanged, because a share, or a target with an upper bound, does not add up.",
}
_CAPPED = {
    "wild": "{} had quantiles far above the recent level, which were cut. To keep them: --cap inf.",
    "capped": "{} would have risen further but for the cap. To lift it: --cap inf.",
}
_DOUBTS = {
    "exploded": "{} grew more than 100 times, which can ruin a mean score. A lower --cap limits that.",
    "far": "for {}, the regions added up to over twice the total, or under half. Check --hierarchy, and note that "
    "rates do not add up.",
}


@dataclass(frozen=True)
class Corrected:
    parts: list[Part]
    # By model and outcome.
    counts: Counter[tuple[str, str]]
    doubts: Counter[str]


def postprocess(options: PostprocessOptions) -> Result:
    with (reading if options.compare else writing)(options.store) as store:
        own = [model for model in store.derived_models if model.endswith(options.suffix)]
        uses = derived_inputs(store, options, options.include, own)
        if not options.compare and (source := up_to_date(store, "postprocess", options, uses)):
            return tell(source, fresh=False)
        selection = _selection(store, options, uses)
        models = {model for source in store.ingested for model in source.models} | set(uses)
        truth, recipes = TrainingData(store, options), recipes_of(options)
        finish, remarks = partial(_finish, Stager.of(store), options.suffix), list[str]()
        if "coherent" in options.method:
            sums = _summing(selection, options, models)
            done = map_partitions(
                partial(_reconcile, finish, options.keep, store.about), sums, "Reconciling", options.scheduler
            )
        else:
            tasks = learning_tasks(selection, truth, recipes, models, options.min_history)
            remarks = truth.remarks() + [TREND_REMARK] * any(each.method == "auto" and each.trend for each in recipes)
            if options.compare:
                selection.require_columns(options.by, "--by")
                for remark in remarks:
                    note(remark)
                inferred, ensemble = (
                    selection.inferred_columns(options.by),
                    choose_ensemble(store, options.ensemble, models),
                )
                return comparison(recipes, tasks, options.by, inferred, ensemble, options.scheduler)
            done = map_partitions(partial(_recalibrate, finish, recipes[0]), tasks, "Recalibrating", options.scheduler)
        parts = [part for each in done for part in each.parts]
        source = save_derived(store, options, parts, _account(done, options.suffix, remarks), uses)
    return tell(source, fresh=True)


def _selection(store: Store, options: PostprocessOptions, uses: Sequence[str]) -> Selection:
    selection = input_selection(store, options, uses, [name for name in options.by if name in INFERRED]).main_type(
        ["wis"]
    )
    kinds = selection.output_types
    if "quantile" not in kinds:
        raise DataError(f"postprocess corrects quantile forecasts, and the chosen ones are {some(kinds)} forecasts.")
    if len(kinds) > 1:
        raise UsageError("postprocess corrects only quantile forecasts. Leave the other types out of --where.")
    return selection


def _summing(
    selection: Selection, options: PostprocessOptions, models: set[str]
) -> list[tuple[Partition, Hierarchy, Bounds]]:
    store = selection.store
    if "location" not in selection.unit:
        raise DataError("the forecasts have no location, so there is nothing to add up. Choose another --method.")
    day = pl.col("forecast_date").cast(pl.Int64).fill_null(-NEVER).min()
    every = scan_forecasts(store, [part for part in store.parts if set(part.models) & models])
    first = every.drop_nulls("location").group_by("target_type", "location").agg(day).collect()
    totals = parse_hierarchy(options.hierarchy, first["location"].unique().sort().to_list())
    tasks = []
    for each in partitions(selection, ["quantile"], models, ["model"], learning=True, local=not options.scheduler):
        own = dict(first.filter(pl.col("target_type") == each.target).drop("target_type").iter_rows())
        tasks.append((each, for_target(totals, own), TrainingData(store, options).bounds(each.target)))
    if not tasks:
        raise selection.empty()
    return tasks


def _recalibrate(
    finish: "partial[Corrected]", recipe: Recipe, task: tuple[Partition, Sequence[TargetData]]
) -> Corrected:
    made = recalibrate(task[0].read(), recipe, task[1][0])
    return finish(made, **{name: int(made[f"_{name}"].sum()) for name in ("wild", "capped", "exploded")})


def _reconcile(
    finish: "partial[Corrected]", keep: str, about: Description, task: tuple[Partition, Hierarchy, Bounds]
) -> Corrected:
    partition, hierarchy, bounds = task
    if np.isfinite(bounds.upper) or about.target(partition.target).kind == "share":
        return finish(partition.read().filter("_wanted").with_columns(_outcome=pl.lit("no_sum")))
    made = reconcile(partition.read(), partition.keys[1:], hierarchy, keep, bounds)
    return finish(made, far=int((~made["_ratio"].is_between(0.5, 2)).sum()))


def _finish(stager: Stager, suffix: str, made: pl.DataFrame, **doubts: int) -> Corrected:
    made = made.with_columns(pl.col("model") + suffix)
    counts = {(model, outcome): n for model, outcome, n in made.group_by("model", "_outcome").len().iter_rows()}
    return Corrected(stager(made), Counter(counts), Counter(doubts))


def _account(done: Sequence[Corrected], suffix: str, remarks: list[str]) -> Derivation:
    made, adjusted, outcomes = Counter[str](), Counter[str](), Counter[str]()
    for (model, outcome), n in (item for each in done for item in each.counts.items()):
        made[model] += n
        adjusted[model] += n * (outcome == "adjusted")
        outcomes[outcome] += n
    rows = [(model, n, adjusted[model], n - adjusted[model]) for model, n in sorted(made.items())]
    doubts = sum((each.doubts for each in done), Counter[str]())
    notes = [*remarks, *counted(outcomes, _UNCHANGED), *counted(doubts, _CAPPED)]
    table = pl.DataFrame(rows, ["model", "forecasts", "adjusted", "unchanged"], orient="row").to_dict(as_series=False)
    return Derivation(
        "postprocess",
        suffix=suffix,
        table=table,
        notes=list(map(uncoded, notes)),
        warnings=[uncoded(text, severity=Severity.WARNING) for text in counted(doubts, _DOUBTS)],
    )
