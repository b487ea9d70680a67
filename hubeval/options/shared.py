"""Options that several steps share."""

from pathlib import Path
from typing import Any, Literal

from hubeval.errors import UsageError
from hubeval.options.base import OptionGroup, Options, as_list, describe, option
from hubeval.schema.columns import Scale
from hubeval.schema.conditions import Condition, parse_condition

TABLE_FORMATS = (".csv", ".tsv", ".parquet", ".json", ".md", ".tex", ".xlsx")
# These can have a caption, and headings for people.
DOCUMENT_FORMATS = (".md", ".tex", ".xlsx")
# The options that have no bearing on what a step works out.
NOT_RECORDED = ("store", "scheduler", "jobs", "output", "members-output")
# In the European hub, this kind of anomaly records a change of source, and no fault in the data.
BOOKKEEPING = "Replaced data source"


class StoreOptions(Options):
    store: Path | None = option(
        None,
        metavar="DIR",
        help="The folder where hubeval keeps forecasts and scores. Default: $HUBEVAL_STORE, else ./hubeval-store.",
    )


class SelectOptions(StoreOptions):
    """Options of a step that reads some of the store's forecasts."""

    where: tuple[str, ...] = option(
        (),
        metavar="EXPR",
        split=False,
        help="Keep the forecasts that match, such as target_type=Cases,Deaths; 'horizon<=4'; 'model!=X'; "
        "forecast_date=last:10; season=2024/25; location_kind=region; trend=rising; phase=peak; team_abbr=CU.",
    )
    set: str | None = option(
        None, metavar="NAME", group=OptionGroup.FILTERS, help="Keep the forecasts of a set that complete-set saved."
    )
    exclude_anomalies: bool = option(
        False,
        group=OptionGroup.FILTERS,
        help="Exclude the weeks with a reporting anomaly, and the forecasts made in the week after one.",
    )
    anomalies: Path | None = option(
        None,
        metavar="FILE",
        group=OptionGroup.FILTERS,
        help="Exclude the anomalies listed in this file, instead of the hub's.",
    )
    anomaly_kind: tuple[str, ...] = option(
        (),
        metavar="KIND",
        split=False,
        group=OptionGroup.FILTERS,
        help=f"Exclude anomalies of this kind, or all. Default: all but '{BOOKKEEPING}'.",
    )
    exclude_unscored: bool = option(
        False,
        group=OptionGroup.FILTERS,
        help="Exclude the locations and dates that the hub lists as unscored, because they were partly known.",
    )
    max_revision: float | None = option(
        None,
        metavar="SHARE",
        minimum=0,
        group=OptionGroup.FILTERS,
        help="Exclude observations that were revised by more than this share of their first value, such as 0.2.",
    )
    settled: int | None = option(
        None,
        metavar="DAYS",
        minimum=0,
        maximum=100_000,
        group=OptionGroup.FILTERS,
        help="Exclude observations less than this many days old on the date of the truth, which may still be revised.",
    )

    def check(self) -> None:
        super().check()
        self.conditions()

    def conditions(self) -> list[Condition]:
        return [parse_condition(expression) for expression in self.where]

    def named(self, column: str) -> list[str]:
        """The values that `--where COLUMN=...` asks for."""
        values = []
        for condition in self.conditions():
            if condition.column == column and condition.operator == "=":
                values += [condition.text, *condition.items]
        return values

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

    def needed_baseline(self) -> str | None:
        """The `--baseline` of a step that scales skill. Its scores are read even if `--where` leaves it out."""
        return None

    def selecting(self) -> dict[str, Any]:
        """The options that choose forecasts, for a step that hands its choice on to another."""
        return {name: getattr(self, name) for name in SelectOptions.__annotations__}


class TableOptions(Options):
    """Options of a step whose result is a table."""

    output: Path | None = option(
        None, metavar="FILE", short="-o", help=f"Write the table to a file: {', '.join(TABLE_FORMATS)}."
    )

    def check(self) -> None:
        super().check()
        if self.output and not self.writes_own_output() and self.output.suffix.lower() not in TABLE_FORMATS:
            raise UsageError(f"--output {self.output}: the name must end in one of {', '.join(TABLE_FORMATS)}.")

    def writes_own_output(self) -> bool:
        """Whether `output` is anything but a file for the result's table."""
        return False


