"""Replacing a file in one step, so that a full disk or a crash leaves the old content whole."""

import filecmp
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole. An equal file that is there stays untouched."""
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    _clear_abandoned(target)
    temporary = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            if filecmp.cmp(temporary, target, shallow=False):
                return
            temporary.chmod(target.stat().st_mode)
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_atomically(path: Path, content: str | bytes) -> None:
    """Text is written as UTF-8. Bytes that were decoded with `surrogateescape` come out as they went in."""
    if isinstance(content, str):
        content = content.encode(errors="surrogateescape")
    with atomic_file(path) as file:
        file.write(content)


def _clear_abandoned(target: Path) -> None:
    """Delete the half-written copies of this file that killed processes left."""
    pattern = re.compile(rf"\.{re.escape(target.name)}\.(\d{{1,9}})\.tmp")
    for name in os.listdir(target.parent):
        if match := pattern.fullmatch(name):
            try:
                os.kill(int(match[1]), 0)
            except ProcessLookupError:
                (target.parent / name).unlink(missing_ok=True)
            except PermissionError:
                continue
