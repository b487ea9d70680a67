"""Options of the steps that bring data in, look after it and take it out."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Literal

from hubeval.errors import UsageError
from hubeval.options.base import OptionGroup, Options, option
from hubeval.options.shared import TABLE_FORMATS, ClusterOptions, JobsOptions, SelectOptions, StoreOptions, TableOptions
from hubeval.schema.columns import OutputType, Scale, column_name

AGGREGATES = ("sum", "mean", "last")
NO_HISTORY_IN_BUCKET = "--truth-history needs git, and a bucket has no history. Leave it out, or give a git URL."


def is_url(source: str) -> bool:
    """As git decides it: there is a colon before any slash."""
    return ":" in source.partition("/")[0]


def is_bucket(source: str) -> bool:
    return source.lower().startswith("s3://")


class LayoutOptions(Options):
    """Options of a step that opens a hub."""

    layout: Path | None = option(
        None,
        metavar="FILE",
        help="A layout file that describes the hub, or flusight for that hub's. Default: the hub's own "
        "hubeval-layout.yaml, if it has one.",
    )


class FetchOptions(LayoutOptions):
    """Fetch a hub from its git repository or its S3 bucket, or bring the folder up to date.

    The folder holds only what ingest reads, and only what changed is fetched again. A checkout is shallow, blobless
    and sparse. A bucket is read anonymously, and only if it refuses that, with the credentials in the AWS variables.
    """

    example = (
        "hubeval fetch https://github.com/CDCgov/covid19-forecast-hub --into hub\n"
        "hubeval fetch s3://cdcepi-flusight-forecast-hub --into hub"
    )

    source: str = option(
        positional=True, metavar="SOURCE", help="A git URL, a repository's path, or s3://BUCKET/FOLDER."
    )
    into: Path | None = option(None, metavar="DIR", help="The folder to fetch into. Default: the source's name.")
    ref: str | None = option(None, metavar="REF", help="A branch, tag or commit. Default: the main branch.")
    model: tuple[str, ...] = option((), metavar="MODEL", help="Fetch only these models' forecasts.")
    full: bool = option(False, help="Fetch everything: every file, and a repository's history.")
    truth_history: bool = option(False, help="Also fetch the git history of the truth files.")

    def check(self) -> None:
        if self.ref is not None and not re.fullmatch(r"[^-+^\s:*?~\[\\][^\s:*?~^\[\\]*", self.ref):
            raise UsageError(f"--ref {self.ref!r} is not a valid name for a branch, tag or commit.")
        if is_bucket(self.source) and self.ref is not None:
            raise UsageError("--ref names a state of a git repository, and a bucket has only today's. Leave it out.")
        if is_bucket(self.source) and self.truth_history:
            raise UsageError(NO_HISTORY_IN_BUCKET)
        if self.full and self.model:
            raise UsageError("--full fetches every model. Leave out --model, or --full.")


class ReadOptions(Options):
    """Options of a step that reads forecast files."""

    column: tuple[str, ...] = option(
        (),
        metavar="NEW=OLD",
        split=False,
        group=OptionGroup.READING,
        help="Read the column OLD as NEW, in whichever file has it.",
    )
    unit: tuple[str, ...] = option(
        (),
        metavar="COLUMN",
        group=OptionGroup.READING,
        help="The forecast unit: the columns that identify a forecast. Other columns then only describe it.",
    )
    output_type: OutputType | None = option(
        None, metavar="TYPE", group=OptionGroup.READING, help="The output type, if a table's columns do not show it."
    )
    interval: float | None = option(
        None,
        metavar="PERCENT",
        minimum=0.01,
        maximum=99.99,
        group=OptionGroup.READING,
        help="The level of a table's interval, if its column names do not give it, as with Prophet's yhat_lower.",
    )
    categories: tuple[str, ...] = option(
        (), metavar="LABEL", group=OptionGroup.READING, help="Make categories ordinal: list them, low to high."
    )
    sort_quantiles: bool = option(
        False, group=OptionGroup.READING, help="Sort quantiles that cross, instead of excluding the forecast."
    )
    same_target: bool = option(
        False,
        group=OptionGroup.READING,
        help="A table's files and its truth are for the same target, although their paths suggest several diseases, "
        "outcomes, age groups or regions.",
    )
    end_offset: int | None = option(
        None,
        metavar="DAYS",
        minimum=-366,
        maximum=366,
        group=OptionGroup.READING,
        help="In a hubverse hub, the days from the round's date plus the horizon to the target end date. Default: "
        "inferred from its files and truth.",
    )
    round_dates: Literal["monday", "daily"] | None = option(
        None,
        metavar="WHEN",
        group=OptionGroup.READING,
        help="Whether a classic hub's daily targets have their rounds on Mondays or every day. Default: inferred from "
        "its files.",
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = option(
        None, metavar="ORDER", group=OptionGroup.READING, help="How to read dates such as 03/04/2021."
    )
    decimal: Literal["point", "comma"] | None = option(
        None, metavar="MARK", group=OptionGroup.READING, help="The decimal mark, for numbers such as 1,234."
    )
    encoding: str | None = option(
        None,
        metavar="NAME",
        group=OptionGroup.READING,
        help="The encoding of text that is neither UTF-8 nor UTF-16. Default: Windows-1252.",
    )

    def check(self) -> None:
        super().check()
        self.renames()
        if self.encoding:
            try:
                b"a".decode(self.encoding, "ignore")
            except LookupError:
                raise UsageError(f"--encoding {self.encoding}: no such encoding. Try one like cp1250.") from None

    def renames(self) -> dict[str, str]:
        """`--column`, from old names to new ones."""
        renames: dict[str, str] = {}
        pairs = [pair for text in self.column for pair in re.split(r",(?=[^,=]+=)", text)]
        for pair in pairs:
            new, _, old = pair.partition("=")
            if not new.strip() or not old.strip():
                raise UsageError(f"--column {pair!r}: write NEW=OLD, such as --column location=geography.")
            if renames.setdefault(column_name(old), column_name(new)) != column_name(new):
                raise UsageError(
                    f"--column reads {old.strip()} as both {renames[column_name(old)]} and {new}. Keep one."
                )
        return renames


class SourceOptions(LayoutOptions, ReadOptions, JobsOptions, ClusterOptions, StoreOptions):
    """Options of a step that reads sources into a store."""

    truth: tuple[Path, ...] = option((), metavar="FILE", help="A file of observations, in place of the hub's own.")
    truth_target: tuple[str, ...] = option(
        (),
        metavar="TARGET",
        split=False,
        repeats=True,
        group=OptionGroup.TRUTH,
        help="The target type of a --truth file that has no target column: one for all files, or one for each.",
    )
    truth_aggregate: tuple[str, ...] = option(
        (),
        metavar="[TARGET=]HOW",
        split=False,
        group=OptionGroup.TRUTH,
        help="How daily truth is aggregated to weeks or months: sum, mean or last. Default: by the kind of target.",
    )
    shares_across: str | None = option(
        None,
        metavar="COLUMN",
        group=OptionGroup.TRUTH,
        help="The column over which the shares of a compositional target add up to 1.",
    )
    truth_source: tuple[str, ...] = option(
        (),
        metavar="SOURCE",
        group=OptionGroup.TRUTH,
        help="A classic hub's truth sources, by priority. Default: JHU,OWID,ECDC.",
    )
    as_of: date | None = option(None, group=OptionGroup.TRUTH, help="Use the truth as it was known on this date.")
    truth_history: bool = option(
        False,
        group=OptionGroup.TRUTH,
        help="Read earlier versions of the truth from its git history, and fetch that if needed.",
    )
    copy_lag: int | None = option(
        None,
        metavar="DAYS",
        minimum=0,
        maximum=366,
        group=OptionGroup.TRUTH,
        help="The days from the date in a truth snapshot's name to its publication. Default: inferred from the "
        "snapshots.",
    )
    model: tuple[str, ...] = option(
        (), metavar="MODEL", help="Read only these models; or name the model of a table with no model column."
    )
    strict: bool = option(False, help="Fail, and change nothing, if a file or a forecast would be excluded.")
    replace: bool = option(False, help="Drop every other source from the store.")
    baseline: str | None = option(
        None,
        metavar="MODEL",
        help="The baseline of all later rankings. none means no baseline, and auto forgets an earlier choice.",
    )

    def check(self) -> None:
        super().check()
        self.aggregates()

    def aggregates(self) -> dict[str, str]:
        """`--truth-aggregate` by target, and under "" for all."""
        by_target: dict[str, str] = {}
        for text in self.truth_aggregate:
            target, _, how = map(str.strip, text.rpartition("="))
            if how not in AGGREGATES:
                raise UsageError(f"--truth-aggregate {text}: write sum, mean or last, or TARGET=sum for one target.")
            if by_target.setdefault(target, how) != how:
                raise UsageError(
                    f"--truth-aggregate is both {by_target[target]} and {how} for {target or 'all'}. Keep one."
                )
        return by_target


class IngestOptions(SourceOptions):
    """Read a hub or tables of forecasts into the store, and match them to observations.

    A second run reads only what changed. A new PATH is added beside the sources that the store already
    holds. With no PATH and no --truth, everything in the store is refreshed, each source with its own options.
    """

    example = "hubeval ingest hub\nhubeval ingest my-forecasts.csv --model my-model"

    paths: tuple[Path, ...] = option(
        (), positional=True, metavar="PATH", help="A hub's folder, or files and folders that form one table."
    )


class ValidateOptions(LayoutOptions, ReadOptions, JobsOptions, TableOptions):
    """Check a hub, a pull request, or submissions before they are sent.

    It needs no store. It lists every problem with its file and line, and exits with 1 if there is any. Warnings and
    notes do not fail. Under GitHub Actions it also writes annotations and a summary.
    """

    example = (
        "hubeval validate hub/model-output/team-model/2025-12-13-team-model.csv\n"
        "hubeval validate . --base origin/main --submitted now"
    )

    paths: tuple[Path, ...] = option(positional=True, metavar="PATH", help="A hub, or folders or files of one.")
    hub: Path | None = option(None, metavar="DIR", help="The hub whose rules apply to files that are not yet in it.")
    submitted: str | None = option(
        None,
        metavar="TIME",
        help="Check that this time is within each submission's window: now, 2025-12-10, 2025-12-10T18:30 or "
        "2025-12-10T23:30Z. Without a zone, it is in the hub's.",
    )
    base: str | None = option(
        None,
        metavar="GIT-REF",
        help="Check only what has changed since the branch left this one, and refuse edits to past rounds.",
    )
    json: bool = option(False, help="Print the problems as JSON.")

    def check(self) -> None:
        super().check()
        if self.submitted is not None:
            submission_time(self.submitted)
        if self.base is not None and (not self.base or self.base.startswith("-") or not self.base.isprintable()):
            raise UsageError(f"--base {self.base!r} is no name of a branch, tag or commit. Give one, as origin/main.")


def submission_time(text: str) -> datetime | date:
    """What `--submitted` says. A date stands for the whole day."""
    if text.lower() == "now":
        return datetime.now(UTC)
    for kind in (date, datetime):
        with suppress(ValueError):
            time = kind.fromisoformat(text)
            if date.min.year < time.year < date.max.year:
                return time
    raise UsageError(f"--submitted {text!r} is not a time. Write now, YYYY-MM-DD, or such as 2025-12-10T18:30-05:00.")


class StatusOptions(SelectOptions, TableOptions):
    """Show what the store holds, where it came from, and what is stale."""

    example = "hubeval status\nhubeval status --availability --by model,location"

    problems: bool = option(False, help="List what ingest excluded or warned about, by file and line.")
    models: bool = option(False, help="List the models, with their metadata.")
    availability: bool = option(False, help="Count the forecasts for each combination of --by, zeros included.")
    by: tuple[str, ...] = option((), metavar="COLUMN", help="What to count by. Default: model,target_type.")

    def check(self) -> None:
        super().check()
        if self.models and (self.problems or self.availability or self.by):
            raise UsageError("--models is a table of its own, so leave out --problems, --availability and --by.")
        if self.problems and (self.availability or self.by or self.where or self.set or self.excludes):
            raise UsageError("--problems lists files, so leave out --availability, --by, --where and --set.")


class ExportOptions(SelectOptions, TableOptions):
    """Write forecasts, observations, scores, a submission or a hubverse dashboard's files.

    Forecasts have one row per quantile, sample or category, in a form that ingest reads back.
    A submission is one model's round, as DIR/TEAM-MODEL/ROUND-TEAM-MODEL.csv. It is fitted to the hub's rules, and
    checked before it is written.
    A dashboard is a folder, with the scores that its config asks for and predevals-options.json.
    """

    example = (
        "hubeval export scores -o scores.parquet\nhubeval export forecasts --as hubverse -o exported\n"
        "hubeval export submission --model flat --name MyHub-baseline -o submissions\n"
        "hubeval export dashboard --eval-config predevals-config.yml -o evals"
    )

    table: Literal["forecasts", "observations", "scores", "submission", "dashboard"] = option(
        positional=True, metavar="TABLE", help="What to write."
    )
    as_: Literal["quantile", "interval", "point", "hubverse"] | None = option(
        None,
        metavar="FORM",
        help="quantile turns samples into quantiles, interval turns quantiles into central intervals, and point takes "
        "the median. hubverse writes a new folder of submissions at --output.",
    )
    levels: tuple[float, ...] = option(
        (), minimum=0, maximum=1, help="The quantile levels that samples are converted to. Default: the hubs' usual 23."
    )
    scale: tuple[Scale, ...] = option((), help="The scales of the scores. Default: those of the last score command.")
    metric: tuple[str, ...] = option((), metavar="METRIC", help="The scores to write. Default: all.")
    eval_config: Path | None = option(None, metavar="FILE", help="The dashboard's predevals-config.yml.")
    model: str | None = option(None, metavar="MODEL", group=OptionGroup.SUBMISSION, help="The stored model to write.")
    round: str | None = option(
        None, metavar="DATE", group=OptionGroup.SUBMISSION, help="The round, or next. Default: the model's latest."
    )
    name: str | None = option(
        None, metavar="TEAM-MODEL", group=OptionGroup.SUBMISSION, help="Its name in the hub. Default: the model's."
    )
    replace: bool = option(False, group=OptionGroup.SUBMISSION, help="Replace the round's file, if it is there.")

    def check(self) -> None:
        super().check()
        if self.table == "submission":
            self._check_submission()
        elif self.model or self.round or self.name or self.replace:
            raise UsageError(
                "--model, --round, --name and --replace go with `export submission`. "
                "To choose rows, use --where, as in --where model=NAME."
            )
        if self.table == "dashboard":
            self._check_dashboard()
        elif self.eval_config:
            raise UsageError("--eval-config describes a dashboard. Use it with `export dashboard`.")
        allowed = {"forecasts": (self.as_,), "scores": (None, "point", "quantile")}
        if self.as_ not in allowed.get(self.table, (None,)):
            raise UsageError(f"--as {self.as_} converts forecasts. Use it with `export forecasts`.")
        if (self.scale or self.metric) and self.table != "scores":
            raise UsageError("--scale and --metric choose scores. Use them with `export scores`.")
        if self.levels and (self.table != "forecasts" or self.as_ not in ("quantile", "interval")):
            raise UsageError("--levels goes with `export forecasts --as quantile` or `--as interval`.")
        if self.as_ == "hubverse" and not self.output:
            raise UsageError("--as hubverse writes a folder. Name it, as in --output exported.")

    def _check_submission(self) -> None:
        if not self.model:
            raise UsageError("`export submission` writes one model's round. Name the model with --model.")
        if not self.output or self.output.suffix.lower() in TABLE_FORMATS:
            raise UsageError("`export submission` names the file itself. Name its folder, as in --output model-output.")

    def _check_dashboard(self) -> None:
        if not self.eval_config:
            raise UsageError("`export dashboard` needs the dashboard's config. Add --eval-config predevals-config.yml.")
        if not self.output:
            raise UsageError("`export dashboard` writes a folder. Name it, as in --output evals.")
        from hubeval.scoring.registry import is_metric

        filtered = {condition.column for condition in self.conditions()}
        if self.scale or self.metric or "scale" in filtered or any(map(is_metric, filtered)):
            raise UsageError(
                "a dashboard's config chooses its scales and scores. Leave them out of --scale, --metric and --where."
            )

    def writes_own_output(self) -> bool:
        return self.as_ == "hubverse" or self.table in ("submission", "dashboard")


class RemoveOptions(StoreOptions):
    """Remove derived models, saved sets or whole sources from the store.

    The files that were ingested are not touched.
    """

    example = "hubeval remove --model median-ensemble"

    model: tuple[str, ...] = option(
        (), metavar="MODEL", help="A derived model: one made by ensemble, postprocess or backtest."
    )
    derived: bool = option(False, help="Every derived model.")
    set: tuple[str, ...] = option((), metavar="NAME", help="A set that complete-set saved.")
    source: tuple[str, ...] = option((), metavar="NAME", split=False, help="A source, as status names it.")

    def check(self) -> None:
        if not (self.model or self.derived or self.set or self.source):
            raise UsageError("say what to remove: --model, --derived, --set or --source.")


class RunOptions(ClusterOptions):
    """Run the steps that a YAML config lists.

    The whole config is checked before anything runs. Paths in it are relative to the config.
    """

    example = "hubeval run configs/europe.yaml --only ingest,score"

    config: Path = option(positional=True, metavar="CONFIG", help="The YAML file.")
    only: tuple[str, ...] = option((), metavar="STEP", help="Run only the steps of these names.")
    dry_run: bool = option(False, help="Check the config and list its steps, without running them.")
    store: Path | None = option(None, metavar="DIR", help="The store, in place of the one that the config names.")


class DemoOptions(Options):
    """Run the whole pipeline, offline, on a small synthetic hub."""

    example = "hubeval demo"

    folder: Path = option(
        Path("hubeval-demo"), positional=True, metavar="DIR", help="Where the hub, its config and the results go."
    )
