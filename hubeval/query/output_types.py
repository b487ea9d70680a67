"""Which output type is used where there are several, since scores of different types are never averaged.

A table takes one type for all of its targets, and a leaderboard takes one for each target. Both prefer a type that has
the metrics asked for, and break ties in the order of `OUTPUT_TYPES`. They differ in what they prefer next.
"""

from collections.abc import Sequence

from hubeval.schema.columns import OUTPUT_TYPES, coverage_percent
from hubeval.scoring.registry import metric_names
from hubeval.store.manifest import Part, models_in


def main_output_type(parts: Sequence[Part], metrics: Sequence[str] = ()) -> str:
    """For a table: the type with the most of the metrics, and then one that has observations."""
    # A type that has the coverage of one interval has that of any.
    names = ["interval_coverage_50" if coverage_percent(name) else name for name in metrics]
    scoreable = {part.output_type for part in parts if part.scoreable}

    def preference(output_type: str) -> tuple[int, bool]:
        offered = metric_names(output_type, extra=names)
        return sum(name in offered for name in names), output_type in scoreable

    return max(output_types_in(parts), key=preference)


def ranked_output_type(parts: Sequence[Part], metric: str | None) -> str:
    """For one target's leaderboard: a type with the metric, and then one with at least half as many models as any."""
    n_models = {output_type: len(_models(parts, output_type)) for output_type in output_types_in(parts)}
    most = max(n_models.values())

    def preference(output_type: str) -> tuple[bool, bool]:
        return metric in metric_names(output_type, extra=[metric]), 2 * n_models[output_type] >= most

    return max(n_models, key=preference)


def output_types_in(parts: Sequence[Part]) -> list[str]:
    """In the order of `OUTPUT_TYPES`."""
    present = {part.output_type for part in parts}
    return [output_type for output_type in OUTPUT_TYPES if output_type in present]


def models_without(parts: Sequence[Part], output_type: str) -> list[str]:
    """The models that drop out if only this output type is used, sorted."""
    every_model = models_in(parts)
    return sorted(every_model - _models(parts, output_type))


def _models(parts: Sequence[Part], output_type: str) -> set[str]:
    return models_in(part for part in parts if part.output_type == output_type)
