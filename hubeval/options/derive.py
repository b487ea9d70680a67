"""Options of the steps that make further models."""

import math
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from pkgutil import resolve_name
from typing import Final, Literal

from hubeval.errors import UsageError, suggest
from hubeval.options.base import OptionGroup, option
from hubeval.options.choices import BASELINES, ENSEMBLES, RECALIBRATIONS
from hubeval.options.shared import ClusterOptions, JobsOptions, SelectOptions, TableOptions, check_grouping
from hubeval.schema.columns import OUTPUT_TYPES

# What `--members` takes besides a path. The second stands for a frame that was given in Python.
DESIGNATED: Final = "designated"
MEMBERS_FRAME: Final = "(frame)"
# The formats of a table that can be both written and read.
_LIST_FORMATS = (".csv", ".tsv", ".parquet", ".xlsx")
_ANY_SCALE = {"linear-pool": "a linear pool is the same on every scale", "auto": "auto has a scale of its own"}
_WINDOW = "Train on the last N weeks. Default: 0, which means all earlier weeks."
_TREND = "Whether auto may blend in the trend of the last observations."
_ENSEMBLE = "With --compare, the hub's ensemble, or none. Default: as the hub's config or the models' names show."


class DeriveOptions(SelectOptions, TableOptions, ClusterOptions):
    """Options of a step that learns from the past to make forecasts."""

    as_known: bool | None = option(
        None,
        group=OptionGroup.TRAINING,
        help="Train on the truth as it was known at each deadline, not as later revised. Default: on for --method "
        "auto and --round, if the truth has versions.",
    )
    lag: int | None = option(
        None,
        minimum=-366,
        maximum=3660,
        metavar="DAYS",
        group=OptionGroup.TRAINING,
        help="Use only data that was known this many days before the forecast date. Default: the hub's deadline, else "
        "0.",
    )
    offset: float | None = option(
        None, group=OptionGroup.TRAINING, help="The log scale is log(x + offset). Default: as last scored, else 1."
    )
    minimum: float | None = option(
        None,
        group=OptionGroup.BOUNDS,
        help="The lowest value to forecast. Default: the hub's bound, else 0 if no input is negative.",
    )
    maximum: float | None = option(
        None, group=OptionGroup.BOUNDS, help="The highest value to forecast. Default: the hub's bound, if it has one."
    )

    def check(self) -> None:
        super().check()
        if self.offset is not None and self.offset <= 0:
            raise UsageError("--offset must be above 0, because a forecast or an observation may be 0.")
        if self.minimum is not None and self.maximum is not None and self.minimum >= self.maximum:
            raise UsageError("--minimum must be below --maximum.")


