"""The forecasts that `--where`, `--set` and the anomaly options choose."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import polars as pl

from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.notices import note
from hubeval.options.shared import SelectOptions
from hubeval.options.where import Condition
from hubeval.query.aliases import aliases, standard_condition
from hubeval.query.anomalies import anomalous_targets
from hubeval.query.conditions import condition_expr, inferred_expr, warn_if_idle
from hubeval.query.inferred import INFERRED, Inferred
from hubeval.query.location_names import with_codes
from hubeval.query.output_types import main_output_type, models_without, output_types_in
from hubeval.query.settled import unsettled_targets
from hubeval.schema.columns import DEFAULT_SCENARIO, LISTS
from hubeval.schema.frames import FORECAST_TYPES
from hubeval.scoring.registry import is_metric
from hubeval.store.manifest import Part
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts, with_defaults
from hubeval.truth.stored import mismatch


@dataclass(frozen=True)
class Selection:
    """Made by `sets.select`. It never changes: to narrow it is to make another."""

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
    # The inferred columns that have been worked out so far, and the distinct values that have been read.
    _inferred: dict[str, Inferred] = field(default_factory=dict)
    _distinct: dict[Hashable, list[Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, store: Store, options: SelectOptions, by: Sequence[str], derived: bool) -> "Selection":
        """By `--where` alone."""
        parts = store.parts if derived else [part for source in store.ingested for part in source.parts]
        whole = cls(store, options, by, _columns(parts), store.derived_models if derived else [], parts)
        whole.require_columns((each.column for each in whole.conditions), "--where")
        filters = _usual_scenario(store, options, by)
        for each in whole.conditions:
            filters.append(whole._filter(each, aloud=True))
            parts = [part for part in parts if _may_match(part, each, filters[-1])]
        for remark in whole.remarks:
            note(remark)
        return replace(whole, parts=parts, filters=filters)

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
        return [each for each in self.options.conditions() if each.column == "scale" or is_metric(each.column)]

    @property
    def conditions(self) -> list[Condition]:
        return [each for each in self.options.conditions() if each not in self.score_conditions]

    @property
    def output_types(self) -> list[str]:
        if not self.parts:
            raise self.empty()
        return output_types_in(self.parts)

    @property
    def remarks(self) -> list[str]:
        """What was inferred for the columns that `--where` and `--by` use."""
        names = dict.fromkeys([*(each.column for each in self.conditions), *self.by])
        return [self.inferred(name).remark for name in names if self.infers(name)]

    def satisfying(self, where: Sequence[str]) -> pl.Expr:
        """Further conditions, as a filter for chosen forecasts or scores that have their models and unit columns."""
        conditions = [standard_condition(text, aliases(self.store)) for text in where]
        self.require_columns((each.column for each in conditions), "--where")
        return pl.all_horizontal(True, *map(self._filter, conditions))

    def infers(self, name: str) -> bool:
        """Whether the column is an inferred one. A real column of the same name wins."""
        return name in INFERRED and name not in self.columns

    def inferred(self, name: str) -> Inferred:
        if name not in self._inferred:
            self._inferred[name] = INFERRED[name](self.store)
        return self._inferred[name]

    def inferred_columns(self, names: Iterable[str]) -> list[pl.Expr]:
        """For those of the names that are inferred."""
        return [self.inferred(name).expr.alias(name) for name in dict.fromkeys(names) if self.infers(name)]

    def _filter(self, condition: Condition, aloud: bool = False) -> pl.Expr:
        name = condition.column
        if self.infers(name):
            return inferred_expr(condition, self.inferred(name).among, self.inferred(name).values)
        dtype, real = FORECAST_TYPES.get(name, pl.String()), partial(self._values, name)
        if name == "location":
            condition, codes = with_codes(self.store, condition, real())
            if codes and aloud:
                note(f"Locations: {some((f'{given} is {code}' for given, code in codes.items()), 10)}.")
        if aloud:
            warn_if_idle(condition, dtype, real)
        return condition_expr(condition, dtype, real)

    def require_columns(self, names: Iterable[str], flag: str, also: Sequence[str] = ()) -> None:
        for name in names:
            if name not in (known := [*self.columns, *INFERRED, *also]):
                hint = suggest(name, [*known, *(old for old, new in aliases(self.store).items() if new in known)])
                hint = hint if hint.startswith("Did you mean") else suggest(name, known)
                raise UsageError(f"{flag} {name}: there is no such column. {hint}")

    def parts_of(self, output_types: Sequence[str]) -> list[Part]:
        return [part for part in self.parts if part.output_type in output_types]

    def main_type(self, metrics: Sequence[str] = ()) -> "Selection":
        """Narrowed to the main output type that has these metrics, unless `--where` or `--by` asks for the types."""
        present = self.output_types
        if self.options.named("output_type") or "output_type" in self.by or len(present) == 1:
            return self
        main = main_output_type(self.parts, metrics)
        others, own = [kind for kind in present if kind != main], self.parts_of([main])
        absent = models_without(self.parts, main)
        text = f"Using {main} forecasts. For others ({some(others, 8)}), add --where output_type={others[0]}."
        if absent and not any(each.column == "model" for each in self.conditions):
            text += f" Models with no {main} forecasts: {some(sorted(absent), 3)}."
        note(text)
        return replace(self, parts=own)

    def forecasts(self) -> pl.LazyFrame:
        """The chosen forecasts, in no particular order."""
        if self.score_conditions:
            raise UsageError(f"--where {self.score_conditions[0]}: this command reads forecasts, which have no scores.")
        return self.forecasts_in(self.parts)

    def forecasts_in(self, parts: Sequence[Part]) -> pl.LazyFrame:
        return self.restrict(scan_forecasts(self.store, parts))

    def restrict(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        """Those of any forecasts or scores that are chosen."""
        rows = self._matching(rows)
        if self.options.excludes:
            rows = self._without(rows, self._excluded)
        return rows.with_columns(self.inferred_columns(self.by))

    def _without(self, rows: pl.LazyFrame, targets: pl.DataFrame) -> pl.LazyFrame:
        return rows.join(targets.lazy(), on=self.unit, how="anti", nulls_equal=True, maintain_order="left")

    @cached_property
    def _excluded(self) -> pl.DataFrame:
        """A forecast is counted once, by the first option that leaves it out."""
        forecasts, found = self._matching(scan_forecasts(self.store, self.parts)), []
        if self.options.excludes_anomalies:
            found.append(anomalous_targets(self.store, self.options, forecasts))
            forecasts = self._without(forecasts, found[0])
        if self.options.settled is not None:
            found.append(unsettled_targets(self.store, self.options.settled, forecasts))
        return pl.concat(found)

    def _matching(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        have = rows.collect_schema()
        rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in self.columns if name not in have)
        rows = with_defaults(self.store, rows).filter(True, *self.filters)
        if self.members is not None:
            rows = rows.join(self.members.lazy(), on=["model", "output_type", *self.unit], how="semi", nulls_equal=True)
        return rows

    def empty(self) -> DataError:
        chosen = [f"--where {text}" for text in self.options.where]
        chosen += [f"--set {self.options.set}"] if self.options.set else []
        chosen += [f"--settled {self.options.settled}"] if self.options.settled is not None else []
        chosen += ["once anomalies are left out"] if self.options.excludes_anomalies else []
        if not chosen or "model" not in self.columns:
            return DataError(f"the store {self.store.root} holds no forecasts. Add some with `hubeval ingest PATH`.")
        return DataError(f"no forecast matches {' '.join(chosen)}. `hubeval status` shows what the store holds.")

    def nothing_scored(self) -> DataError:
        forecasts = self.forecasts_in(self.parts)
        if self.score_conditions or forecasts.head(1).collect().is_empty():
            return self.empty()
        if self.options.settled is not None and self._excluded.height:
            return DataError(f"--settled {self.options.settled} leaves no forecast with an observation. Lower it.")
        return DataError(mismatch(self.store, forecasts))

    def _values(self, column: str) -> list[Any]:
        if column == "model":
            return sorted({model for source in self.store.manifest.sources for model in source.models})
        if column in ("output_type", "target_type"):
            return sorted({getattr(part, column) for part in self.parts})
        own = [part for source in self.store.ingested for part in source.parts if column in part.columns]
        parts = own or [part for part in self.parts if column in part.columns]
        if (key := (column, *(part.file for part in parts))) not in self._distinct:
            values = scan_forecasts(self.store, parts).select(pl.col(column).unique()).collect()
            self._distinct[key] = values.to_series().drop_nulls().sort().to_list()
        return self._distinct[key]


def _columns(parts: Sequence[Part]) -> list[str]:
    present = {name for part in parts for name in part.columns} - set(LISTS) | {"observed", "truth_source"}
    standard = [name for name in FORECAST_TYPES if name in present]
    tail = standard.index("n_levels") if "n_levels" in standard else 0
    return [*standard[:tail], *sorted(present - set(standard)), *standard[tail:]]


def _usual_scenario(store: Store, options: SelectOptions, by: Sequence[str]) -> list[pl.Expr]:
    """Beside the scenario `forecast`, others count only when they are asked for."""
    asked = options.set or "scenario_id" in (*by, *(each.column for each in options.conditions()))
    scenarios = {name for part in store.parts for name in part.scenarios}
    if asked or DEFAULT_SCENARIO not in scenarios or not (others := sorted(scenarios - {DEFAULT_SCENARIO})):
        return []
    note(f"Using only the scenario 'forecast', not {some(others)}. To choose another: --where scenario_id=NAME.")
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
