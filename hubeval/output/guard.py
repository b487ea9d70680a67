"""No output may replace an input. Every output is opened here, and checked against the files that were read.

A step runs inside `protecting`, which says what it reads. Those files are listed only if an output exists already.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from hubeval.errors import UsageError
from hubeval.files.atomic import atomic_file
from hubeval.notices import count, setting
from hubeval.options.base import Options
from hubeval.options.data import IngestOptions

if TYPE_CHECKING:
    from hubeval.output.inputs import Inputs


@dataclass
class _Scope:
    options: Options | None
    files: Sequence[Path]
    ingests: Sequence[IngestOptions]

    @cached_property
    def inputs(self) -> "Inputs":
        from hubeval.output.inputs import inputs_of

        return inputs_of(self.options, self.files, self.ingests)


_scopes: ContextVar[tuple[_Scope, ...]] = ContextVar("protected_inputs", default=())


@contextmanager
def protecting(
    options: Options | None = None, files: Sequence[Path] = (), ingests: Sequence[IngestOptions] = ()
) -> Iterator[None]:
    """No output may replace these `files`, one that the `options` name, or one of their store or of its sources.

    `ingests` are other steps of the same run, whose inputs are protected too.
    """
    with setting(_scopes, (*_scopes.get(), _Scope(options, files, ingests))):
        yield


def refuse_inputs(outputs: Iterable[Path]) -> None:
    """Raise if any of these is an input. A step that writes or deletes many files asks of all before the first."""
    clashes = [(path, cause) for path in outputs if (cause := _why_protected(path))]
    if not clashes:
        return
    path, cause = clashes[0]
    message = f"{path} would be replaced, but {cause}"
    if len(clashes) > 1:
        message += f" The same goes for {count(len(clashes) - 1, 'other file')}."
    raise UsageError(f"{message} Nothing was written.")


def output_file(path: Path) -> AbstractContextManager[BinaryIO]:
    """Open an output, which replaces `path` atomically unless that is an input."""
    refuse_inputs([path])
    return atomic_file(path)


def _why_protected(path: Path) -> str | None:
    real_path = os.path.realpath(path)
    if not os.path.exists(real_path):
        return None
    for scope in _scopes.get():
        if cause := scope.inputs.cause(real_path):
            return cause
    return None
