"""What each column of a single table is for, going by the names alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from hubeval.files.problems import BadFileError
from hubeval.files.shape import Shape
from hubeval.options.data import ReadOptions
from hubeval.sources.columns import DESCRIBING, FORECAST_ALIASES, KNOWN, ROW_NUMBERS, require, standard_names
from hubeval.sources.dialects import Dialect, dialect_of
from hubeval.sources.tables.headings import CENTRES, levels_of, split_model

# The column that says which item of a forecast a row holds, and the output type that it implies.
ITEMS = {"quantile_level": "quantile", "sample_id": "sample", "predicted_label": "pmf"}
# Before the name of a column that holds one level or middle; of one that holds a model's; and of one that may.
_PREFIXES = WIDE, OF_MODEL, PERHAPS_MODEL = "_wide_", "_model_", "_perhaps_"


@dataclass
class ColumnRoles:
    options: ReadOptions
    # Those of the files read so far, and the columns that were left out.
    dialects: list[Dialect] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)

    @property
    def shape(self) -> Shape:
        numbers = ("predicted", "population", "lower", "upper", "interval_range", "category_rank", "_oracle")
        mixed = ("observed", "output_type_id", "_bin_start", "_bin_end", *ITEMS)
        return Shape(KNOWN, self.columns, numbers, mixed, (WIDE, OF_MODEL), (PERHAPS_MODEL,))

    def columns(self, found: Sequence[str]) -> dict[str, str]:
        dialect = dialect_of(found)
        for name in found:
            for remedy in (text for pattern, text in dialect.refused.items() if re.fullmatch(pattern, name)):
                raise BadFileError("columns", f"the column {name!r} {remedy}", 1)
        read = [name for name in found if name != "n_levels" and not dialect.leaves_out(name, found)]
        mapping = standard_names(read, FORECAST_ALIASES, dialect.values)
        if mapping.get("oracle_value") == "observed":
            mapping["oracle_value"] = "_oracle"
        if dialect.unread_cells and set(read) & set(CENTRES) and mapping.get("value") == "predicted":
            mapping["value"] = "value"  # What is forecast may be called so, and the column then holds no numbers.
        meant_for_truth = self.options.renames().get("value") == "observed" and "observed" in found
        if meant_for_truth and "predicted" not in mapping.values():
            mapping["observed"] = "predicted"
        elif {*ITEMS, "output_type_id"} & set(mapping.values()):
            mapping = _long(mapping)
        else:
            mapping = self._wide(mapping, dialect)
        if not any(new in ("predicted", "lower") or new.startswith(_PREFIXES) for new in mapping.values()):
            remedy = "Name the column of forecast values with --column predicted=NAME. Observations go after --truth."
            require(["predicted"], found, remedy)
        self.dialects += [dialect] * (dialect not in self.dialects)
        self.unread |= set(found) - set(mapping) - {"n_levels"}
        return mapping

    def _wide(self, mapping: dict[str, str], dialect: Dialect) -> dict[str, str]:
        names = set(mapping.values())
        free = [old for old, new in mapping.items() if old not in self.options.unit and new in (old, f"input_{old}")]
        levels, bounded = levels_of(free), bool({"lower", "upper"} & names)
        if "predicted" in names and not _are_surely_levels(levels):
            levels = {}
        if bounded and (not levels or "interval_range" in names):
            require(["lower", "upper"], list(names))
            if self.options.interval is None and "interval_range" not in names:
                remedy = "Give the width of its interval in per cent, as in --interval 90. Prophet's is 80 by default."
                require(["interval_range"], list(mapping), remedy)
        elif bounded and self.options.interval is None:
            mapping = {old: new for old, new in mapping.items() if new not in ("lower", "upper")}
        centres = [name for name in free if name in CENTRES]
        keys = {*KNOWN, *DESCRIBING, *ROW_NUMBERS, *(name for own in dialect.keys.values() for name in own)}
        several = dialect.side_by_side and not names & {"predicted", "model"} and set(free) - keys - set(centres)
        if levels or bounded or (centres and "predicted" not in names and not several):
            return mapping | {name: WIDE + name for name in (*levels, *centres)}
        if not several:
            return mapping
        models = {split_model(name)[0] for name in free if split_model(name)[0] != name}
        of_models = {name: OF_MODEL + name for name in free if split_model(name)[0] in models}
        rest = [name for name in free if name not in (*keys, *of_models)]
        # Such as the parameters of a model's distribution.
        further = [name for name in rest if name.startswith(tuple(f"{model}-" for model in models))]
        mapping |= of_models | {name: PERHAPS_MODEL + name for name in rest}
        return {old: new for old, new in mapping.items() if old not in further}


def _are_surely_levels(levels: dict[str, float]) -> bool:
    """Beside a column of forecasts, a lone `p65` or `low1` is something else."""
    plain = any(name.startswith(("lower", "upper", "quantile")) or "." in name for name in levels)
    return plain or min(levels.values(), default=1) < 0.5 < max(levels.values())


def _long(mapping: dict[str, str]) -> dict[str, str]:
    """Beside a row for each level, a tool's own middle is the value if there is no other, and else is not read."""
    middles = [old for old, new in mapping.items() if CENTRES.get(new) == "centre"]
    if "predicted" not in mapping.values() and middles:
        return mapping | {middles[0]: "predicted"}
    return {old: new for old, new in mapping.items() if old not in middles and new not in ("lower", "upper")}
