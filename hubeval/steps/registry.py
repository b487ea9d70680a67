"""The list of steps. A step's modules are imported only when they are needed."""

from dataclasses import dataclass, replace
from importlib import import_module

from hubeval.errors import DataError
from hubeval.options.base import Options
from hubeval.options.shared import TableOptions
from hubeval.output.result import Result


@dataclass(frozen=True)
class Step:
    """The step `a-b` is the function `a_b` in the module `hubeval.steps.a_b`."""

    name: str
    # The module of `hubeval.options` that holds its class `ABOptions`.
    family: str

    @property
    def options(self) -> type[Options]:
        return getattr(import_module(f"hubeval.options.{self.family}"), f"{self.name.title().replace('-', '')}Options")

    def execute(self, options: Options) -> Result:
        """Run the step, and write its table to `--output` if that is given."""
        function = self.name.replace("-", "_")
        try:
            result: Result = getattr(import_module(f"hubeval.steps.{function}"), function)(options)
            if isinstance(options, TableOptions) and options.output and not options.writes_own_output():
                from hubeval.output.writing import write_table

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
        Step("demo", "data"),
        Step("run", "data"),
        Step("fetch", "data"),
        Step("validate", "data"),
        Step("ingest", "data"),
        Step("status", "data"),
        Step("complete-set", "compare"),
        Step("score", "evaluate"),
        Step("summarise", "evaluate"),
        Step("pairwise", "compare"),
        Step("calibration", "evaluate"),
        Step("stability", "compare"),
        Step("importance", "compare"),
        Step("ensemble", "derive"),
        Step("postprocess", "derive"),
        Step("backtest", "derive"),
        Step("plot", "drawing"),
        Step("report", "drawing"),
        Step("export", "data"),
        Step("remove", "data"),
    )
}
