"""Standard output and error, whose reader may leave, as `head` does. The work goes on, with its exit code."""

import io
import sys
from typing import Any, TextIO


class _Outlet(io.FileIO):
    """After a write has failed it discards the rest, so that Python's last flush cannot fail again."""

    failed = False

    def write(self, data: Any) -> int:
        if not self.failed:
            try:
                return super().write(data)
            except OSError as error:
                self.failed = True
                if not isinstance(error, ConnectionError):
                    raise
        return len(data)


def outlive_readers() -> None:
    """From now on, what this process prints into a closed pipe is dropped, whichever library prints it."""
    if sys.stdout:
        sys.stdout = _tolerant(sys.stdout)
    if sys.stderr:
        sys.stderr = _tolerant(sys.stderr)


def reader_has_left(stream: TextIO) -> bool:
    outlet = getattr(stream.buffer, "raw", None)
    return isinstance(outlet, _Outlet) and outlet.failed


def _tolerant(stream: Any) -> TextIO:
    buffer = io.BufferedWriter(_Outlet(stream.fileno(), "w", closefd=False))
    by_line = stream.line_buffering or stream.write_through
    return io.TextIOWrapper(buffer, stream.encoding, stream.errors, line_buffering=by_line)
