"""`validate`: list everything that is wrong with a hub, a pull request or submissions, without a store."""

from dataclasses import replace

from hubeval.errors import UsageError
from hubeval.gate.checked import Checked
from hubeval.gate.kinds import PathKind
from hubeval.gate.paths import check_paths
from hubeval.gate.pull_request import check_pull_request
from hubeval.notices import say
from hubeval.options.data import ValidateOptions
from hubeval.output.problems import NOTE_DISPLAY, PROBLEM_DISPLAY, verdict_json, verdict_table
from hubeval.output.result import Result, Review
from hubeval.schema.findings import Finding
from hubeval.sources.layouts.registry import is_hub, no_markers
from hubeval.wording.findings import gate as findings


def validate(options: ValidateOptions) -> Result:
    if options.hub and not is_hub(options.hub, options.layout):
        raise UsageError(f"--hub {options.hub} is not a hub: {no_markers()}.")
    checked = check_pull_request(options.base, options) if options.base else check_paths(options)
    if checked.unchecked:
        say(findings.files_not_checked(checked.unchecked))
    closing = _closing_line(checked)
    say(closing)
    table = verdict_table(list(checked.problems))
    n_problems = checked.count("problem")
    text = verdict_json(table) if options.json else ""
    display = NOTE_DISPLAY if table.height > n_problems else PROBLEM_DISPLAY
    return Result(
        table,
        replace(display, commands=[problem.command for problem in checked.problems if problem.command]),
        show=bool(table.height or text),
        text=text,
        review=Review(closing, checked.problems),
        exit_code=int(n_problems > 0),
    )


def _closing_line(checked: Checked) -> Finding:
    files = checked.files
    return findings.files_validated(
        files[PathKind.FORECASTS],
        checked.count("problem"),
        checked.count("note"),
        n_warnings=checked.count("warning"),
        n_metadata=files[PathKind.METADATA],
        n_config=files[PathKind.CONFIG] + files[PathKind.LOCATIONS],
        n_truth=files[PathKind.TRUTH] + files[PathKind.ANOMALIES],
    )
