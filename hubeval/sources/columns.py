"""The names that columns go by in input files, and which of them identify a forecast."""

from collections.abc import Iterable, Mapping, Sequence

from hubeval.errors import UsageError, some, suggest
from hubeval.files.problems import BadFileError
from hubeval.schema.columns import DESCRIPTIVE, LISTS, TRUTH, UNIT
from hubeval.sources.dialects import called

Aliases = Mapping[str, tuple[str, ...]]

# A standard name, and what else it is called. The first that a file has is taken.
KEY_ALIASES: Aliases = {
    "target_type": ("target",),
    "forecast_date": ("reference_date", "origin_date"),
    "target_end_date": ("target_date",),
}
FORECAST_ALIASES: Aliases = {
    **KEY_ALIASES,
    "target_end_date": ("target_date", "date"),
    "model": ("model_id",),
    "predicted": ("prediction", "value"),
    "observed": ("true_value", "observation", "oracle_value"),
    "quantile_level": ("quantile",),
    "sample_id": ("sample",),
    "output_type_id": ("type_id",),
    "interval_range": ("range",),
}
TRUTH_ALIASES: Aliases = {
    **KEY_ALIASES,
    "target_type": ("target", "target_variable"),
    "target_end_date": ("target_date", "date", "truth_date", "week_end_date", "week_ending", "week_end", "time_value"),
    "observed": ("oracle_value", "observation", "true_value", "value", "predicted", "prediction"),
}
KNOWN = frozenset(
    {name for aliases in (FORECAST_ALIASES, TRUTH_ALIASES) for key, more in aliases.items() for name in (key, *more)}
    | {*UNIT, *DESCRIPTIVE, "output_type", "type", "predicted_label", "lower", "upper", "boundary", "anomaly"}
    | {name for key in UNIT for name in called(key)}
)

# What R and pandas call row numbers that have been read and written again.
ROW_NUMBERS = ("x", "x.1", "v1", "index", "input_index", "level_0", "rowid", "row_id", "rowname", "row.names")
# Further columns that are known to describe a forecast and not to identify it.
DESCRIBING = {*DESCRIPTIVE, *TRUTH, *LISTS, "n_levels", "expert", ".mv_group_id", "model", "output_type"}
DESCRIBING |= {"comment", "comments", "note", "notes", "remark", "remarks"}
# Names that hubeval's own tables use. An input column of such a name is kept as `input_NAME`.
_RESERVED = {*LISTS, "scale", "n", "index", "compare_against", "n_overlap", "pval", "adj_pval", "rank", "share"}


def _is_reserved(name: str) -> bool:
    if name in KNOWN:
        return False
    from hubeval.scoring.registry import is_metric

    return name in _RESERVED or is_metric(name)


def standard_names(columns: Sequence[str], *aliases: Aliases) -> dict[str, str]:
    """From each column to its standard name, or else to its own."""
    mapping = {name: f"input_{name}" if _is_reserved(name) else name for name in columns}
    mapping = {old: new.replace("*", "_").replace("^", "_") for old, new in mapping.items()}  # Patterns, to polars.
    for table in aliases:
        for standard, other_names in table.items():
            present = [name for name in other_names if name in columns]
            if present and standard not in mapping.values():
                mapping[present[0]] = standard
    return mapping


def require(needed: Iterable[str], columns: Sequence[str], remedy: str = "") -> None:
    lacking = [name for name in needed if name not in columns]
    if lacking:
        shown = [name for name in columns if not name.startswith("_")]
        remedy = remedy or f"Add it, or name the column that holds it with --column {lacking[0]}=NAME."
        raise BadFileError("columns", f"there is no column {some(lacking)} among {some(shown, 15)}. {remedy}", 1)


def forecast_unit(columns: Iterable[str], declared: Sequence[str] = (), describing: Iterable[str] = ()) -> list[str]:
    """Those of the columns that, with the model and the output type, identify a forecast."""
    present = [name for name in columns if not name.startswith("_")]
    if declared:
        named = {*declared, *standard_names(declared, KEY_ALIASES).values(), "target_type"}
        chosen = {name for name in present if name in named} - {"model", "output_type"}
    else:
        chosen = {name for name in present if not name.startswith("replaced_")} - DESCRIBING - set(describing)
    return [name for name in UNIT if name in chosen] + sorted(chosen - set(UNIT))


def check_declared_unit(declared: Sequence[str], columns: Iterable[str]) -> None:
    real = {name for name in columns if not name.startswith("_")} | {"model", "output_type"}
    for name, standard in standard_names(declared, FORECAST_ALIASES).items():
        if name not in real and standard not in real:
            raise UsageError(f"--unit {name}: the forecasts have no such column. {suggest(name, real - set(LISTS))}")
