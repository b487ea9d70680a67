"""An option's declaration as a typer parameter. Values stay text, for `options.base.build` to convert."""

import inspect
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from hubeval.errors import UsageError
from hubeval.options.base import Option


def metavar(spec: Option) -> str:
    if spec.positional:
        return f"{spec.metavar}..." if spec.many else spec.metavar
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
        text += f" Default: {','.join(map(_as_typed, defaults))}."
    return text


def _as_typed(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def parameter(spec: Option) -> inspect.Parameter:
    """An option with a value collects all that it is given, so that `value_of` can refuse values that disagree."""
    kind: Any = str | None if spec.positional and not spec.many else list[str] | None
    shown: dict[str, Any] = {"help": help_text(spec), "show_default": False, "rich_help_panel": spec.group}
    if spec.choices:
        shown["autocompletion"] = lambda: list(spec.choices)
    if spec.positional:
        info = typer.Argument(metavar=metavar(spec), **shown)
    elif spec.kind is bool:
        kind = bool | None
        flags = spec.flag if spec.default is False else f"{spec.flag}/--no-{spec.key}"
        info = typer.Option(flags, **shown)
    else:
        names = [spec.flag, spec.short] if spec.short else [spec.flag]
        info = typer.Option(*names, metavar=metavar(spec), **shown)
    default = inspect.Parameter.empty if spec.required else None
    return inspect.Parameter(
        spec.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, info]
    )


def value_of(spec: Option, given: Any, arguments: Sequence[str]) -> Any:
    """The option's value, from what its parameter collected. For a switch, typer reports only the last form given."""
    if spec.kind is bool and {spec.flag, f"--no-{spec.key}"} <= set(arguments):
        raise UsageError(f"{spec.flag} and --no-{spec.key} are both given. Keep one.")
    if spec.many or spec.positional or spec.kind is bool:
        return given
    first, *others = given
    for other in others:
        if _meaning(spec, other) != _meaning(spec, first):
            raise UsageError(f"{spec.flag} takes one value, but is given both {first!r} and {other!r}. Keep one.")
    return first


def _meaning(spec: Option, text: str) -> Any:
    """0.9 and 0.90 are one value, and so are `out` and `./out`."""
    with suppress(ValueError):
        return spec.kind(text) if spec.kind in (int, float, Path) else text
    return text