class EnsembleOptions(DeriveOptions):
    """Combine the models' forecasts into an ensemble, and store it as a new model.

    A hub's official ensemble takes --members. Without it, some models are members only if --include or --where
    model= names them: the hub's own ensembles and baseline, other ensembles of the hub's models, and derived models.
    """

    example = (
        "hubeval ensemble --method auto\n"
        "hubeval ensemble --members designated --method median,pmf=mean --rounding outward\n"
        "hubeval ensemble --method qra --window 12 --name trained\n"
        "hubeval ensemble --compare --method auto,median,weighted-median"
    )

    method: tuple[str, ...] = option(
        (),
        metavar="[TYPE=]METHOD",
        choices=ENSEMBLES,
        help="How to combine the members; auto has done best. An output type can have its own: median,pmf=mean. "
        "Default: median; with --compare, all.",
    )
    members: Path | Literal["designated", "(frame)"] | None = option(
        None,
        metavar="designated|FILE",
        help="Who is a member: the models that the hub's metadata designates, or those in a table or a folder of "
        "tables, with any weights.",
    )
    members_output: Path | None = option(
        None,
        metavar="FILE",
        group=OptionGroup.MEMBERS,
        help="Write each round's members and weights to a table, which --members reads.",
    )
    rounding: Literal["outward", "nearest"] | None = option(
        None, help="Make counts whole. outward rounds down below the median and up from it, as FluSight does."
    )
    name: str | None = option(None, metavar="MODEL", help="The new model's name. Default: ensemble-METHOD.")
    min_members: int | None = option(
        None,
        minimum=1,
        group=OptionGroup.MEMBERS,
        help="The fewest members needed to make a forecast. Default: 2; with --members, 1.",
    )
    include: tuple[str, ...] = option(
        (),
        metavar="MODEL",
        group=OptionGroup.MEMBERS,
        help="More members: a model's name, derived for all derived models, or hub for the hub's ensembles and "
        "baseline.",
    )
    scale: Literal["natural", "log"] = option("natural", help="The scale for combining and for past scores.")
    window: int | None = option(None, minimum=0, group=OptionGroup.TRAINING, help=_WINDOW)
    min_history: int = option(
        5, minimum=1, group=OptionGroup.TRAINING, help="How many past forecasts a member needs to get its own weight."
    )
    by: tuple[str, ...] = option(
        (),
        metavar="COLUMN",
        group=OptionGroup.TRAINING,
        help="Fit separate weights for each group of these columns, such as horizon.",
    )
    trend: bool = option(True, group=OptionGroup.TRAINING, help=_TREND)
    compare: bool = option(
        False, group=OptionGroup.COMPARING_METHODS, help="Store nothing, and tabulate how each method would do."
    )
    ensemble: str | None = option(None, metavar="MODEL", group=OptionGroup.COMPARING_METHODS, help=_ENSEMBLE)

    @property
    def methods(self) -> list[str]:
        """First any that is named for no output type."""
        if self.method:
            return list(dict.fromkeys([*self._general_methods, *self.methods_by_type.values()]))
        if not self.compare:
            return ["median"]
        return [name for name in ENSEMBLES if self.scale == "natural" or name not in _ANY_SCALE]

    @property
    def methods_by_type(self) -> dict[str, str]:
        """Those given as TYPE=METHOD."""
        pairs = (text.rpartition("=") for text in self.method if "=" in text)
        return {output_type.strip(): method.strip() for output_type, _, method in pairs}

    @property
    def _general_methods(self) -> list[str]:
        return [text for text in self.method if "=" not in text]

    def method_for(self, output_type: str) -> str | None:
        """None if --method names only other output types."""
        general = self._general_methods if self.method else self.methods
        return self.methods_by_type.get(output_type) or next(iter(general), None)

    @property
    def trained(self) -> bool:
        return any(resolve_name(ENSEMBLES[method]).learner for method in self.methods)

    def check(self) -> None:
        super().check()
        _check_name("--name", self.name)
        self._check_methods()
        self._check_members()
        if (self.window or self.by or self.as_known or self.lag) and not self.trained:
            raise UsageError(
                f"--method {self.methods[0]} learns nothing. --window, --by, --lag and --as-known go with auto, "
                "weighted, weighted-median and qra."
            )
        for method in self.methods:
            if method in _ANY_SCALE and self.scale == "log":
                raise UsageError(f"{_ANY_SCALE[method]}. Leave out --scale.")
        _check_auto(self, self.methods)

    def _check_methods(self) -> None:
        by_type = self.methods_by_type
        if len(self._general_methods) > 1 and not self.compare:
            raise UsageError("--method takes one value. To compare several, add --compare.")
        if by_type and self.compare:
            raise UsageError("--compare is of quantile forecasts only. Give --method without an output type.")
        if len(by_type) + len(self._general_methods) < len(self.method):
            raise UsageError("--method names an output type twice. Keep one method for each.")
        for output_type, method in by_type.items():
            given = f"--method {output_type}={method}"
            if output_type not in OUTPUT_TYPES:
                raise UsageError(f"{given}: there is no such output type. {suggest(output_type, OUTPUT_TYPES)}")
            suitable = methods_that_combine(output_type)
            if method not in suitable:
                raise UsageError(f"{given}: it does not apply to such forecasts. Choose from: {', '.join(suitable)}.")

    def _check_members(self) -> None:
        if self.include and self.members not in (None, DESIGNATED):
            raise UsageError("the list of --members names every member. Leave out --include, and add the model there.")
        if self.members_output:
            if self.compare:
                raise UsageError("--compare makes no ensemble whose members could be written. Leave out one of them.")
            if self.members_output.suffix.lower() not in _LIST_FORMATS:
                endings = ", ".join(_LIST_FORMATS)
                raise UsageError(f"--members-output {self.members_output}: the name must end in one of {endings}.")
            if self.output and self.output.resolve() == self.members_output.resolve():
                raise UsageError("--output and --members-output name the same file. Give each its own.")
        for output in filter(None, (self.output, self.members_output)):
            if isinstance(self.members, Path) and self.members.resolve() in output.resolve().parents:
                raise UsageError(f"{output} would become one of the lists of --members. Write it to another folder.")


