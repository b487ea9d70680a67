"""`validate`: list everything that is wrong with a hub or with submissions, without a store."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from hubeval.errors import UsageError
from hubeval.files.inputs import InputFile, users_files
from hubeval.files.problems import PAST_CATEGORIES, Problem
from hubeval.gate.hub_files import rest_of_hub
from hubeval.gate.submissions import as_listed, check_groups, check_named
from hubeval.gate.tables import check_tables, once_if_unreadable
from hubeval.notices import say
from hubeval.options.data import ValidateOptions
from hubeval.output.problems import NOTE_DISPLAY, PROBLEM_DISPLAY, verdict_table
from hubeval.output.result import Result
from hubeval.output.writing import json_text
from hubeval.sources.layouts.finder import HubFinder
from hubeval.sources.layouts.registry import is_hub, no_markers, open_hub
from hubeval.wording.findings import sources as findings


def validate(options: ValidateOptions) -> Result:
    layout = options.layout
    if options.hub and not is_hub(options.hub, layout):
        raise UsageError(f"--hub {options.hub} is not a hub: {no_markers()}.")
    finder = HubFinder(layout, options.hub)
    problems: list[Problem] = []
    n_files = 0
    by_hub: dict[Path | None, list[InputFile]] = {}
    for path in options.paths:
        if finder.is_top(path):
            hub = open_hub(path, layout)
            groups = hub.submissions()
            files = [file for group in groups.values() for file in group]
            found = once_if_unreadable(
                check_groups(hub, groups, options, partial(rest_of_hub, hub, options)), files, options
            )
            for problem in (*found, *hub.folder.problems):
                # A config describes the hub's present, so it cannot make the hub's past wrong.
                problems.append(replace(problem, severity="note") if problem.kind == PAST_CATEGORIES else problem)
            if not groups:
                problems.append(Problem(hub.forecast_folder, None, "empty", "it holds no forecast files.", "nothing"))
            n_files += len(files)
        else:
            for file in users_files([path]):
                by_hub.setdefault(options.hub or finder.hub_around(Path(file.path)), []).append(file)
    for root, files in by_hub.items():
        if root:
            problems += check_named(open_hub(root, layout), files, options)
        else:
            problems += once_if_unreadable(check_tables(files, options), files, options)
        n_files += len(files)
    table = verdict_table(as_listed(problems))
    n_problems = table.filter(severity="problem").height
    say(findings.files_validated(n_files, n_problems, table.height - n_problems))
    text = json_text(table).rstrip() if options.json else ""
    display = NOTE_DISPLAY if table.height > n_problems else PROBLEM_DISPLAY
    return Result(table, display, show=bool(table.height or text), text=text, exit_code=int(n_problems > 0))
