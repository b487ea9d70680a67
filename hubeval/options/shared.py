"""Options that several steps share."""

from pathlib import Path
from typing import Literal

from hubeval.errors import UsageError
from hubeval.options.base import Options, option
from hubeval.options.where import parse_condition
from hubeval.schema.columns import Scale, is_metric

TABLE_FORMATS = (".csv", ".parquet", ".json")


class StoreOptions(Options):
    store: Path | None = option(None, metavar="DIR", help="The store. Default: $HUBEVAL_STORE, else ./hubeval-store.")


class SelectOptions(StoreOptions):
    """Of a step that reads some of the store's forecasts."""

    where: tuple[str, ...] = option(
        (),
        metavar="EXPR",
        split=False,
        help="Keep what matches: target_type=Cases,Deaths; 'horizon<=4'; 'model!=X'; forecast_date=last:10.",
    )
    set: str | None = option(None, metavar="NAME", help="Keep the forecasts of a set that complete-set saved.")

    def check(self) -> None:
        super().check()
        for expression in self.where:
            parse_condition(expression)


class TableOptions(Options):
    """Of a step whose result is a table."""

    output: Path | None = option(
        None, metavar="FILE", short="-o", help="Write the table to a .csv, .parquet or .json file."
    )

    def check(self) -> None:
        super().check()
        if self.output and not self.writes_own_output() and self.output.suffix.lower() not in TABLE_FORMATS:
            raise UsageError(f"--output {self.output}: the name must end in .csv, .parquet or .json.")

    def writes_own_output(self) -> bool:
        """Whether `output` is something else than a file for the result's table."""
        return False


class ClusterOptions(Options):
    """Of a step whose partitions can be worked on by a Dask cluster."""

    scheduler: str | None = option(
        None, metavar="ADDRESS", help="Run on the Dask cluster at this address. Needs the dask extra."
    )


class ScoreQuery(SelectOptions):
    """Of a step that reads scores."""

    scale: tuple[Scale, ...] = option((), help="The scale of the scores. Default: natural.")
    offset: float | None = option(
        None, minimum=0, help="The log scale is log(x + offset). Default: as last scored, else 1."
    )
    as_: Literal["point", "quantile"] | None = option(
        None,
        help="Score every forecast as this type, so that models of different output types meet. "
        "point: its median where it has one. quantile: samples become quantiles.",
    )


def check_grouping(by: tuple[str, ...], flag: str = "--by") -> None:
    """Refuse to group by a score."""
    for name in by:
        if is_metric(name):
            raise UsageError(
                f"{flag} {name}: {name} is a score, and groups are made from columns that describe forecasts, "
                f"such as model or horizon. To choose the score, use --metric {name}."
            )
