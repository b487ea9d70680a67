"""The list of steps. A step's module is imported only when it runs."""

from dataclasses import dataclass, replace
from importlib import import_module

from hubeval.errors import DataError
from hubeval.options import compare, data, derive, evaluate, visual
from hubeval.options.base import Options
from hubeval.options.shared import TableOptions
from hubeval.pipeline.result import Result


@dataclass(frozen=True)
class Step:
    """The step `a-b` is the function `a_b` in the module `hubeval.pipeline.steps.a_b`."""

    name: str
    options: type[Options]

    def execute(self, options: Options) -> Result:
        """Run the step, and write its table to `--output` if that is given."""
        function = self.name.replace("-", "_")
        try:
            result: Result = getattr(import_module(f"hubeval.pipeline.steps.{function}"), function)(options)
            if isinstance(options, TableOptions) and options.output and not options.writes_own_output():
                from hubeval.pipeline.output import write_table

                table = result.frame()
                if table is not None:
                    write_table(table, options.output)
                    return replace(result, table=table, show=False)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise DataError(f"{place}{error.strerror or error}. Put that right and run {self.name} again.") from error
        return result


STEPS = {
    step.name: step
    for step in (
        Step("demo", data.DemoOptions),
        Step("run", data.RunOptions),
        Step("fetch", data.FetchOptions),
        Step("validate", data.ValidateOptions),
        Step("ingest", data.IngestOptions),
        Step("status", data.StatusOptions),
        Step("complete-set", compare.CompleteSetOptions),
        Step("score", evaluate.ScoreOptions),
        Step("summarise", evaluate.SummariseOptions),
        Step("pairwise", compare.PairwiseOptions),
        Step("calibration", evaluate.CalibrationOptions),
        Step("stability", compare.StabilityOptions),
        Step("importance", compare.ImportanceOptions),
        Step("ensemble", derive.EnsembleOptions),
        Step("postprocess", derive.PostprocessOptions),
        Step("backtest", derive.BacktestOptions),
        Step("plot", visual.PlotOptions),
        Step("report", visual.ReportOptions),
        Step("export", data.ExportOptions),
        Step("remove", data.RemoveOptions),
    )
}