def methods_that_combine(output_type: str) -> list[str]:
    return [name for name, method in ENSEMBLES.items() if output_type in resolve_name(method).output_types]


class PostprocessOptions(DeriveOptions, JobsOptions):
    """Recalibrate quantile forecasts from their past errors, and store them as new models.

    --where and --set choose the forecasts to correct. Training still uses all earlier forecasts in the store.
    """

    example = (
        "hubeval postprocess --where target_type=Cases,Deaths\n"
        "hubeval postprocess --method cqr --scale log --pool horizon --suffix=+cqr\n"
        "hubeval postprocess --compare --method cqr,spread --window 8,26"
    )

    method: tuple[str, ...] = option(
        (),
        choices=["auto", "blend", *RECALIBRATIONS, "coherent"],
        help="How to recalibrate. Default: auto; with --compare, all except coherent.",
    )
    scale: tuple[Literal["natural", "log"], ...] = option(
        (), help="The scale to correct on. Default: natural; auto, blend and --compare use both."
    )
    window: tuple[int, ...] = option(
        (), minimum=0, group=OptionGroup.TRAINING, help=f"{_WINDOW} --compare tries 8, 26 and 0."
    )
    pool: tuple[str, ...] = option(
        (),
        metavar="COLUMN",
        group=OptionGroup.TRAINING,
        help="Fit one correction across these columns: location, horizon, model or another task column.",
    )
    suffix: str = option("+post", help="Added to each model's name.")
    include: tuple[str, ...] = option((), metavar="MODEL", help="Derived models to correct too, or derived for all.")
    min_history: int = option(
        5, minimum=1, group=OptionGroup.TRAINING, help="With fewer past forecasts than this, a forecast stays as it is."
    )
    cap: float | None = option(
        None,
        minimum=0,
        maximum=math.inf,
        group=OptionGroup.BOUNDS,
        help="Raise no quantile by more than this many times the recent level. inf removes the cap, and also stops "
        "auto from lowering extreme quantiles. Default: 2 for auto, blend and the log scale.",
    )
    trend: bool = option(True, group=OptionGroup.TRAINING, help=_TREND)
    compare: bool = option(
        False,
        group=OptionGroup.COMPARING_METHODS,
        help="Store nothing, and tabulate how each method, scale and window would do.",
    )
    by: tuple[str, ...] = option(
        (), metavar="COLUMN", group=OptionGroup.COMPARING_METHODS, help="With --compare, the columns to group by."
    )
    ensemble: str | None = option(None, metavar="MODEL", group=OptionGroup.COMPARING_METHODS, help=_ENSEMBLE)
    hierarchy: tuple[str, ...] = option(
        (),
        metavar="TOTAL[=REGIONS]",
        split=False,
        group=OptionGroup.COHERENCE,
        help="A total and its regions, such as UK=ENG,SCT,WLS,NIR. A name alone is the total of all other locations. "
        "Default: US.",
    )
    keep: Literal["total", "regions"] = option(
        "total", group=OptionGroup.COHERENCE, help="Which forecasts stay as they are."
    )

    def check(self) -> None:
        super().check()
        _check_name("--suffix", self.suffix)
        check_grouping(self.by)
        several = [name for name in ("method", "scale", "window") if len(getattr(self, name)) > 1]
        if several and not self.compare:
            raise UsageError(f"--{several[0]} takes one value. To compare several, add --compare.")
        if self.by and not self.compare:
            raise UsageError("--by groups the table of --compare. Add --compare, or see --pool.")
        _check_auto(self, self.method or ["auto"])
        if "coherent" in self.method:
            self._check_coherent()
        elif self.hierarchy or self.keep != "total":
            raise UsageError("--hierarchy and --keep go with --method coherent.")

    def _check_coherent(self) -> None:
        trains = self.window or self.pool or self.as_known or self.lag
        if trains or self.compare or self.cap is not None or "log" in self.scale:
            raise UsageError(
                "coherent learns nothing, and sums hold on the natural scale only. "
                "Leave out --compare, --window, --pool, --as-known, --lag, --cap and --scale."
            )


