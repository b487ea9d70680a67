"""The signatures and the help of the steps' functions, and the stub that editors read. All come from the options."""

import inspect
import sys
from datetime import date
from inspect import Parameter, Signature
from pathlib import Path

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
    """Shown as it is written."""

    __repr__ = str.__str__


def takes_frames(step: Step) -> bool:
    """Whether a frame can stand in for the store."""
    return issubclass(step.options, SelectOptions)


def reading_options(step: Step) -> list[Option]:
    """Those of `ingest` that the step takes beside a frame."""
    taken = {*_NOT_OF_FRAMES, *(spec.name for spec in describe(step.options))}
    return [spec for spec in describe(IngestOptions) if spec.name not in taken and takes_frames(step)]


def signature(step: Step) -> Signature:
    specs, parameters = describe(step.options), []
    frames = takes_frames(step) or step.name == "ingest"
    for spec in (spec for spec in specs if spec.positional):
        parameters.append(_parameter(spec, Parameter.POSITIONAL_OR_KEYWORD, frames))
        if spec.many:
            more = _Source(_one(spec, frames))
            parameters.append(Parameter(f"more_{spec.name}", Parameter.VAR_POSITIONAL, annotation=more))
    if takes_frames(step):
        kind = _Source("Frame | Iterable[Frame] | None")
        parameters.append(Parameter("frame", Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=kind))
    for spec in (spec for spec in (*specs, *reading_options(step)) if not spec.positional):
        parameters.append(_parameter(spec, Parameter.KEYWORD_ONLY, frames))
        if spec.name == "metric":
            kind = _Source("Iterable[MetricLike]")
            parameters.append(Parameter("metrics", Parameter.KEYWORD_ONLY, default=(), annotation=kind))
    always = step.name in ("ingest", "plot") or (issubclass(step.options, TableOptions) and step.name != "export")
    return Signature(parameters, return_annotation=_Source("pl.DataFrame" if always else "pl.DataFrame | None"))


def _parameter(spec: Option, kind: inspect._ParameterKind, frames: bool) -> Parameter:
    text = _one(spec, frames)
    text += f" | Iterable[{text}]" * spec.many + " | str" * (spec.many and spec.kind in (int, float))
    text += " | Mapping[str, Any]" * ("=" in spec.metavar or spec.name == "where")
    default = _Source(repr(str(spec.default))) if isinstance(spec.default, Path) else spec.default
    optional = " | None" * (spec.default in (None, ()))
    return Parameter(
        spec.name, kind, default=Parameter.empty if spec.required else default, annotation=_Source(text + optional)
    )


def _one(spec: Option, frames: bool) -> str:
    if spec.choices and not spec.many:
        return f"Literal{list(spec.choices)}"
    if spec.metavar == "METRIC":
        return "MetricLike"
    if spec.name in ("paths", "truth") and frames:
        return "PathLike | Frame"
    return "PathLike" if spec.name == "source" and spec.positional else _TYPES.get(spec.kind, "str")


def docstring(step: Step) -> str:
    lines = [inspect.getdoc(step.options) or "", ""]
    if takes_frames(step):
        lines.append("frame: A pandas, polars or Arrow frame of forecasts or scores, in place of the store.")
    lines += [f"{spec.name}: {spec.help}" for spec in describe(step.options)]
    if takes_frames(step):
        lines += ["", f"For a frame, as in `ingest`: {', '.join(spec.name for spec in reading_options(step))}."]
    return "\n".join(lines)


def stub() -> str:
    blocks = [_HEAD]
    for name, step in STEPS.items():
        own = signature(step)
        parameters = [f"    {each}," for each in own.parameters.values()]
        kinds = [each.kind for each in own.parameters.values()]
        if Parameter.KEYWORD_ONLY in kinds and Parameter.VAR_POSITIONAL not in kinds:
            parameters.insert(kinds.index(Parameter.KEYWORD_ONLY), "    *,")
        summary = (inspect.getdoc(step.options) or "").partition("\n")[0]
        lines = [
            f"def {name.replace('-', '_')}(",
            *parameters,
            f") -> {own.return_annotation}:",
            f'    """{summary}"""\n',
        ]
        blocks.append("\n".join(lines))
    return "\n".join([*blocks, *(f"{alias} = {step.name}\n" for alias, step in ALIASES.items())])


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(stub(), encoding="utf-8")
