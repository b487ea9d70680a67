"""What forecasting tools call their columns. To add a tool, add its line here."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from hubeval.schema.columns import UNNAMED_DATES

Names = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Dialect:
    name: str
    # A table is of this dialect if each of these matches the name of some column.
    marks: tuple[str, ...]
    # Standard columns, each with what the tool calls it. Those of `keys` also keep the tool's name.
    keys: Names = field(default_factory=dict)
    values: Names = field(default_factory=dict)
    # What it calls an observation in a table of truth, besides what it does beside forecasts.
    truth: tuple[str, ...] = ()
    # Matches the columns that are not read; and the cells of such columns, where the tool gives them any name.
    unread: str = ""
    unread_cells: str = ""
    # Matches the columns that cannot be read, with what to do about them.
    refused: Mapping[str, str] = field(default_factory=dict)
    # Whether each further column of numbers is a model's.
    side_by_side: bool = False

    def leaves_out(self, name: str, columns: Collection[str]) -> bool:
        """A column whose bounds are not read is not read either."""
        if not self.unread:
            return False
        if re.fullmatch(self.unread, name):
            return True
        bound = f"{name}_lower"
        return bound in columns and bool(re.fullmatch(self.unread, bound))

    @property
    def key_names(self) -> list[str]:
        """What the tool calls its keys."""
        return [name for names in self.keys.values() for name in names]


_SERIES: Names = {"target_end_date": ("ds",), "forecast_date": ("cutoff",), "location": ("unique_id",)}
# The first that fits is taken.
DIALECTS = (
    Dialect(
        "Prophet",
        marks=("yhat",),
        keys=_SERIES,
        values={"observed": ("y",), "lower": ("yhat_lower",), "upper": ("yhat_upper",)},
        unread=r"trend|cap|floor|(?!yhat_).+_(lower|upper)",
    ),
    Dialect(
        "Nixtla",
        marks=(r"ds|cutoff|.+[-.](lo|hi)[-.][\d.]+",),
        keys=_SERIES,
        values={"observed": ("y",)},
        side_by_side=True,
    ),
    Dialect(
        "GluonTS",
        marks=("item_id", "timestamp"),
        keys={"location": ("item_id",), "target_end_date": ("timestamp",)},
        truth=("target",),
    ),
    Dialect(
        "fable",
        marks=(r"\.model",),
        values={"model": (".model",), "predicted": (".sim",), "sample_id": (".rep",)},
        unread=r"\.innov",
        unread_cells=r"^[\w.]+[(\[].*[)\]]$",
        refused={r"[\d.]+%": "holds both bounds of an interval as text. Split it with unpack_hilo()."},
    ),
    Dialect(
        "epipredict",
        marks=(r"geo_value|\.pred.*",),
        keys={"location": ("geo_value",)},
        values={
            "predicted": (".pred_distn_value", "values"),
            "quantile_level": (".pred_distn_quantile_level", "quantile_levels"),
            "lower": (".pred_lower",),
            "upper": (".pred_upper",),
        },
        unread=r"\.pred_distn",
    ),
    Dialect(
        "Mosqlimate",
        marks=(r"preds?|adm_[12]",),
        keys={"location": ("adm_2", "geocode", "adm_1", "uf", "state"), "target_end_date": ("dates",)},
        values={"observed": ("casos",)},
    ),
    Dialect(
        "FluSight's bins",
        marks=("bin_start_incl",),
        values={"_bin_start": ("bin_start_incl",), "_bin_end": ("bin_end_notincl",), "_bin_unit": ("unit",)},
    ),
    Dialect(
        "the UK's forecasts of 2020",
        marks=("geography|value_date|creation_date",),
        keys={
            "location": ("geography",),
            "target_type": ("value_type",),
            "forecast_date": ("creation_date",),
            "target_end_date": ("value_date",),
        },
    ),
    Dialect("a pandas index of dates", marks=(UNNAMED_DATES,), keys={"target_end_date": (UNNAMED_DATES,)}),
)
PLAIN = Dialect("", ())


def dialect_of(columns: Collection[str]) -> Dialect:
    def fits(dialect: Dialect) -> bool:
        return all(any(re.fullmatch(mark, name) for name in columns) for mark in dialect.marks)

    return next(filter(fits, DIALECTS), PLAIN)


def observed_beside(columns: Collection[str]) -> list[str]:
    """What an observation is called by the tools whose keys are among these columns."""
    names: list[str] = []
    for dialect in DIALECTS:
        if any(name in columns for name in dialect.key_names):
            names += dialect.values.get("observed", ())
            names += dialect.truth
    return names


def called(standard: str) -> list[str]:
    """The names that tools give a standard column."""
    names: list[str] = []
    for dialect in DIALECTS:
        names += dialect.values.get(standard) or dialect.keys.get(standard, ())
    return list(dict.fromkeys(names))