class BacktestOptions(DeriveOptions, JobsOptions):
    """Run simple time-series models from each past date, and store their forecasts.

    They forecast the store's weekly observations. If the store holds a hub, they use its dates, locations, horizons
    and levels. With --round, they forecast all that the hub asks for in one round, which needs no submissions yet.
    """

    example = (
        "hubeval backtest --model flat --round next\n"
        "hubeval backtest --model ar2,fourier_ar2 --from 2017-08-27 --step 4 --transform fourth-root"
    )

    model: tuple[str, ...] = option(tuple(BASELINES), choices=BASELINES, help="The models to fit.")
    round: str | None = option(
        None,
        metavar="DATE",
        help="Forecast this round alone, from the data known by its deadline. next is the one that is open today, "
        "else the first without submissions.",
    )
    from_: date | None = option(None, help="The earliest date on which the training data may end.")
    to: date | None = option(None, help="The latest date on which the training data may end.")
    step: int = option(1, minimum=1, maximum=10_000, help="The weeks between forecasts.")
    horizons: int | None = option(
        None, minimum=1, maximum=520, help="The last horizon, in weeks. Default: the hub's, else 4."
    )
    transform: Literal["none", "fourth-root", "log"] = option(
        "none", group=OptionGroup.TRAINING, help="The scale to fit on."
    )
    window: int | None = option(None, minimum=0, group=OptionGroup.TRAINING, help=_WINDOW)
    suffix: str | None = option(None, help="Added to each model's name, to keep several backtests side by side.")

    def check(self) -> None:
        super().check()
        _check_name("--suffix", self.suffix)
        if not self.model:
            raise UsageError("--model is empty. Name one, such as rw.")
        if self.round and (self.from_ or self.to or self.step > 1):
            raise UsageError(
                "--round names one round, and --from, --to and --step choose several. Give one or the other."
            )
        if self.from_ and self.to and self.from_ > self.to:
            raise UsageError(f"--from {self.from_} is after --to {self.to}. Swap them.")


def _check_auto(options: EnsembleOptions | PostprocessOptions, methods: Sequence[str]) -> None:
    if not options.trend and "auto" not in methods:
        raise UsageError("--no-trend goes with --method auto. No other method uses the trend.")
    if options.ensemble and not options.compare:
        raise UsageError("--ensemble names the model that --compare shows. Add --compare, or leave it out.")


def _check_name(flag: str, name: str | None) -> None:
    if name is not None and (not name or not name.isprintable() or set(name) & set(",/\\")):
        raise UsageError(f"{flag} {name!r}: this is part of a model's name, so give text without a comma or a slash.")
