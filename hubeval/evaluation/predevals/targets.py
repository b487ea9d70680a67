"""A target of a dashboard's config: its metrics, its baseline and its transformed scale."""

import math
from dataclasses import dataclass

from hubeval.errors import suggest
from hubeval.evaluation.predevals.entries import ConfigEntry
from hubeval.evaluation.predevals.hub import HubNames
from hubeval.schema.columns import PARTS, Scale, coverage_name, coverage_percent
from hubeval.store.store import Store

# The dashboard takes each metric from one output type. Any interval's coverage is from quantiles too.
_OUTPUT_TYPES = dict.fromkeys(("wis", *PARTS, "bias", "ae_median", "interval_coverage_50"), "quantile")
_OUTPUT_TYPES |= {"se_point": "mean", "ae_point": "median", "log_score": "pmf", "rps": "pmf"}
# Each function as log(x + offset) to a base, and those of the two that its `args` may set.
_LOGARITHMS = {
    "log_shift": (0.0, math.e, ("offset", "base")),
    "log": (0.0, math.e, ("base",)),
    "log1p": (1.0, math.e, ()),
    "log10": (0.0, 10.0, ()),
    "log2": (0.0, 2.0, ()),
}


def output_type_of(metric: str) -> str:
    return _OUTPUT_TYPES.get(metric, "quantile")


def is_scale_free(metric: str) -> bool:
    """Whether it depends only on the order of the quantiles and the observation, which no transform changes."""
    return metric == "bias" or coverage_percent(metric) is not None


@dataclass(frozen=True)
class DashboardTransform:
    function: str
    # What ends the names of its columns; and whether they stand beside the natural scale's, or in their place.
    label: str
    append: bool
    scale: Scale
    offset: float | None = None
    base: float = math.e

    def factor(self, metric: str) -> float:
        """From a score on hubeval's scale, whose logarithm is the natural one, to a score on this."""
        return math.log(self.base) ** (-2 if metric == "se_point" else -1)


@dataclass(frozen=True)
class ScoreColumn:
    """A column of the dashboard's tables: the mean of a metric, or the scaled relative skill in it."""

    name: str
    metric: str
    relative: bool
    scale: Scale = "natural"
    # What the mean on that scale is multiplied by.
    factor: float = 1.0

    @property
    def output_type(self) -> str:
        return output_type_of(self.metric)


@dataclass(frozen=True)
class DashboardTarget:
    target_id: str
    metrics: list[str]
    relative_metrics: list[str]
    baseline: str | None
    # Task columns, under the hub's names.
    disaggregate_by: list[str]
    # None also where it would apply to none of the metrics.
    transform: DashboardTransform | None
    # As written, for errors that only a store can show.
    entries: dict[str, ConfigEntry]
    rounds_idx: ConfigEntry | None

    @property
    def scale(self) -> Scale:
        return self.transform.scale if self.transform else "natural"

    @property
    def offset(self) -> float | None:
        return self.transform.offset if self.transform else None

    @property
    def columns(self) -> list[ScoreColumn]:
        """In the order of the dashboard's menu: a skill before its metric, and natural before transformed."""
        columns = []
        for metric in self.metrics:
            change = None if is_scale_free(metric) or output_type_of(metric) == "pmf" else self.transform
            for relative in (True, False) if metric in self.relative_metrics else (False,):
                name = f"{metric}_scaled_relative_skill" if relative else metric
                if not change or change.append:
                    columns.append(ScoreColumn(name, metric, relative))
                if change:
                    name = f"{name}__{change.label}"
                    columns.append(ScoreColumn(name, metric, relative, change.scale, change.factor(metric)))
        return columns

    def target_type(self, store: Store) -> str:
        """What the store calls it. The store need not hold any forecast of it."""
        return HubNames.of(store, self.rounds_idx).target_type(self.target_id)


def read_target(
    entry: ConfigEntry, default: DashboardTransform | None, rounds_idx: ConfigEntry | None
) -> DashboardTarget:
    keys = ("target_id", "metrics", "relative_metrics", "baseline", "disaggregate_by", "transform")
    entries = entry.mapping(keys, required=["target_id", "metrics"])
    metrics = list(dict.fromkeys(map(_metric, entries["metrics"].items())))
    relative = entries["relative_metrics"].items(may_be_empty=True) if "relative_metrics" in entries else []
    by = entries["disaggregate_by"].items(may_be_empty=True) if "disaggregate_by" in entries else []
    for item in relative:
        if item.text not in metrics:
            raise item.wrong(f"the relative metric {item.text!r} is not among the target's metrics. Add it there.")
        if is_scale_free(item.text):
            raise item.wrong(f"{item.text} has no relative skill, because lower is not better. Remove it here.")
        if "baseline" not in entries:
            raise item.wrong("relative metrics need a baseline. Add `baseline: MODEL` to the target.")
    transform = read_transform(entries["transform"]) if "transform" in entries else default
    if all(output_type_of(name) == "pmf" for name in metrics):
        transform = None
    return DashboardTarget(
        target_id=entries["target_id"].folder_name(),
        metrics=metrics,
        relative_metrics=list(dict.fromkeys(item.text for item in relative)),
        baseline=entries["baseline"].text if "baseline" in entries else None,
        disaggregate_by=list(dict.fromkeys(item.folder_name() for item in by)),
        transform=transform,
        entries=entries,
        rounds_idx=rounds_idx,
    )


def _metric(entry: ConfigEntry) -> str:
    name = entry.text
    percent = coverage_percent(name)
    if name in _OUTPUT_TYPES or (percent and percent < 100 and name == coverage_name(percent)):
        return name
    raise entry.wrong(f"the dashboard has no metric {name!r}. {suggest(name, _OUTPUT_TYPES)}")


def read_transform(entry: ConfigEntry) -> DashboardTransform | None:
    if isinstance(entry.node.value, str):
        if entry.text.lower() in ("false", "no", "off"):
            return None
        raise entry.wrong(f"{entry.key} is {entry.text!r}. Write false, or a function such as {{fun: log1p}}.")
    entries = entry.mapping(("fun", "args", "append", "label"), required=["fun"])
    function = entries["fun"].text
    functions = [*_LOGARITHMS, "sqrt"]
    if function not in functions:
        raise entries["fun"].wrong(f"there is no transform {function!r}. {suggest(function, functions)}")
    offset, base, allowed = _LOGARITHMS.get(function, (0.0, math.e, ()))
    args = entries["args"].mapping() if "args" in entries else {}
    for name, given in args.items():
        if name not in allowed:
            raise given.wrong(f"{function} has no argument {name!r}. {suggest(name, allowed)}")
    if "offset" in args:
        offset = args["offset"].number()
    if offset < 0:
        raise args["offset"].wrong("the offset is negative. Give 0 or more.")
    if "base" in args:
        base = args["base"].number()
    if base <= 1:
        raise args["base"].wrong("the base is too small. Give a number above 1.")
    label = entries["label"].text if "label" in entries else function
    append = entries["append"].truth() if "append" in entries else True
    if function == "sqrt":
        return DashboardTransform(function, label, append, "sqrt")
    return DashboardTransform(function, label, append, "log", offset, base)
