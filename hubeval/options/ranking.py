"""Options of the steps that make leaderboards."""

from pathlib import Path

from hubeval.errors import UsageError
from hubeval.options.base import OptionGroup, option
from hubeval.options.compare import Adjustment, TestName, check_ratio_metric
from hubeval.options.data import SourceOptions
from hubeval.options.drawing import DrawingOptions
from hubeval.options.shared import JobsOptions, PaperOptions, TableOptions


class RankingOptions(DrawingOptions):
    """Options of a step that makes leaderboards."""

    eval_config: Path | None = option(
        None,
        metavar="FILE",
        group=OptionGroup.EVAL_SETS,
        help="A file that declares evaluation sets: a hubverse predevals-config.yml, or a config with eval-sets. "
        "Default: sets derived from the data.",
    )
    metric: str | None = option(
        None,
        metavar="METRIC",
        help="The score to rank by, for the output types that have it. Default: the main score, such as wis.",
    )
    min_coverage: float | None = option(
        None,
        metavar="SHARE",
        minimum=0,
        maximum=1,
        group=OptionGroup.MODELS,
        help="Rank only models that made at least this share of a set's forecasts. Default: 0.5, lowered if too few "
        "models qualify.",
    )
    ensemble: str | None = option(
        None,
        metavar="MODEL",
        group=OptionGroup.MODELS,
        help="The ensemble that models are compared with, or none. Default: the hub's own.",
    )
    against: str | None = option(
        None, metavar="MODEL", group=OptionGroup.MODELS, help="Also compare every model with this one."
    )
    test: TestName | None = option(
        None,
        group=OptionGroup.TESTS,
        help="Take the verdicts from this test, and not from the intervals; see `hubeval pairwise --help`. The "
        "p-values are by default those of scaled-block.",
    )
    adjust: Adjustment | None = option(
        None,
        group=OptionGroup.TESTS,
        help="How p-values are adjusted for many models, by default holm. This too takes the verdicts from the test.",
    )
    recent: int = option(10, minimum=1, group=OptionGroup.EVAL_SETS, help="The number of rounds in the recent set.")

    def needed_baseline(self) -> str | None:
        return self.baseline

    def check(self) -> None:
        super().check()
        check_ratio_metric(self.metric)


class VerdictOptions(RankingOptions):
    """Options of a step that gives a leaderboard's verdict."""

    def may_use_log(self) -> bool:
        """The log scale's figures stand beside those of any other."""
        return True


class LeaderboardOptions(VerdictOptions, PaperOptions):
    """Rank each target's models, and say which clearly beat the baseline and the ensemble.

    Seasons are ranked separately, and so are regions and their total. Models with few forecasts are listed as
    provisional.
    """

    example = (
        "hubeval leaderboard\n"
        "hubeval leaderboard --eval-set all --scale log -o leaderboards.csv\n"
        "hubeval leaderboard --columns published --caption auto -o table.tex"
    )

    eval_set: tuple[str, ...] = option(
        (), metavar="NAME", split=False, help="The evaluation set to rank on, or all. Default: each target's main set."
    )


class ReportOptions(VerdictOptions, JobsOptions):
    """Write the whole evaluation as one HTML page that works offline.

    It holds every target, output type and evaluation set that is chosen. Without --scale, the reader can switch between
    the natural scale, the log scale and any other that the store has scores on.
    """

    example = "hubeval report -o report.html --where 'horizon<=4'"

    output: Path = option(Path("report.html"), metavar="FILE", short="-o", help="The .html file to write.")
    title: str | None = option(None, metavar="TEXT", help="The page's title. Default: the hub's name.")

    def check(self) -> None:
        super().check()
        if self.output.suffix.lower() not in (".html", ".htm"):
            raise UsageError(f"--output {self.output}: the report is a web page, so the name must end in .html.")


class ChangesOptions(RankingOptions, TableOptions):
    """Say what the last ingest changed: submissions, the truth, and the ranking.

    It prints one screen of Markdown, for a chat or a job summary. An ingest that changes nothing leaves the last
    account standing.
    """

    example = "hubeval changes\nhubeval changes -o changes.csv"

    output: Path | None = option(
        None,
        metavar="FILE",
        short="-o",
        help="Write the account to a .md file, or the whole list as a table: .csv, .tsv, .parquet, .json, .tex, .xlsx.",
    )

    def writes_own_output(self) -> bool:
        return self.output is not None and self.output.suffix.lower() == ".md"


class EvaluateOptions(SourceOptions):
    """Go from a hub to its leaderboard and report: fetch, ingest, score and rank.

    It writes DIR/hubeval.yaml, which records your choices. You can edit it: a second run refreshes the results, and
    keeps your edits. The store is DIR/store, unless you give --store.
    """

    example = "hubeval evaluate flusight\nhubeval evaluate my-forecasts.csv --truth truth.csv --into results"

    source: str = option(
        positional=True,
        metavar="SOURCE",
        help="A git URL, s3://BUCKET, a hub's folder, a table, or a known hub: europe, flusight or us-covid.",
    )
    into: Path | None = option(
        None, metavar="DIR", help="The folder of the config, the store and the results. Default: hubeval-NAME."
    )
