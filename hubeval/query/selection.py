"""The forecasts that `--where`, `--set` and the anomaly options choose."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import polars as pl

from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.notices import note, warn
from hubeval.options.shared import SelectOptions
from hubeval.options.where import Condition, parse_condition
from hubeval.query.conditions import condition_expr
from hubeval.schema.columns import DEFAULT_SCENARIO, LISTS, OUTPUT_TYPES, coverage_percent
from hubeval.schema.frames import FORECAST_TYPES
from hubeval.scoring.registry import is_metric, metric_names
from hubeval.store.manifest import Part
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts, with_defaults

Members = Callable[[Store, str, Sequence[str]], tuple[str, pl.DataFrame]]


class Selection:
    """Made by `sets.select`. `by` lists the columns that the caller will group by. With `derived` off, derived models
    are left out. `members` finds a saved set's forecasts, which may take a selection in turn."""

    def __init__(
        self, store: Store, options: SelectOptions, members: Members, by: Sequence[str], derived: bool
    ) -> None:
        self.store, self.options, self.by, self._members = store, options, by, members
        self.unit = store.unit
        self.derived_models = store.derived_models if derived else []
        self._all = store.parts if derived else [part for source in store.ingested for part in source.parts]
        conditions = [parse_condition(text) for text in options.where]
        self.conditions = [c for c in conditions if c.column != "scale" and not is_metric(c.column)]
        # These need scores, and only `select_scores` can apply them.
        self.score_conditions = [c for c in conditions if c not in self.conditions]
        if derived:
            self._mention_stale()
        self.require_columns((c.column for c in self.conditions), "--where")
        self._filters = [(c, self._expr(c)) for c in self.conditions]
        self.parts = [part for part in self._all if self._may_match(part)]
        # Those that the caller works with, and that anomalies are counted in. Empty for all.
        self._output_types: list[str] = []

    @cached_property
    def columns(self) -> list[str]:
        """The columns that the store's forecasts have, in their usual order."""
        present = {name for part in self._all for name in part.columns} - set(LISTS)
        present |= {"observed", "truth_source"}
        standard = [name for name in FORECAST_TYPES if name in present]
        tail = standard.index("n_levels") if "n_levels" in standard else 0
        return [*standard[:tail], *sorted(present - set(standard)), *standard[tail:]]

    def require_columns(self, names: Iterable[str], flag: str, also: Sequence[str] = ()) -> None:
        for name in names:
            if name not in self.columns and name not in also:
                raise UsageError(f"{flag} {name}: there is no such column. {suggest(name, [*self.columns, *also])}")

    def output_types(self, metrics: Sequence[str] = (), *, every: bool = False) -> list[str]:
        """The types asked for with `--where` or `--by`; else the main one that has these metrics."""
        self._output_types = self._choose_types(metrics, every)
        return self._output_types

    def _choose_types(self, metrics: Sequence[str], every: bool) -> list[str]:
        present = [kind for kind in OUTPUT_TYPES if any(part.output_type == kind for part in self.parts)]
        if self.options.set:
            present = [kind for kind in present if kind == self._saved_set[0]]
        if not present:
            raise self.empty()
        asked = any(c.column == "output_type" and c.operator == "=" for c in self.conditions)
        if every or asked or "output_type" in self.by:
            return present
        named = ["interval_coverage_50" if coverage_percent(name) else name for name in metrics]
        scoreable = {part.output_type for part in self.parts if part.scoreable}
        main = max(present, key=lambda kind: (sum(name in metric_names(kind) for name in named), kind in scoreable))
        self._mention_others(main, present)
        return [main]

    def parts_of(self, output_types: Sequence[str]) -> list[Part]:
        return [part for part in self.parts if part.output_type in output_types]

    def forecasts(self, output_types: Sequence[str] | None = None) -> pl.LazyFrame:
        """The chosen forecasts of these types, by default of all, in no particular order."""
        if self.score_conditions:
            raise UsageError(f"--where {self.score_conditions[0]}: this command reads forecasts, which have no scores.")
        return self.forecasts_in(self.parts if output_types is None else self.parts_of(output_types))

    def forecasts_in(self, parts: Sequence[Part]) -> pl.LazyFrame:
        return self.restrict(scan_forecasts(self.store, parts))

    def restrict(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        """Those of any forecasts or scores that are chosen."""
        rows = self._matching(rows)
        if self.options.excludes:
            keys = self._anomalous.columns
            rows = rows.join(self._anomalous.lazy(), on=keys, how="anti", nulls_equal=True, maintain_order="left")
        return rows

    @cached_property
    def _anomalous(self) -> pl.DataFrame:
        from hubeval.query.anomalies import anomalous_targets

        forecasts = self._matching(scan_forecasts(self.store, self.parts))
        return anomalous_targets(self.store, self.options, forecasts, self._output_types)

    def _matching(self, rows: pl.LazyFrame) -> pl.LazyFrame:
        have = rows.collect_schema()
        rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in self.columns if name not in have)
        rows = with_defaults(self.store, rows).filter(True, *(expr for _, expr in self._filters), *self._scenario)
        if self.options.set:
            keys = ["model", "output_type", *self.unit]
            rows = rows.join(self._saved_set[1].lazy(), on=keys, how="semi", nulls_equal=True)
        return rows

    def empty(self) -> DataError:
        chosen = [f"--where {text}" for text in self.options.where]
        chosen += [f"--set {self.options.set}"] if self.options.set else []
        chosen += ["once anomalies are left out"] if self.options.excludes else []
        if not chosen or not self._all:
            return DataError(f"the store {self.store.root} holds no forecasts. Add some with `hubeval ingest PATH`.")
        return DataError(f"no forecast matches {' '.join(chosen)}. `hubeval status` shows what the store holds.")

    def nothing_scored(self, output_types: Sequence[str]) -> DataError:
        from hubeval.query.observations import mismatch

        parts = self.parts_of(output_types) or self.parts
        forecasts = self.forecasts_in(parts)
        if self.score_conditions or forecasts.head(1).collect().is_empty():
            return self.empty()
        return DataError(mismatch(self.store, parts, forecasts))

    @cached_property
    def _saved_set(self) -> tuple[str, pl.DataFrame]:
        return self._members(self.store, str(self.options.set), self.derived_models)

    @cached_property
    def _scenario(self) -> list[pl.Expr]:
        """Beside the scenario `forecast`, others count only when they are asked for."""
        asked = "scenario_id" in self.by or any(c.column == "scenario_id" for c in self.conditions)
        scenarios = {name for part in self.store.parts for name in part.scenarios}
        others = sorted(scenarios - {DEFAULT_SCENARIO})
        if asked or not others or DEFAULT_SCENARIO not in scenarios or self.options.set:
            return []
        note(f"Other scenarios than forecast are left out: {some(others)}. --where scenario_id=NAME chooses one.")
        return [pl.col("scenario_id") == DEFAULT_SCENARIO]

    def _expr(self, condition: Condition) -> pl.Expr:
        dtype = FORECAST_TYPES.get(condition.column, pl.String())
        return condition_expr(condition, dtype, lambda: self._values(condition.column))

    def _values(self, column: str) -> list[Any]:
        if column == "model":
            return sorted(
                {*(m for part in self._all for m in part.models), *(m for s in self.store.derived for m in s.models)}
            )
        if column in ("output_type", "target_type"):
            return sorted({getattr(part, column) for part in self._all})
        own = [part for source in self.store.ingested for part in source.parts if column in part.columns]
        parts = own or [part for part in self._all if column in part.columns]
        values = scan_forecasts(self.store, parts).select(pl.col(column).unique()).collect()
        return values.to_series().drop_nulls().sort().to_list()

    def _may_match(self, part: Part) -> bool:
        """Whether the manifest leaves it open that the part holds a chosen forecast."""
        known = {"output_type": [part.output_type], "target_type": [part.target_type], "model": part.models}
        for condition, expr in self._filters:
            name = condition.column
            if name in known:
                values = pl.Series(name, known[name])
            elif name in ("forecast_date", "target_end_date") and condition.operator != "!=":
                span = pl.Series(getattr(part, f"{name}s"), dtype=pl.String).str.to_date("%Y-%m-%d")
                values = pl.date_range(span[0], span[1], eager=True).alias(name) if len(span) else span.alias(name)
            else:
                continue
            if not values.to_frame().select(expr.any()).item():
                return False
        return True

    def _mention_stale(self) -> None:
        stale = [model for source in self.store.stale for model in source.models]
        named = {item for c in self.conditions if c.column == "model" and c.operator == "=" for item in c.items}
        named.add(str(getattr(self.options, "baseline", "")))
        remedy = "Make them again (`hubeval status` shows the commands), or remove them with `hubeval remove`."
        if named & set(stale):
            raise DataError(
                f"stale, for the data has changed since they were made: {some(sorted(named & set(stale)))}. {remedy}"
            )
        if stale:
            warn(f"these derived models are stale and left out, for the data has changed: {some(stale)}. {remedy}")

    def _mention_others(self, main: str, present: list[str]) -> None:
        others = [kind for kind in present if kind != main]
        if others:
            models = {model for part in self.parts for model in part.models}
            absent = models - {model for part in self.parts_of([main]) for model in part.models}
            named = any(c.column == "model" for c in self.conditions)
            only = f" Models with no {main} forecasts: {some(sorted(absent), 3)}." if absent and not named else ""
            note(
                f"Using {main} forecasts. The store also holds {some(others, 8)} ones: "
                f"--where output_type={others[0]}.{only}"
            )
