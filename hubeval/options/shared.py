"""Options that several steps share."""

from pathlib import Path
from typing import Any, Literal

from hubeval.errors import UsageError
from hubeval.options.base import Options, describe, option
from hubeval.options.where import Condition, parse_condition
from hubeval.schema.columns import Scale

TABLE_FORMATS = (".csv", ".tsv", ".parquet", ".json", ".md", ".tex", ".xlsx")
# In the European hub, this kind of anomaly records a change of source, and no fault in the data.
BOOKKEEPING = "Replaced data source"


class StoreOptions(Options):
    store: Path | None = option(None, metavar="DIR", help="The store. Default: $HUBEVAL_STORE, else ./hubeval-store.")


class SelectOptions(StoreOptions):
    """Of a step that reads some of the store's forecasts."""

    where: tuple[str, ...] = option(
        (),
        metavar="EXPR",
        split=False,
        help="Keep what matches: target_type=Cases,Deaths; 'horizon<=4'; 'model!=X'; forecast_date=last:10; "
        "season=2024/25; location_kind=region.",
    )
    set: str | None = option(None, metavar="NAME", help="Keep the forecasts of a set that complete-set saved.")
    exclude_anomalies: bool = option(
        False, help="Leave out the weeks with a reporting anomaly, and the forecasts made in the week after one."
    )
    anomalies: Path | None = option(
        None, metavar="FILE", help="Exclude the anomalies of this file, instead of those that the hub lists."
    )
    anomaly_kind: tuple[str, ...] = option(
        (),
        metavar="KIND",
        split=False,
        help=f"Exclude anomalies of this kind, or all. Default: all but '{BOOKKEEPING}'.",
    )
    exclude_unscored: bool = option(
        False, help="Leave out the locations and dates that the hub lists as unscored, because they were partly known."
    )
    max_revision: float | None = option(
        None,
        metavar="SHARE",
        minimum=0,
        help="Leave out observations that were revised by more than this share of their first value, such as 0.2.",
    )
    settled: int | None = option(
        None,
        metavar="DAYS",
        minimum=0,
        maximum=100_000,
        help="Leave out observations that were younger than this on the date of the truth, and may still be revised.",
    )

    def check(self) -> None:
        super().check()
        self.conditions()

    def conditions(self) -> list[Condition]:
        return [parse_condition(expression) for expression in self.where]

    def named(self, column: str) -> list[str]:
        """The values that `--where COLUMN=...` asks for."""
        asked = (each for each in self.conditions() if (each.column, each.operator) == (column, "="))
        return [value for each in asked for value in (each.text, *each.items)]

    @property
    def lists_anomalies(self) -> bool:
        """Whether listed anomalies are left out. Naming a file or a kind asks for that too."""
        return self.exclude_anomalies or self.anomalies is not None or bool(self.anomaly_kind)

    @property
    def excludes_anomalies(self) -> bool:
        """Whether anomalies, unscored dates or revised observations are left out."""
        return self.lists_anomalies or self.exclude_unscored or self.max_revision is not None

    @property
    def excludes(self) -> bool:
        """Whether anything is left out besides what `--where` and `--set` leave out."""
        return self.excludes_anomalies or self.settled is not None

    def selecting(self) -> dict[str, Any]:
        """The options that choose forecasts, for a step that hands its choice on to another."""
        return {name: getattr(self, name) for name in SelectOptions.__annotations__}


class TableOptions(Options):
    """Of a step whose result is a table."""

    output: Path | None = option(
        None, metavar="FILE", short="-o", help=f"Write the table to a file: {', '.join(TABLE_FORMATS)}."
    )

    def check(self) -> None:
        super().check()
        if self.output and not self.writes_own_output() and self.output.suffix.lower() not in TABLE_FORMATS:
            raise UsageError(f"--output {self.output}: the name must end in one of {', '.join(TABLE_FORMATS)}.")

    def writes_own_output(self) -> bool:
        """Whether `output` is something else than a file for the result's table."""
        return False


class ClusterOptions(Options):
    """Of a step whose partitions can be worked on by a Dask cluster."""

    scheduler: str | None = option(
        None, metavar="ADDRESS", help="Run on the Dask cluster at this address. Needs the dask extra."
    )


class JobsOptions(Options):
    """Of a step that does a large job in worker processes."""

    jobs: int | None = option(
        None,
        minimum=1,
        maximum=256,
        help="How many workers share a large job. Default: as many as the cores and the free memory allow.",
    )


class ScoreQuery(SelectOptions):
    """Of a step that reads scores."""

    scale: tuple[Scale, ...] = option((), help="The scale of the scores. Default: natural.")
    offset: float | None = option(
        None, minimum=0, help="The log scale is log(x + offset). Default: as last scored, else 1."
    )
    threshold: float | None = option(
        None, help="Judge only values above this, by the threshold-weighted WIS or CRPS (tw_wis, tw_crps)."
    )
    as_: Literal["point", "quantile"] | None = option(
        None,
        help="Score every forecast as this type, to compare models of different output types. "
        "point: its median where it has one. quantile: samples become quantiles.",
    )

    def check(self) -> None:
        super().check()
        if self.offset is not None and not self.may_use_log():
            raise UsageError("--offset belongs to the log scale. Add --scale log.")
        from hubeval.scoring.registry import ON_REQUEST

        if self.threshold is not None and (named := self.named_metrics()) and not set(named) & set(ON_REQUEST):
            raise UsageError(f"--threshold does not change {named[0]}. Leave out --metric, or name tw_wis or tw_crps.")

    def named_metrics(self) -> list[str]:
        values = (getattr(self, spec.name) for spec in describe(type(self)) if spec.metavar == "METRIC")
        return [name for value in values if value for name in ([value] if isinstance(value, str) else value)]

    def may_use_log(self) -> bool:
        return "log" in self.scale or any(each.column == "scale" for each in self.conditions())


def check_grouping(by: tuple[str, ...], flag: str = "--by") -> None:
    """Refuse to group by a score."""
    from hubeval.scoring.registry import is_metric

    for name in by:
        if is_metric(name):
            raise UsageError(
                f"{flag} {name}: {name} is a score, and groups are made from columns that describe forecasts, "
                f"such as model or horizon. To choose the score, use --metric {name}."
            )
