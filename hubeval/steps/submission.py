"""`export submission`: a stored model's round as a file that the hub accepts."""

import re
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from hubeval.derive.saving import command_of
from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.files.atomic import write_atomically
from hubeval.files.inputs import InputFile
from hubeval.files.problems import NO_METADATA, Problem
from hubeval.gate.submissions import check_submissions
from hubeval.notices import count, say
from hubeval.options.data import ExportOptions
from hubeval.output.result import Result
from hubeval.output.submission import submission_bytes
from hubeval.query.sets import select
from hubeval.rounds.fitting.account import changes_made
from hubeval.rounds.fitting.fit import Fitter
from hubeval.rounds.hub import HubRounds
from hubeval.rounds.tasks import accepted_calls
from hubeval.schema.columns import LISTS
from hubeval.schema.frames import conform
from hubeval.schema.rounds import Round
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.forms import SubmissionForm
from hubeval.sources.layouts.hubverse.checks.files import FORMATS
from hubeval.store.manifest import models_in
from hubeval.store.store import Store, reading
from hubeval.wording.findings import rounds as findings
from hubeval.wording.staleness import BECAUSE

_TEAM_MODEL = re.compile(r"\w[\w+-]*-[\w+]+", re.ASCII)
_PROBLEMS_SHOWN = 5


def export_submission(options: ExportOptions) -> Result:
    assert options.model
    with reading(options.store) as store:
        rounds = HubRounds(store)
        hub, form = _hub_and_form(rounds)
        _require_model(store, options.model)
        name = _name(options.model, options.name)
        round_, stored = _forecasts_of_round(rounds, form, options.model, options)
        unit = [column for column in store.unit if column in stored.columns]
        fitter = Fitter(stored, unit, accepted_calls(rounds, round_), hub.about)
    path = _destination(hub, form, round_, name, options)
    forecasts = fitter.fit()
    say(*changes_made(fitter.ledger, stored, unit))
    if forecasts.is_empty():
        raise DataError(f"the round {round_.id} accepts none of the forecasts of {options.model}. Nothing was written.")
    content = submission_bytes(form, round_, forecasts, path.suffix[1:])
    is_up_to_date = path.is_file() and path.read_bytes() == content
    if path.exists() and not is_up_to_date and not options.replace:
        raise UsageError(f"{path} is already there, and differs. Nothing was written. To write it anew, add --replace.")
    _check(hub, content, path, name, round_)
    if not is_up_to_date:
        write_atomically(path, content)
    outcome = findings.submission_up_to_date if is_up_to_date else findings.submission_written
    say(outcome(str(path), forecasts.height, options.model, round_.id))
    return Result()


def _hub_and_form(rounds: HubRounds) -> tuple[Layout, SubmissionForm]:
    if not rounds.hub:
        raise UsageError("a submission is for a hub, and the store holds none. Add it with `hubeval ingest HUB`.")
    if not rounds.form:
        raise UsageError(
            "a layout file says how to read this hub's forecasts, but not which it accepts. Use `export forecasts`."
        )
    return rounds.hub, rounds.form


def _require_model(store: Store, model: str) -> None:
    models = sorted(models_in(store.parts))
    if model in models:
        return
    for source in store.stale:
        if model in source.models:
            because = BECAUSE[store.causes_of_staleness[source.name]]
            raise DataError(f"{model} is stale, because {because}. Make it again first: {command_of(source)}")
    raise UsageError(f"--model {model}: the store has no such model. {suggest(model, models)}")


def _name(model: str, given: str | None) -> str:
    if _TEAM_MODEL.fullmatch(given or model):
        return given or model
    if given:
        raise UsageError(f"--name {given}: write TEAM-MODEL, with letters, digits and underscores in each part.")
    raise UsageError(f"a hub names its models TEAM-MODEL, and {model} is not such a name. Give one with --name.")


