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
# Prefixes for the columns of a wide table. A column holds one level, or a median, mean or point:
WIDE = "_wide_"
# It holds that of one of several models:
OF_MODEL = "_model_"
# It is a model's if it turns out to hold numbers:
PERHAPS_MODEL = "_perhaps_"
_PREFIXES = (WIDE, OF_MODEL, PERHAPS_MODEL)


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

    def columns(self, header: Sequence[str]) -> dict[str, str]:
        dialect = dialect_of(header)
        for name in header:
            for pattern, remedy in dialect.refused.items():
                if re.fullmatch(pattern, name):
                    raise BadFileError("columns", f"the column {name!r} {remedy}", 1)
        read = [name for name in header if name != "n_levels" and not dialect.leaves_out(name, header)]
        mapping = standard_names(read, FORECAST_ALIASES, dialect.values)
        if mapping.get("oracle_value") == "observed":
            mapping["oracle_value"] = "_oracle"
        if dialect.unread_cells and set(read) & set(CENTRES) and mapping.get("value") == "predicted":
            mapping["value"] = "value"  # What is forecast may be called so, and the column then holds no numbers.
        meant_for_truth = self.options.renames().get("value") == "observed" and "observed" in header
        if meant_for_truth and "predicted" not in mapping.values():
            mapping["observed"] = "predicted"
        elif {*ITEMS, "output_type_id"} & set(mapping.values()):
            mapping = _long(mapping)
        else:
            mapping = self._wide(mapping, dialect)
        if not any(new in ("predicted", "lower") or new.startswith(_PREFIXES) for new in mapping.values()):
            remedy = "Name the column of forecast values with --column predicted=NAME. Observations go after --truth."
            require(["predicted"], header, remedy)
        if dialect not in self.dialects:
            self.dialects.append(dialect)
        self.unread |= set(header) - set(mapping) - {"n_levels"}
        return mapping

    def _wide(self, mapping: dict[str, str], dialect: Dialect) -> dict[str, str]:
        names = set(mapping.values())
        free = [old for old, new in mapping.items() if old not in self.options.unit and new in (old, f"input_{old}")]
        levels = levels_of(free)
        bounded = bool({"lower", "upper"} & names)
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
        keys = {*KNOWN, *DESCRIBING, *ROW_NUMBERS, *dialect.key_names, *dialect.values.get("observed", ())}
        several = dialect.side_by_side and not names & {"predicted", "model"} and set(free) - keys - set(centres)
        if levels or bounded or (centres and "predicted" not in names and not several):
            return mapping | {name: WIDE + name for name in (*levels, *centres)}
        if not several:
            return mapping
        return _side_by_side(mapping, free, keys)


def _side_by_side(mapping: dict[str, str], free: Sequence[str], keys: set[str]) -> dict[str, str]:
    """Mark those of the `free` columns that are, or may be, the forecasts of a model."""
    model_of = {name: split_model(name)[0] for name in free}
    models = {model for name, model in model_of.items() if model != name}
    of_models = {name: OF_MODEL + name for name in free if model_of[name] in models}
    rest = [name for name in free if name not in keys and name not in of_models]
    # Such as the parameters of a model's distribution.
    unread = [name for name in rest if name.startswith(tuple(f"{model}-" for model in models))]
    mapping = mapping | of_models | {name: PERHAPS_MODEL + name for name in rest}
    return {old: new for old, new in mapping.items() if old not in unread}


def _are_surely_levels(levels: dict[str, float]) -> bool:
    """Beside a column of forecasts, a lone `p65` or `low1` is something else."""
    plain = any(name.startswith(("lower", "upper", "quantile")) or "." in name for name in levels)
    return plain or min(levels.values(), default=1) < 0.5 < max(levels.values())


def _long(mapping: dict[str, str]) -> dict[str, str]:
    """In a table with a row for each level, a column such as `yhat` is read only if no other holds the values."""
    middles = [old for old, new in mapping.items() if CENTRES.get(new) == "centre"]
    if "predicted" not in mapping.values() and middles:
        return mapping | {middles[0]: "predicted"}
    return {old: new for old, new in mapping.items() if old not in middles and new not in ("lower", "upper")}
