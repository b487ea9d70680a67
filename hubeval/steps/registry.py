"""The list of steps. A step's own module is imported only when it runs, which keeps start-up quick."""

from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name

from hubeval.errors import DataError
from hubeval.notices import each_finding_once
from hubeval.options import compare, data, derive, drawing, evaluate, ranking
from hubeval.options.base import Options
from hubeval.options.shared import PaperOptions, SelectOptions, TableOptions
from hubeval.output.result import Result


@dataclass(frozen=True)
class Step:
    name: str
    options: type[Options]
    # Where its function is, as MODULE:NAME.
    function: str

    def execute(self, options: Options, *inputs: object) -> Result:
        """Run the step, and write its table to `--output` if that is given. Only Python gives further `inputs`.

        A finding is logged once, however often the step, or the steps that it runs, come across it.
        """
        from hubeval.output.guard import protecting, refuse_inputs

        try:
            with each_finding_once(), protecting(options):
                refuse_inputs(_named_outputs(options))
                return self._run(options, *inputs)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise DataError(f"{place}{error.strerror or error}. Fix that and run {self.name} again.") from error

    def _run(self, options: Options, *inputs: object) -> Result:
        if isinstance(options, SelectOptions):
            from hubeval.query.aliases import for_step

            options = for_step(options)
        result: Result = resolve_name(self.function)(options, *inputs)
        if isinstance(options, PaperOptions):
            from hubeval.output.paper import with_chosen_columns

            result = with_chosen_columns(result, options)
        if isinstance(options, TableOptions) and options.output and not options.writes_own_output():
            return _written(result.loaded(), options, options.output)
        return result


def _written(result: Result, options: TableOptions, path: Path) -> Result:
    from hubeval.output.paper import as_document
    from hubeval.output.writing import write_table

    if result.rows is None:
        return result
    if isinstance(options, PaperOptions) and options.writes_document and result.table is not None:
        table, document = as_document(result.table, result, options)
        write_table(table, path, document)
    else:
        write_table(result.rows, path)
    return replace(result, show=False)


def _named_outputs(options: Options) -> list[Path]:
    """Those known before any work is done, so that a step that is refused leaves the store as it was."""
    if isinstance(options, drawing.PlotOptions):
        return [options.path]
    output = getattr(options, "output", None)
    return [output] if output and not output.is_dir() else []


# By job, under the headings of `hubeval --help` and of the reference.
STEP_GROUPS = {
    "Start here": [
        Step("demo", data.DemoOptions, "hubeval.steps.demo:demo"),
        Step("evaluate", ranking.EvaluateOptions, "hubeval.steps.evaluate:evaluate"),
        Step("run", data.RunOptions, "hubeval.steps.run:run"),
    ],
    "Load and manage data": [
        Step("fetch", data.FetchOptions, "hubeval.steps.fetch:fetch"),
        Step("validate", data.ValidateOptions, "hubeval.steps.validate:validate"),
        Step("ingest", data.IngestOptions, "hubeval.steps.ingest:ingest"),
        Step("status", data.StatusOptions, "hubeval.steps.status:status"),
        Step("changes", ranking.ChangesOptions, "hubeval.steps.changes:changes"),
        Step("remove", data.RemoveOptions, "hubeval.steps.remove:remove"),
    ],
    "Score and rank": [
        Step("score", evaluate.ScoreOptions, "hubeval.steps.score:score"),
        Step("leaderboard", ranking.LeaderboardOptions, "hubeval.steps.leaderboard:leaderboard"),
        Step("summarise", evaluate.SummariseOptions, "hubeval.steps.summarise:summarise"),
        Step("pairwise", compare.PairwiseOptions, "hubeval.steps.pairwise:pairwise"),
        Step("complete-set", compare.CompleteSetOptions, "hubeval.steps.complete_set:complete_set"),
    ],
    "Look closer": [
        Step("calibration", evaluate.CalibrationOptions, "hubeval.steps.calibration:calibration"),
        Step("stability", compare.StabilityOptions, "hubeval.steps.stability:stability"),
        Step("importance", compare.ImportanceOptions, "hubeval.steps.importance:importance"),
    ],
    "Make new models": [
        Step("ensemble", derive.EnsembleOptions, "hubeval.steps.ensemble:ensemble"),
        Step("postprocess", derive.PostprocessOptions, "hubeval.steps.postprocess:postprocess"),
        Step("backtest", derive.BacktestOptions, "hubeval.steps.backtest:backtest"),
    ],
    "Share results": [
        Step("plot", drawing.PlotOptions, "hubeval.steps.plot:plot"),
        Step("report", ranking.ReportOptions, "hubeval.steps.report:report"),
        Step("export", data.ExportOptions, "hubeval.steps.export:export"),
    ],
}
STEPS = {step.name: step for steps in STEP_GROUPS.values() for step in steps}
# Other spellings, which the command line, configs and Python all accept.
ALIASES = {"summarize": STEPS["summarise"]}
