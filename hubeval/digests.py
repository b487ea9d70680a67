"""Digests of files, by which changes are found."""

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