class PaperOptions(TableOptions):
    """Options of a step whose table may go into a paper."""

    columns: tuple[str, ...] = option(
        (),
        metavar="NAME",
        group=OptionGroup.PAPER,
        help="The columns to give, in this order. For a leaderboard, published is the table that hubs publish.",
    )
    caption: str | None = option(
        None,
        metavar="TEXT",
        group=OptionGroup.PAPER,
        help="The caption of a .md, .tex or .xlsx file. auto says what the table shows.",
    )
    headings: Literal["readable", "names"] | None = option(
        None,
        metavar="KIND",
        group=OptionGroup.PAPER,
        help="The headings of such a file. Default: readable with --columns or --caption, else the columns' names.",
    )

    def check(self) -> None:
        super().check()
        if not self.writes_document and (self.caption or self.headings == "readable"):
            flag = "--caption" if self.caption else "--headings readable"
            raise UsageError(f"{flag} is for a document. Add -o FILE, ending in one of {', '.join(DOCUMENT_FORMATS)}.")

    @property
    def writes_document(self) -> bool:
        return self.output is not None and self.output.suffix.lower() in DOCUMENT_FORMATS

    @property
    def has_readable_headings(self) -> bool:
        if self.headings:
            return self.headings == "readable"
        return self.writes_document and bool(self.columns or self.caption)


class ClusterOptions(Options):
    """Options of a step whose partitions can be worked on by a Dask cluster."""

    scheduler: str | None = option(
        None,
        metavar="ADDRESS",
        group=OptionGroup.PARALLEL,
        help="Run on the Dask cluster at this address. Needs the dask extra.",
    )


class JobsOptions(Options):
    """Options of a step that does a large job in worker processes."""

    jobs: int | None = option(
        None,
        minimum=1,
        maximum=256,
        group=OptionGroup.PARALLEL,
        help="The number of workers for a large job. Default: as many as the cores and the free memory allow.",
    )


class ScoreQuery(SelectOptions):
    """Options of a step that reads scores."""

    scale: tuple[Scale, ...] = option((), help="The scale of the scores. Default: natural.")
    offset: float | None = option(
        None,
        minimum=0,
        group=OptionGroup.SCORING,
        help="The log scale is log(x + offset). Default: as last scored, else 1. A leaderboard takes less for a share.",
    )
    threshold: float | None = option(
        None,
        group=OptionGroup.SCORING,
        help="Score only values above this, by the threshold-weighted WIS or CRPS (tw_wis, tw_crps).",
    )
    as_: Literal["point", "quantile"] | None = option(
        None,
        metavar="TYPE",
        group=OptionGroup.SCORING,
        help="Convert every forecast before scoring, to compare models of different output types. point takes the "
        "median, where there is one. quantile turns samples into quantiles.",
    )

    def check(self) -> None:
        super().check()
        if self.offset is not None and not self.may_use_log():
            raise UsageError("--offset belongs to the log scale. Add --scale log.")
        from hubeval.scoring.registry import ON_REQUEST

        named = self.named_metrics()
        if self.threshold is not None and named and not set(named) & set(ON_REQUEST):
            raise UsageError(f"--threshold does not change {named[0]}. Leave out --metric, or name tw_wis or tw_crps.")

    def named_metrics(self) -> list[str]:
        names = []
        for spec in describe(type(self)):
            value = getattr(self, spec.name)
            if spec.metavar == "METRIC" and value:
                names += as_list(value)
        return names

    def may_use_log(self) -> bool:
        return "log" in self.scale or any(condition.column == "scale" for condition in self.conditions())


def check_grouping(by: tuple[str, ...], flag: str = "--by") -> None:
    """Refuse to group by a score."""
    from hubeval.scoring.registry import is_metric

    for name in by:
        if is_metric(name):
            raise UsageError(
                f"{flag} {name}: {name} is a score, and groups are made from columns that describe forecasts, "
                f"such as model or horizon. To choose the score, use --metric {name}."
            )
