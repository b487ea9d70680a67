"""Declaring options, and turning text from a shell, YAML or Python into their types."""

import dataclasses
import math
import os
from collections.abc import Iterable, Mapping, Set
from dataclasses import MISSING, dataclass
from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ClassVar, Literal, TypeVar, Union, dataclass_transform, get_args, get_origin

from hubeval.errors import UsageError, suggest
from hubeval.schema.columns import column_name
from hubeval.schema.dates import readings


class OptionGroup(StrEnum):
    """The headings that a command's options are listed under, in this order."""

    ARGUMENTS = "Arguments"
    COMMON = "Common options"
    APPEARANCE = "Appearance"
    PAPER = "Tables for a paper"
    SUBMISSION = "For a submission"
    PLOT_KINDS = "For some kinds of plot"
    COMPLETENESS = "Rules for completeness"
    TRUTH = "Truth"
    READING = "Reading files"
    MEMBERS = "Members"
    TRAINING = "Training"
    BOUNDS = "Bounds"
    COMPARING_METHODS = "Comparing methods"
    COHERENCE = "For --method coherent"
    MODELS = "Models compared"
    EVAL_SETS = "Evaluation sets"
    TESTS = "Tests and intervals"
    SCORING = "Scoring"
    FILTERS = "More filters"
    PARALLEL = "Parallel work"
    MESSAGES = "Messages"


def option(default: Any = MISSING, **details: Any) -> Any:
    """Declare a field of an options class. `details` are those of an `Option`, from `help` on."""
    return dataclasses.field(default=default, metadata=details)


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Options:
    """Base of every step's options. A subclass's docstring is the step's help, and `example` ends it."""

    example: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True, repr=False, eq=False)(cls)

    def check(self) -> None:
        """Raise a `UsageError` for options that cannot go together. Runs before any step does."""


@dataclass(frozen=True)
class Option:
    """One option, as the command line, configs and Python functions all take it."""

    name: str
    kind: Any
    many: bool
    default: Any
    help: str
    group: OptionGroup = OptionGroup.COMMON
    # Values of an option whose metavar is COLUMN are spelled as column names are: in lower case, with underscores.
    metavar: str = ""
    short: str = ""
    positional: bool = False
    # An option that is a tuple can be repeated. With `split`, it also takes `a,b`.
    split: bool = True
    # Whether equal values are all kept, because their positions matter.
    repeats: bool = False
    minimum: float | None = None
    maximum: float | None = None
    # If the metavar has `=`, these are the choices for what stands after it.
    choices: tuple[str, ...] = ()
    # What it takes in place of a value of its kind, if it is declared like `Path | Literal["word"]`.
    words: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """The name in a config, and after `--`. A field named for a Python keyword ends in an underscore."""
        return self.name.rstrip("_").replace("_", "-")

    @property
    def flag(self) -> str:
        return self.metavar if self.positional else f"--{self.key}"

    @property
    def required(self) -> bool:
        return self.default is MISSING


class OptionError(UsageError):
    """A wrong option, which knows its key so that a config can point at the line."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key

    def __reduce__(self) -> tuple[type["OptionError"], tuple[str, str]]:
        return type(self), (self.key, str(self))


_DESCRIBED: dict[type, tuple[Option, ...]] = {}


def describe(cls: type[Options]) -> tuple[Option, ...]:
    """A step's options: its own first, then those that it shares with other steps."""
    if cls not in _DESCRIBED:
        _DESCRIBED[cls] = _describe(cls)
    return _DESCRIBED[cls]


def _describe(cls: type) -> tuple[Option, ...]:
    specs = []
    for field in dataclasses.fields(cls):
        kind: Any = field.type
        words: tuple[str, ...] = ()
        if get_origin(kind) in (Union, UnionType):
            kind, *others = (member for member in get_args(kind) if member is not NoneType)
            words = tuple(word for other in others if get_origin(other) is Literal for word in get_args(other))
        many = get_origin(kind) is tuple
        kind = get_args(kind)[0] if many else kind
        spec = Option(field.name, kind, many, field.default, **field.metadata)
        choices = get_args(kind) or tuple(spec.choices)
        group = OptionGroup.ARGUMENTS if spec.positional else spec.group
        specs.append(dataclasses.replace(spec, choices=choices, words=words, group=group))
    depth = {name: i for i, base in enumerate(cls.__mro__) for name in vars(base).get("__annotations__", ())}
    return tuple(sorted(specs, key=lambda spec: (not spec.positional, depth.get(spec.name, 0))))


def by_group(specs: Iterable[Option]) -> dict[OptionGroup, list[Option]]:
    """The groups that have any of these options, in the order of their headings."""
    groups: dict[OptionGroup, list[Option]] = {group: [] for group in OptionGroup}
    for spec in specs:
        groups[spec.group].append(spec)
    return {group: members for group, members in groups.items() if members}


OptionsT = TypeVar("OptionsT", bound=Options)


def build(cls: type[OptionsT], given: Mapping[str, Any], base: Path | None = None) -> OptionsT:
    """Checked options from loose values. Relative paths are taken from `base`; a None leaves the default."""
    specs = {spec.key: spec for spec in describe(cls)}
    values: dict[str, Any] = {}
    for key, value in given.items():
        spec = specs.get(str(key).rstrip("_").replace("_", "-"))
        if spec is None:
            raise OptionError(key, f"there is no option {key!r}. {suggest(str(key), specs)}")
        if spec.name in values:
            raise OptionError(key, f"{spec.flag} is given twice. Keep one.")
        if value is not None:
            try:
                values[spec.name] = _convert(spec, value, base)
            except ValueError as error:
                raise OptionError(key, f"{spec.flag}: {error}") from None
    for spec in specs.values():
        if spec.required and values.get(spec.name) in (None, ()):
            choices = f" Choose from: {', '.join(spec.choices)}." if spec.choices else ""
            raise OptionError("", f"{spec.key} is missing. {spec.help}{choices}")
    options = cls(**values)
    options.check()
    return options