def _forecasts_of_round(
    rounds: HubRounds, form: SubmissionForm, model: str, options: ExportOptions
) -> tuple[Round, pl.DataFrame]:
    """The round that was asked for, or else the model's latest; and its forecasts, numbered by `_row`."""
    selection = select(rounds.store, options, by=["scenario_id"])
    parts = [part for part in selection.parts if model in part.models]
    if not parts:
        raise selection.empty()
    forecasts = selection.forecasts_in(parts).filter(model=model)
    forecasts = forecasts.with_columns(_round=form.round_ids(forecasts.collect_schema().names()))
    by_round = forecasts.group_by("_round").agg(pl.max("forecast_date")).drop_nulls("_round")
    round_ids = by_round.sort("forecast_date", "_round").collect()["_round"].to_list()
    if not round_ids:
        raise DataError(f"none of the chosen forecasts of {model} has a forecast date, so they are of no round.")

    round_ = rounds.asked_for(options.round) if options.round else _latest(rounds, model, round_ids[-1])
    if round_.id not in round_ids:
        raise UsageError(f"{model} has no forecast for {round_.id}. Its latest rounds: {some(round_ids[::-1], 4)}.")
    of_round = conform(forecasts.filter(_round=round_.id).collect())
    unit = [name for name in selection.unit if name in of_round.columns]
    in_order = of_round.select(*unit, "output_type", *LISTS).sort(*unit, "output_type", nulls_last=True)
    return round_, in_order.with_row_index("_row")


def _latest(rounds: HubRounds, model: str, round_id: str) -> Round:
    try:
        return rounds.named(round_id)
    except UsageError:
        raise DataError(
            f"the latest forecasts of {model} are of {round_id}, which is not a round of the hub. "
            "Date them as the hub does, or choose an earlier round with --round."
        ) from None


def _destination(hub: Layout, form: SubmissionForm, round_: Round, name: str, options: ExportOptions) -> Path:
    """A hub takes one file of a model in a round, so a file that is there already decides the format."""
    assert options.output
    stem = f"{round_.id}-{name}"
    if Path(stem).name != stem:
        raise DataError(f"the hub's config calls a round {round_.id!r}, which cannot be in a file's name. Correct it.")
    folders = [options.output / name, Path(hub.folder.root, hub.forecast_folder, name)]
    formats = form.formats(round_) or ["csv"]
    in_use = (ending for folder in folders for ending in formats if (folder / f"{stem}.{ending}").exists())
    path = folders[0] / f"{stem}.{next(in_use, formats[0])}"
    for other in (folders[0] / f"{stem}.{ending}" for ending in FORMATS):
        if other.is_symlink():
            raise UsageError(f"{other} is a link, and another file would be written through it. Remove it.")
        if other.exists() and other != path:
            raise UsageError(f"{other} is already there, and a hub takes one file for a round. Remove it.")
    return path


def _check(hub: Layout, content: bytes, path: Path, name: str, round_: Round) -> None:
    """A new model's metadata is sent with its first file, so its absence stops nothing."""
    with TemporaryDirectory() as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(content)
        problems = check_submissions(hub, [InputFile(str(draft), path.name, name, round_.id)])
    problems = [problem for problem in problems if problem.severity == "problem"]
    if faults := [problem for problem in problems if problem.kind != NO_METADATA]:
        raise _refused(faults, path)
    say(*(findings.submission_needs_metadata(problem.file) for problem in problems))


def _refused(faults: Sequence[Problem], path: Path) -> DataError:
    lines = [f"the hub would refuse {path.name}, so nothing was written:"]
    for fault in faults[:_PROBLEMS_SHOWN]:
        lines.append(f"  {fault.message}" if fault.file == path.name else f"  {fault}")
    if len(faults) > _PROBLEMS_SHOWN:
        lines.append(f"  and {count(len(faults) - _PROBLEMS_SHOWN, 'more problem')}.")
    return DataError("\n".join(lines))
