"""The forecasts that `--where`, `--set` and the anomaly options choose."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import polars as pl

from hubeval.compare.weeks import UNKNOWN
from hubeval.errors import DataError, UnobservedError, UsageError, is_misspelt, some, suggest
from hubeval.notices import say
from hubeval.options.shared import SelectOptions
from hubeval.query.aliases import aliases, standard_condition
from hubeval.query.anomalies import anomalous_tasks
from hubeval.query.conditions import condition_expr, inferred_expr, warn_if_idle
from hubeval.query.hub_models import likeliest_baselines
from hubeval.query.inferred import INFERRED, Inferred, infer, require_labels
from hubeval.query.location_names import with_codes
from hubeval.query.model_columns import refuse_abbreviations
from hubeval.query.output_types import main_output_type, models_without, output_types_in
from hubeval.query.peak_weeks import weeks_that_meet
from hubeval.query.settled import unsettled_tasks
from hubeval.schema.columns import COURSE_COLUMNS, DEFAULT_SCENARIO, LISTS, MODEL_COLUMNS, WEEKS_BEFORE_PEAK
from hubeval.schema.conditions import Condition
from hubeval.schema.findings import Finding
from hubeval.schema.frames import FORECAST_TYPES
from hubeval.scoring.registry import is_metric
from hubeval.store.manifest import Part, models_in
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts, with_defaults
from hubeval.truth.stored import why_unobserved
from hubeval.wording.findings import query as findings
from hubeval.wording.findings.peaks import targets_without_peak_week


@dataclass(frozen=True)
class Selection:
    """The forecasts that match the user's filters. Immutable. Made by `sets.select`."""

    store: Store
    options: SelectOptions
    # The columns that the caller will group by.
    by: Sequence[str]
    # The columns that the forecasts have, in their usual order; and the derived models that may be among them.
    columns: list[str]
    derived_models: list[str]
    # The parts that may hold a chosen forecast, what such a forecast satisfies, and the keys of those in `--set`.
    parts: list[Part]
    filters: Sequence[pl.Expr] = ()
    members: pl.DataFrame | None = None
    # The baseline, if it is among the forecasts only to scale skill by, since `--where` leaves it out.
    unlisted: Sequence[str] = ()
    # The inferred columns that have been worked out so far, and the distinct values that have been read.
    _inferred: dict[str, Inferred] = field(default_factory=dict)
    _distinct: dict[Hashable, list[Any]] = field(default_factory=dict)
    # What must be said of the columns that a saved set, or further conditions, choose by.
    _of_sets: list[Finding] = field(default_factory=list)

    @classmethod
    def of(cls, store: Store, options: SelectOptions, by: Sequence[str], derived: bool) -> "Selection":
        """By `--where` alone."""
        parts = store.parts if derived else store.ingested_parts
        whole = cls(store, options, by, _columns(parts), store.derived_models if derived else [], parts)
        whole.require_columns((condition.column for condition in whole.conditions), "--where")
        exprs = {condition: whole._filter(condition, aloud=True) for condition in whole.conditions}
        parts = whole._with_peak_weeks(whole._parts_that_may_match(exprs))
        whole._require_groups(parts)
        selection = replace(whole, parts=parts, filters=list(exprs.values()))
        if baseline := whole._excluded_baseline(exprs):
            selection = whole._with_baseline(baseline, exprs, parts)
        filters = [*_default_scenario(store, options, by), *selection.filters]
        say(*whole.findings)
        return replace(selection, filters=filters)

    def _parts_that_may_match(self, exprs: Mapping[Condition, pl.Expr]) -> list[Part]:
        return [part for part in self.parts if all(self._may_hold(part, *pair) for pair in exprs.items())]

    def _excluded_baseline(self, exprs: Mapping[Condition, pl.Expr]) -> str | None:
        """The baseline that the step needs, if a condition on the models leaves it out."""
        given = self.options.needed_baseline()
        of_models = [exprs[condition] for condition in self.model_conditions]
        if not given or not of_models:
            return None
        models = models_in(self.parts)
        candidates = likeliest_baselines(self.store, models) if given == "auto" else [given]
        if len(candidates) != 1 or candidates[0] not in models:
            return None
        is_excluded = pl.DataFrame({"model": candidates}).filter(of_models).is_empty()
        return candidates[0] if is_excluded else None

    def _with_baseline(self, baseline: str, exprs: Mapping[Condition, pl.Expr], chosen: Sequence[Part]) -> "Selection":
        """It brings no target or output type that the `chosen` parts lack."""
        widened = dict(exprs)
        for condition in self.model_conditions:
            widened[condition] = exprs[condition] | (pl.col("model") == baseline)
        kinds = {(part.target_type, part.output_type) for part in chosen}
        parts = [part for part in self._parts_that_may_match(widened) if (part.target_type, part.output_type) in kinds]
        return replace(self, parts=parts, filters=list(widened.values()), unlisted=[baseline])

    @property
    def unit(self) -> list[str]:
        return self.store.unit

    @property
    def leading(self) -> list[str]:
        """The first columns that tables are sorted by. Few forecasts agree in all of them."""
        return ["model", *self.unit[:2]]

    @property
    def score_conditions(self) -> list[Condition]:
        """These need scores, and only `select_scores` can apply them."""
        return [condition for condition in self.options.conditions() if _needs_scores(condition)]

    @property
    def conditions(self) -> list[Condition]:
        return [condition for condition in self.options.conditions() if not _needs_scores(condition)]

    @property
    def output_types(self) -> list[str]:
        if not self.parts:
            raise self.empty()
        return output_types_in(self.parts)

    @property
    def findings(self) -> list[Finding]:
        """What was inferred for the columns that `--where` and `--by` use, and for any trend or phase of a set."""
        return self.findings_about(INFERRED)

    def findings_about(self, columns: Sequence[str]) -> list[Finding]:
        """As `findings`, for only some of the columns that `--where` and `--by` may use."""
        used = [*(condition.column for condition in self.conditions), *self.by]
        inferred = [self.inferred(name) for name in used if name in columns and self.infers(name)]
        return list(dict.fromkeys([*(finding for column in inferred for finding in column.findings), *self._of_sets]))

    def note_set(self, conditions: Iterable[Condition]) -> None:
        """Say what must be said of any trend or phase that a saved set, or an evaluation set, chooses by."""
        for condition in conditions:
            if condition.column in COURSE_COLUMNS and self.infers(condition.column):
                self._of_sets.extend(self.inferred(condition.column).findings)
                say(*self.inferred(condition.column).findings)

    def satisfying(self, where: Sequence[str]) -> pl.Expr:
        """Further conditions, as a filter for chosen forecasts or scores that have their models and unit columns."""
        conditions = [standard_condition(text, aliases(self.store)) for text in where]
        self.require_columns((condition.column for condition in conditions), "--where")
        self.note_set(conditions)
        return pl.all_horizontal(True, *map(self._filter, conditions))

    def infers(self, name: str) -> bool:
        """Whether the column is an inferred one. A real column of the same name wins."""
        return name in INFERRED and name not in self.columns

    def model_columns(self, names: Iterable[str]) -> list[str]:
        """Those of the names that are inferred from the model, such as `team`. They never tell tasks apart."""
        return [name for name in names if name in MODEL_COLUMNS and self.infers(name)]

    @property
    def model_conditions(self) -> list[Condition]:
        """Those that need only the column `model`."""
        columns = ["model", *self.model_columns(MODEL_COLUMNS)]
        return [condition for condition in self.conditions if condition.column in columns]

    def inferred(self, name: str) -> Inferred:
        if name not in self._inferred:
            targets = self._named_targets() if name in (*COURSE_COLUMNS, WEEKS_BEFORE_PEAK) else []
            self._inferred[name] = infer(self.store, name, targets)
        return self._inferred[name]

    def inferred_columns(self, names: Iterable[str]) -> list[pl.Expr]:
        """For those of the names that are inferred."""
        return [self.inferred(name).expr.alias(name) for name in dict.fromkeys(names) if self.infers(name)]

    def grouping_columns(self, names: Iterable[str]) -> list[pl.Expr]:
        """As `inferred_columns`, in types that sort in each column's natural order."""
        return [self.inferred(name).grouping.alias(name) for name in dict.fromkeys(names) if self.infers(name)]

    def _named_targets(self) -> list[str]:
        """Those that no condition rules out by name. So all that one command selects has the same findings."""
        names = sorted({part.target_type for part in self.store.parts})
        targets = pl.DataFrame({"target_type": names}, {"target_type": pl.String})
        for condition in self.conditions:
            if condition.column == "target_type":
                targets = targets.filter(condition_expr(condition, pl.String(), lambda: names))
        return targets["target_type"].to_list()

    def _may_hold(self, part: Part, condition: Condition, expr: pl.Expr) -> bool:
        """Whether the part may hold a forecast that meets the condition."""
        name = condition.column
        if self.model_columns([name]):
            return _may_match(part, replace(condition, column="model"), expr)
        if self.infers(name) and self.inferred(name).is_unknown_for(part.target_type):
            if name == WEEKS_BEFORE_PEAK:
                return "NA" in weeks_that_meet(condition)
            return (UNKNOWN in condition.items) == (condition.operator == "=")
        return _may_match(part, condition, expr)

    def _with_peak_weeks(self, parts: list[Part]) -> list[Part]:
        """To use the weeks before the peak is to ask for peaks."""
        used = [*self.by, *(condition.column for condition in self.conditions)]
        if WEEKS_BEFORE_PEAK not in used or not self.infers(WEEKS_BEFORE_PEAK):
            return parts
        weeks = self.inferred(WEEKS_BEFORE_PEAK)
        if all(map(weeks.is_unknown_for, weeks.by_target)):
            raise UsageError(
                f"{WEEKS_BEFORE_PEAK} is for forecasts of a season's peak whose week is known, and there are none of "
                f"{some(weeks.by_target, 3)}. Declare `peaks` in a layout file, or use another column."
            )
        if WEEKS_BEFORE_PEAK not in self.by:
            return parts
        if others := list(filter(weeks.is_unknown_for, sorted({part.target_type for part in parts}))):
            say(targets_without_peak_week(others))
        return [part for part in parts if part.target_type not in others]

    def _require_groups(self, parts: Sequence[Part]) -> None:
        """It is an error to group by a trend or a phase that none of these parts can have."""
        targets = sorted({part.target_type for part in parts})
        for name in self.by:
            if name in COURSE_COLUMNS and self.infers(name):
                require_labels(name, {target: self.inferred(name).by_target[target] for target in targets})

    def _filter(self, condition: Condition, aloud: bool = False) -> pl.Expr:
        name = condition.column
        if name == WEEKS_BEFORE_PEAK and self.infers(name):
            return self.inferred(name).among(weeks_that_meet(condition))
        if self.infers(name):
            if name == "team":
                refuse_abbreviations(self.store, condition, self.inferred(name).values)
            return inferred_expr(condition, self.inferred(name).among, self.inferred(name).values)
        dtype = FORECAST_TYPES.get(name, pl.String())
        distinct = partial(self._values, name)
        if name == "location":
            condition, codes = with_codes(self.store, condition, distinct())
            if codes and aloud:
                say(findings.location_names_resolved(codes))
        if aloud:
            warn_if_idle(condition, dtype, distinct)
        return condition_expr(condition, dtype, distinct)

    def require_columns(self, names: Iterable[str], flag: str, also: Sequence[str] = ()) -> None:
        known = [*self.columns, *INFERRED, *also]
        unknown = [name for name in names if name not in known]
        if not unknown:
            return
        name = unknown[0]
        # An alias may be offered as the nearest name, but a list of all columns has only hubeval's names.
        with_aliases = [*known, *(alias for alias, column in aliases(self.store).items() if column in known)]
        hint = suggest(name, with_aliases if is_misspelt(name, with_aliases) else known)
        raise UsageError(f"{flag} {name}: there is no such column. {hint}")

    def parts_of(self, output_types: Sequence[str]) -> list[Part]:
        return [part for part in self.parts if part.output_type in output_types]

    def main_type(self, metrics: Sequence[str] = ()) -> "Selection":
        """Narrowed to the main output type that has these metrics, unless `--where` or `--by` asks for the types."""
        present = self.output_types
        if self.options.named("output_type") or "output_type" in self.by or len(present) == 1:
            return self
        main = main_output_type(self.parts, metrics)
        say(findings.main_output_type_used(main, [output_type for output_type in present if output_type != main]))
        excluded_models = models_without(self.parts, main)
        if excluded_models and not self.model_conditions:
            say(findings.models_lack_output_type(main, excluded_models))
        return replace(self, parts=self.parts_of([main]))

    def forecasts(self) -> pl.LazyFrame:
        """The chosen forecasts, in no particular order."""
        if self.score_conditions:
            raise UsageError(f"--where {self.score_conditions[0]}: this command reads forecasts, which have no scores.")
        return self.forecasts_in(self.parts)

    def listed(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        """Without those of a baseline that is there only to scale by."""
        return rows.filter(~pl.col("model").is_in(self.unlisted)) if self.unlisted else rows

    def forecasts_in(self, parts: Sequence[Part]) -> pl.LazyFrame:
        return self.restrict(scan_forecasts(self.store, parts))

    def restrict(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        """Those of any forecasts or scores that are chosen."""
        rows = self._matching(rows)
        if self.options.excludes:
            rows = self._without(rows, self._excluded_tasks)
        return rows.with_columns(self.grouping_columns(self.by))

    def _without(self, rows: pl.LazyFrame, tasks: pl.DataFrame) -> pl.LazyFrame:
        return rows.join(tasks.lazy(), on=self.unit, how="anti", nulls_equal=True, maintain_order="left")

    @cached_property
    def _excluded_tasks(self) -> pl.DataFrame:
        """A forecast is counted once, by the first option that leaves it out."""
        forecasts = self._matching(scan_forecasts(self.store, self.parts))
        excluded = []
        if self.options.excludes_anomalies:
            anomalous = anomalous_tasks(self.store, self.options, forecasts)
            excluded.append(anomalous)
            forecasts = self._without(forecasts, anomalous)
        if self.options.settled is not None:
            excluded.append(unsettled_tasks(self.store, self.options.settled, forecasts))
        return pl.concat(excluded)

    def _matching(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        present = rows.collect_schema()
        rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in self.columns if name not in present)
        rows = with_defaults(self.store, rows).filter(True, *self.filters)
        if self.members is not None:
            rows = rows.join(self.members.lazy(), on=["model", "output_type", *self.unit], how="semi", nulls_equal=True)
        return rows

    def empty(self) -> DataError:
        chosen = [f"--where {text}" for text in self.options.where]
        if self.options.set:
            chosen.append(f"--set {self.options.set}")
        if self.options.settled is not None:
            chosen.append(f"--settled {self.options.settled}")
        if self.options.excludes_anomalies:
            chosen.append("once anomalies are left out")
        if not chosen or "model" not in self.columns:
            return DataError(f"the store {self.store.root} holds no forecasts. Add some with `hubeval ingest PATH`.")
        return DataError(f"no forecast matches {' '.join(chosen)}. `hubeval status` shows what the store holds.")

    def nothing_scored(self) -> DataError:
        forecasts = self.listed(self.forecasts_in(self.parts))
        if self.score_conditions or forecasts.head(1).collect().is_empty():
            return self.empty()
        if self.options.settled is not None and self._excluded_tasks.height:
            return DataError(f"--settled {self.options.settled} leaves no forecast with an observation. Lower it.")
        why = why_unobserved(self.store, forecasts)
        return UnobservedError(str(why), is_early=why.values.get("after_truth", False))

    def _values(self, column: str) -> list[Any]:
        if column == "model":
            return sorted({model for source in self.store.manifest.sources for model in source.models})
        if column in ("output_type", "target_type"):
            return sorted({getattr(part, column) for part in self.parts})
        ingested = [part for source in self.store.ingested for part in source.parts if column in part.columns]
        parts = ingested or [part for part in self.parts if column in part.columns]
        key = (column, *(part.file for part in parts))
        if key not in self._distinct:
            values = scan_forecasts(self.store, parts).select(pl.col(column).unique()).collect()
            self._distinct[key] = values.to_series().drop_nulls().sort().to_list()
        return self._distinct[key]


def _needs_scores(condition: Condition) -> bool:
    return condition.column == "scale" or is_metric(condition.column)


def _columns(parts: Sequence[Part]) -> list[str]:
    """In their usual order, with a hub's further columns before `n_levels`."""
    present = {name for part in parts for name in part.columns} - set(LISTS)
    present |= {"observed", "truth_source"}
    standard = [name for name in FORECAST_TYPES if name in present]
    tail = standard.index("n_levels") if "n_levels" in standard else 0
    return [*standard[:tail], *sorted(present - set(standard)), *standard[tail:]]


def _default_scenario(store: Store, options: SelectOptions, by: Sequence[str]) -> list[pl.Expr]:
    """The filter, if any, that leaves only the scenario `forecast`. Other scenarios must be asked for."""
    if options.set or "scenario_id" in (*by, *(condition.column for condition in options.conditions())):
        return []
    scenarios = {name for part in store.parts for name in part.scenarios}
    others = sorted(scenarios - {DEFAULT_SCENARIO})
    if DEFAULT_SCENARIO not in scenarios or not others:
        return []
    say(findings.default_scenario_used(DEFAULT_SCENARIO, others))
    return [pl.col("scenario_id") == DEFAULT_SCENARIO]


def _may_match(part: Part, condition: Condition, expr: pl.Expr) -> bool:
    """Whether the manifest leaves it open that the part holds a forecast that meets the condition."""
    name = condition.column
    known = {"output_type": [part.output_type], "target_type": [part.target_type], "model": part.models}
    if name in known:
        values = pl.Series(name, known[name])
    elif name in ("forecast_date", "target_end_date") and condition.operator != "!=":
        span = pl.Series(getattr(part, f"{name}s"), dtype=pl.String).str.to_date("%Y-%m-%d")
        values = pl.date_range(span[0], span[1], eager=True).alias(name) if len(span) else span.alias(name)
    else:
        return True
    return values.to_frame().select(expr.any()).item()
