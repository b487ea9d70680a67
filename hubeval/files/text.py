"""A file's bytes as UTF-8 lines, whatever its compression, encoding and line ends."""

import codecs
import gzip
import os
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

from hubeval.files.limits import LINE_BYTES, MIB
from hubeval.files.problems import BadFileError

BLOCK_BYTES = 16 * MIB
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the pattern of zero bytes shows one."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if b"\0" in start[:2] and len(start) >= 4 and start[:4].count(0) == 2:
        return "utf-16-le" if start[0] else "utf-16-be"
    return None


def decode_config(data: bytes) -> str:
    if encoding := wide_encoding(data):
        return data.decode(encoding)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252")


def too_large(most_bytes: int) -> BadFileError:
    return BadFileError("too large", f"it is larger than the limit of {most_bytes // MIB:,} MiB. Split it.")


def blocks(file: IO[bytes], most_bytes: int, encoding: str | None, guessed: Callable[[], None]) -> Iterator[bytes]:
    """The text in blocks of whole records that end in a line feed. Calls `guessed` if it takes Windows-1252 unasked."""
    file.seek(0)
    zipped = file.read(2) == b"\x1f\x8b"
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    stream: Any = gzip.GzipFile(fileobj=file) if zipped else file
    step = BLOCK_BYTES if zipped else min(BLOCK_BYTES, size + 1)
    rest = b""
    total = 0
    decoder = None
    old_mac = False
    while True:
        try:
            raw = stream.read(step)
            if not total:
                _refuse_non_text(raw)
                if wide := wide_encoding(raw):
                    decoder = codecs.getincrementaldecoder(wide)()
            last = len(raw) < step
            data = decoder.decode(raw, last).encode() if decoder else raw
        except (EOFError, zlib.error, gzip.BadGzipFile, UnicodeError) as error:
            raise BadFileError("unreadable", f"it is cut short or damaged ({error}). Get a complete copy.") from None
        if not total:
            data = data.removeprefix(codecs.BOM_UTF8)
            old_mac = b"\n" not in data[:4096] and b"\r" in data[:4095]
        total += len(raw)
        if total > most_bytes:
            raise too_large(most_bytes)
        if old_mac:
            data = data.replace(b"\r", b"\n")
        data = rest + data
        _check_line_length(data)
        if last:
            if not data.endswith(b"\n") or data.endswith(b"\n\n"):
                data = data.rstrip(b"\r\n\x1a") + b"\n"
            yield _utf8(data, encoding, guessed)
            return
        end = _last_record_end(data)
        rest = data[end:]
        yield _utf8(data[:end], encoding, guessed)


def _refuse_non_text(start: bytes) -> None:
    if start.startswith(b"version https://git-lfs"):
        raise BadFileError("Git LFS pointer", "it is a Git LFS pointer, not the data. Run `git lfs pull` in the hub.")
    if b"\0" in start[:4096] and not wide_encoding(start):
        raise BadFileError("unreadable", "it is not a text, Parquet, Arrow or xlsx file. Save it as one of those.")


def _check_line_length(data: bytes) -> None:
    position = 0
    while len(data) - position > LINE_BYTES:
        end = data.rfind(b"\n", position, position + LINE_BYTES + 1)
        if end < 0:
            cause = f"a line is longer than the limit of {LINE_BYTES // MIB} MiB. Check that the file is a table."
            raise BadFileError("line too long", cause, data.count(b"\n", 0, position) + 1)
        position = end + 1


def _last_record_end(data: bytes) -> int:
    """Just after the last line feed that is not inside quotes."""
    end = last = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, end) if b'"' in data else 0
    while quotes % 2 and end > max(0, last - LINE_BYTES):
        start = data.rfind(b"\n", 0, end - 1) + 1
        quotes -= data.count(b'"', start, end)
        end = start
    return last if quotes % 2 else end


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Only the bytes that are not UTF-8 are read as Windows-1252, because a file may have been edited in both."""
    assert isinstance(error, UnicodeDecodeError)
    try:
        return error.object[error.start : error.end].decode("cp1252"), error.end
    except UnicodeDecodeError:
        raise error from None


codecs.register_error("hubeval-cp1252", _as_cp1252)


def _utf8(data: bytes, encoding: str | None, guessed: Callable[[], None]) -> bytes:
    if data.isascii():
        return data
    try:
        data.decode()
    except UnicodeDecodeError:
        try:
            text = data.decode(encoding) if encoding else data.decode("utf-8", "hubeval-cp1252")
        except UnicodeDecodeError as error:
            cause = f"the text is neither UTF-8 nor {encoding or 'Windows-1252'}. Name its encoding with --encoding."
            raise BadFileError("encoding", cause, data.count(b"\n", 0, error.start) + 1) from None
        if not encoding:
            guessed()
        return text.encode()
    return data
