"""Digests of files, by which changes are found."""

import os
from typing import IO

import xxhash


def content_digest(data: bytes) -> str:
    return xxhash.xxh3_128_hexdigest(data)


def stream_digest(file: IO[bytes]) -> str:
    digest = xxhash.xxh3_128()
    while data := file.read(1 << 18):
        digest.update(data)
    return digest.hexdigest()


def file_digest(path: str) -> str:
    """Empty for a file that cannot be read."""
    try:
        with open(path, "rb", buffering=0) as file:
            return stream_digest(file)
    except OSError:
        return ""


def tree_digest(path: str) -> str:
    """Of a file, or of the names and contents of the files below a folder. Hidden ones do not count."""
    if not os.path.isdir(path):
        return file_digest(path)
    digests = []
    for folder, folders, names in os.walk(path):
        folders[:] = [name for name in folders if not name.startswith(".")]
        files = (os.path.join(folder, name) for name in names if not name.startswith((".", "~$")))
        digests += [(os.path.relpath(file, path), file_digest(file)) for file in files if os.path.isfile(file)]
    return content_digest(ascii(sorted(digests)).encode())
