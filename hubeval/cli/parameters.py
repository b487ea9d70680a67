"""An option's declaration as a typer parameter. Values stay text: `options.base.build` converts them for every door."""

import inspect
from datetime import date
from functools import partial
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from hubeval.options.base import Option


class _AsTyped:
    """Hands values on as they were typed. Typer's own conversion would load pydantic, a third of a quick command."""

    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for each in parameters:
            each.process_value = partial(_as_typed, each)
        return parameters


def _as_typed(parameter: Any, context: Any, value: Any) -> Any:
    return parameter.callback(context, parameter, value) if parameter.callback else value


class TextCommand(_AsTyped, TyperCommand):
    pass


class TextGroup(_AsTyped, TyperGroup):
    pass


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
    if spec.positional:
        info = typer.Argument(metavar=spec.metavar + "..." * spec.many, help=help_text(spec), show_default=False)
    elif spec.kind is bool:
        kind = bool | None
        flag = f"{spec.flag}/--no-{spec.key}" if spec.default else spec.flag
        info = typer.Option(flag, help=help_text(spec), show_default=False)
    else:
        flags = [spec.flag, spec.short] if spec.short else [spec.flag]
        info = typer.Option(*flags, metavar=metavar(spec), help=help_text(spec), show_default=False)
    default = inspect.Parameter.empty if spec.required else None
    return inspect.Parameter(
        spec.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, info]
    )