def values_of(options: Options, kind: type[Options]) -> dict[str, Any]:
    """By name, those of the options that one of their base classes declares."""
    return {spec.name: getattr(options, spec.name) for spec in describe(kind)}


def plain(options: Options, leave_out: tuple[str, ...] = ()) -> dict[str, Any]:
    """The options that differ from their defaults, as JSON values that `build` reads back."""

    def simple(value: Any) -> Any:
        if isinstance(value, tuple):
            return [simple(item) for item in value]
        if isinstance(value, Path):
            return os.path.abspath(value)
        return value.isoformat() if isinstance(value, date) else value

    return {
        spec.key: simple(getattr(options, spec.name))
        for spec in describe(type(options))
        if spec.key not in leave_out and getattr(options, spec.name) != spec.default
    }


def _convert(spec: Option, value: Any, base: Path | None) -> Any:
    items = as_list(value)
    if not spec.many:
        is_one_metric = spec.metavar == "METRIC" and len(items) == 1
        return _scalar(spec, items[0] if is_one_metric else value, base)
    if isinstance(value, Mapping) and "=" in spec.metavar:
        items = [f"{new}={old}" for new, old in value.items()]
    elif isinstance(value, Mapping) and spec.name == "where":
        items = [f"{column}={','.join(map(_as_text, as_list(wanted)))}" for column, wanted in value.items()]
    if spec.split and spec.kind is not Path:
        items = _split_at_commas(items)
    values = [_scalar(spec, item, base) for item in items]
    function_names = {item: name for item, name in zip(items, values, strict=True) if callable(item)}
    if len(set(function_names.values())) < len(function_names):
        raise ValueError("two functions have one name. Name each with hubeval.metric(function, name=...).")
    return tuple(values if spec.repeats else dict.fromkeys(values))


def _split_at_commas(items: list[Any]) -> list[Any]:
    pieces = []
    for item in items:
        if isinstance(item, str):
            pieces += [piece.strip() for piece in item.split(",") if piece]
        else:
            pieces.append(item)
    return pieces


def _scalar(spec: Option, value: Any, base: Path | None) -> Any:
    if isinstance(value, Mapping) or _is_several(value):
        raise ValueError(f"expected one value, not {value!r}.")
    if isinstance(value, str) and value in spec.words:
        return value
    if spec.metavar == "METRIC":
        from hubeval.scoring.registry import requested_metric

        return requested_metric(value if callable(value) else str(value).strip())
    if spec.kind is Path:
        return _path(value, base)
    if spec.kind is date:
        return _date(value)
    if spec.metavar == "TIME" and isinstance(value, datetime):
        return value.isoformat()
    text = _as_text(value)
    if spec.kind is bool:
        return _boolean(text)
    if spec.kind in (int, float):
        return _number(spec, text)
    chosen = text.rpartition("=")[2].strip() if "=" in spec.metavar else text
    if spec.choices and chosen not in spec.choices:
        raise ValueError(f"{chosen!r} is not one of the choices. {suggest(chosen, spec.choices)}")
    return column_name(text) if spec.metavar == "COLUMN" else text


def _path(value: Any, base: Path | None) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise ValueError(f"expected a path, not a {type(value).__name__}.")
    if not os.fspath(value):
        raise ValueError("the path is empty.")
    return (base or Path()) / os.path.expanduser(value)


def _date(value: Any) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    text = _as_text(value)
    days = sorted(set(readings(text).values()))
    if not days:
        raise ValueError(f"{text!r} is not a date. Write it as YYYY-MM-DD.")
    if len(days) > 1:
        raise ValueError(f"{text!r} is ambiguous: it may be {' or '.join(map(str, days))}. Write it as YYYY-MM-DD.")
    return days[0]


def _boolean(text: str) -> bool:
    if text.lower() not in ("true", "false", "yes", "no", "on", "off"):
        raise ValueError(f"{text!r} is neither true nor false.")
    return text.lower() in ("true", "yes", "on")


def _is_several(value: Any) -> bool:
    """A list, a set, an array, a series and the like."""
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0
    )


def as_list(value: Any) -> list[Any]:
    """One value or several, as a list. A set is sorted, so that a call always gives the same result."""
    if not _is_several(value):
        return [value]
    return sorted(value, key=str) if isinstance(value, Set) else list(value)


def _as_text(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return str(value.date() if isinstance(value, datetime) else value).strip()


def _number(spec: Option, text: str) -> float:
    try:
        number: float = spec.kind(text.removesuffix(".0"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number) and number != spec.maximum:
        raise ValueError(f"{text!r} is not {'a whole' if spec.kind is int else 'a'} number.")
    if spec.minimum is not None and number < spec.minimum:
        raise ValueError(f"{text} is too small: the minimum is {spec.minimum:g}.")
    if spec.maximum is not None and number > spec.maximum:
        raise ValueError(f"{text} is too large: the maximum is {spec.maximum:g}.")
    return number
