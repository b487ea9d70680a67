"""The signatures and the help of the steps' functions, and the stub that editors read. All come from the options."""

import inspect
import sys
from datetime import date
from inspect import Parameter, Signature
from pathlib import Path

from hubeval.files.atomic import write_atomically
from hubeval.options.base import Option, describe
from hubeval.options.data import IngestOptions
from hubeval.options.shared import SelectOptions, TableOptions
from hubeval.steps.registry import ALIASES, STEPS, Step

# Options of `ingest` that are about hubs and stores, and so say nothing of a frame.
_NOT_OF_FRAMES = ("paths", "store", "scheduler", "jobs", "replace", "baseline", "truth_source", "shares_across")
_TYPES = {Path: "PathLike", date: "date | str", float: "float", int: "int", bool: "bool"}
_HEAD = '''"""Written by `make docs` from the steps' options. Do not edit."""

import os
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any, Literal, Protocol, TypeAlias

import polars as pl

from hubeval.errors import DataError as DataError
from hubeval.errors import HubevalError as HubevalError
from hubeval.errors import UsageError as UsageError
from hubeval.scoring.custom import metric as metric

__version__: str

class _HasColumns(Protocol):
    @property
    def columns(self) -> Any: ...

PathLike: TypeAlias = str | os.PathLike[str]
Frame: TypeAlias = _HasColumns | Mapping[str, Any]
MetricLike: TypeAlias = str | Callable[..., Any]
'''


class _Source(str):
    """Python source, which a signature shows without quotes."""

    __repr__ = str.__str__


def takes_frames(step: Step) -> bool:
    """Whether a frame can stand in for the store. It has no earlier state, as `changes` needs."""
    return issubclass(step.options, SelectOptions) and step.name != "changes"


def reading_options(step: Step) -> list[Option]:
    """The options of `ingest` that the step takes beside a frame."""
    if not takes_frames(step):
        return []
    excluded = {*_NOT_OF_FRAMES, *(spec.name for spec in describe(step.options))}
    return [spec for spec in describe(IngestOptions) if spec.name not in excluded]


def signature(step: Step) -> Signature:
    specs = describe(step.options)
    frames = takes_frames(step) or step.name == "ingest"
    parameters = []
    for spec in specs:
        if spec.positional:
            parameters.append(_parameter(spec, Parameter.POSITIONAL_OR_KEYWORD, frames))
        if spec.positional and spec.many:
            annotation = _Source(_item_type(spec, frames))
            parameters.append(Parameter(f"more_{spec.name}", Parameter.VAR_POSITIONAL, annotation=annotation))
    if takes_frames(step):
        annotation = _Source("Frame | Iterable[Frame] | None")
        parameters.append(Parameter("frame", Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=annotation))
    for spec in (*specs, *reading_options(step)):
        if not spec.positional:
            parameters.append(_parameter(spec, Parameter.KEYWORD_ONLY, frames))
        if spec.name == "metric":
            annotation = _Source("Iterable[MetricLike]")
            parameters.append(Parameter("metrics", Parameter.KEYWORD_ONLY, default=(), annotation=annotation))
    returns = "pl.DataFrame" if _always_returns_table(step) else "pl.DataFrame | None"
    return Signature(parameters, return_annotation=_Source(returns))


def _always_returns_table(step: Step) -> bool:
    return step.name in ("ingest", "plot") or (issubclass(step.options, TableOptions) and step.name != "export")


def _parameter(spec: Option, kind: inspect._ParameterKind, frames: bool) -> Parameter:
    item = _item_type(spec, frames)
    types = [item]
    if spec.many:
        types.append(f"Iterable[{item}]")
    if spec.many and spec.kind in (int, float):
        types.append("str")
    if "=" in spec.metavar or spec.name == "where":
        types.append("Mapping[str, Any]")
    if spec.default in (None, ()):
        types.append("None")
    default = spec.default
    if spec.required:
        default = Parameter.empty
    elif isinstance(default, Path):
        default = str(default)
    return Parameter(spec.name, kind, default=default, annotation=_Source(" | ".join(types)))


def _item_type(spec: Option, frames: bool) -> str:
    """The type of one value. `frames` says whether a frame can stand in for a file."""
    if spec.choices and not spec.many:
        return f"Literal{list(spec.choices)}"
    if spec.metavar == "METRIC":
        return "MetricLike"
    if spec.name in ("paths", "truth", "members") and frames:
        return "PathLike | Frame"
    if spec.name == "source" and spec.positional:
        return "PathLike"
    return _TYPES.get(spec.kind, "str")


def docstring(step: Step) -> str:
    lines = [inspect.getdoc(step.options) or "", ""]
    if takes_frames(step):
        lines.append("frame: A pandas, polars or Arrow frame of forecasts or scores, in place of the store.")
    lines += [f"{spec.name}: {spec.help}" for spec in describe(step.options)]
    if takes_frames(step):
        lines += ["", f"For a frame, as in `ingest`: {', '.join(spec.name for spec in reading_options(step))}."]
    return "\n".join(lines)


def stub() -> str:
    functions = [_stub_of(step) for step in STEPS.values()]
    aliases = [f"{alias} = {step.name}\n" for alias, step in ALIASES.items()]
    return "\n".join([_HEAD, *functions, *aliases])


def _stub_of(step: Step) -> str:
    declared = signature(step)
    parameters = [f"    {parameter}," for parameter in declared.parameters.values()]
    kinds = [parameter.kind for parameter in declared.parameters.values()]
    if Parameter.KEYWORD_ONLY in kinds and Parameter.VAR_POSITIONAL not in kinds:
        parameters.insert(kinds.index(Parameter.KEYWORD_ONLY), "    *,")
    summary = (inspect.getdoc(step.options) or "").partition("\n")[0]
    lines = [
        f"def {step.name.replace('-', '_')}(",
        *parameters,
        f") -> {declared.return_annotation}:",
        f'    """{summary}"""\n',
    ]
    return "\n".join(lines)


if __name__ == "__main__":
    write_atomically(Path(sys.argv[1]), stub())
