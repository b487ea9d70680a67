"""An option's declaration as a typer parameter. Values stay text: `options.base.build` converts them for every door."""

import inspect
from datetime import date
from typing import Annotated, Any

import typer

from hubeval.options.base import Option


def metavar(spec: Option) -> str:
    name = spec.metavar or {int: "N", float: "NUMBER", date: "DATE"}.get(spec.kind, spec.key.upper())
    return f"{name},..." if spec.many and spec.split and name not in ("FILE", "PATH") else name


def help_text(spec: Option) -> str:
    """The option's help, with its choices and its default."""
    text = spec.help
    if spec.choices:
        text += f" Choices: {', '.join(spec.choices)}."
    if spec.many and not spec.positional and not metavar(spec).endswith("..."):
        text += " Can be repeated."
    if not spec.required and spec.kind is not bool and spec.default not in (None, ()):
        defaults = spec.default if spec.many else [spec.default]
        text += f" Default: {','.join(f'{d:g}' if isinstance(d, float) else str(d) for d in defaults)}."
    return text


def parameter(spec: Option) -> inspect.Parameter:
    kind: Any = list[str] | None if spec.many else str | None
    shown: dict[str, Any] = {"help": help_text(spec), "show_default": False}
    if spec.choices:
        shown["autocompletion"] = lambda: list(spec.choices)
    if spec.positional:
        info = typer.Argument(metavar=spec.metavar + "..." * spec.many, **shown)
    elif spec.kind is bool:
        kind = bool | None
        info = typer.Option(f"{spec.flag}/--no-{spec.key}" if spec.default else spec.flag, **shown)
    else:
        info = typer.Option(spec.flag, *filter(None, [spec.short]), metavar=metavar(spec), **shown)
    default = inspect.Parameter.empty if spec.required else None
    return inspect.Parameter(
        spec.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, info]
    )
