"""Listing and downloading a bucket's objects with pyarrow: anonymously, unless that is refused."""

import hashlib
import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from hubeval.errors import DataError, UsageError
from hubeval.files.limits import MIB
from hubeval.sources.s3.bucket import Bucket

Answer = TypeVar("Answer")
# A `pyarrow.fs.S3FileSystem`.
FileSystem = Any

# That of the hubverse's buckets.
USUAL_REGION = "us-east-1"
CONNECT_SECONDS = 20
STALL_SECONDS = 120
# Each is a request.
CHUNK_BYTES = 16 * MIB
# With any of these, the AWS library finds credentials.
CREDENTIAL_VARIABLES = (
    "AWS_ACCESS_KEY_ID",
    "AWS_PROFILE",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
    "AWS_CONTAINER_CREDENTIALS_FULL_URI",
)
_NO_METADATA = "AWS_EC2_METADATA_DISABLED"
_DENIED = re.compile("ACCESS_DENIED|HTTP status 40[13]|INVALID_ACCESS_KEY|SIGNATURE_DOES_NOT|ExpiredToken|InvalidToken")
_ELSEWHERE = re.compile(r"HTTP status 30[17]|PermanentRedirect|AuthorizationHeaderMalformed|IllegalLocationConstraint")


class S3Object(NamedTuple):
    # From the hub's top.
    key: str
    size: int
    # When it was written, in seconds.
    time: int


class Listed(NamedTuple):
    folders: list[str]
    objects: list[S3Object]


class S3Client:
    """Several threads may use it."""

    def __init__(self, bucket: Bucket) -> None:
        self.bucket = bucket
        self._endpoint = _variable("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL")
        if self._endpoint and not re.fullmatch(r"https?://[^\s/@]+(/\S*)?", self._endpoint):
            raise UsageError(
                "AWS_ENDPOINT_URL or AWS_ENDPOINT_URL_S3 is not a server's URL. Write https://HOST[:PORT]."
            )
        self._region = _variable("AWS_REGION", "AWS_DEFAULT_REGION") or USUAL_REGION
        self._is_signed = False
        self._has_moved = False
        self._lock = threading.Lock()
        self._system = self._connect()

    def contents(self, folder: str, recursive: bool) -> Listed:
        from pyarrow import fs

        selector = fs.FileSelector(self._path(folder), recursive=recursive)
        try:
            entries = self._request(folder, lambda system: system.get_file_info(selector))
        except FileNotFoundError:
            return Listed([], [])
        contents = Listed([], [])
        for entry in entries:
            key = entry.path.removeprefix(f"{self.bucket.path}/")
            if entry.is_file:
                contents.objects.append(S3Object(key, entry.size, (entry.mtime_ns or 0) // 10**9))
            else:
                contents.folders.append(key)
        return contents

    def download(self, key: str, path: Path, known_tag: str = "") -> str:
        """Write the object to the path, unless it still has the `known_tag`. Returns its ETag."""
        try:
            return self._request(key, lambda system: self._download(system, key, path, known_tag))
        except FileNotFoundError:
            raise self._changed_meanwhile(key) from None

    def _download(self, system: FileSystem, key: str, path: Path, known_tag: str) -> str:
        checksum = hashlib.md5(usedforsecurity=False)
        with system.open_input_file(self._path(key)) as source:
            tag = _tag(source)
            if tag and tag == known_tag:
                return tag
            with path.open("wb") as file:
                while source.tell() < source.size():
                    chunk = source.read(min(CHUNK_BYTES, source.size() - source.tell()))
                    if not chunk:
                        raise self._changed_meanwhile(key)
                    checksum.update(chunk)
                    file.write(chunk)
        # The tag is the MD5 of the content, unless that was uploaded in parts or is encrypted with a key.
        if checksum.hexdigest() != tag:
            with system.open_input_file(self._path(key)) as source:
                if _tag(source) != tag:
                    raise self._changed_meanwhile(key)
        return tag

    def _path(self, key: str) -> str:
        return f"{self.bucket.path}/{key}" if key else self.bucket.path

    def _request(self, key: str, action: Callable[[FileSystem], Answer]) -> Answer:
        while True:
            system = self._system
            try:
                return action(system)
            except OSError as error:
                if "AWS Error" not in str(error):  # Then the disk failed, or there is no such key.
                    raise
                with self._lock:
                    if system is self._system and not self._reconnect(str(error)):
                        raise self._error(key, str(error)) from None

    def _reconnect(self, error: str) -> bool:
        """In the bucket's own region, or with credentials, if the error asks for that. Each is tried once."""
        if _ELSEWHERE.search(error) and not self._has_moved:
            self._has_moved = True
            self._region = self._region_of_bucket()
        elif _DENIED.search(error) and not self._is_signed and _variable(*CREDENTIAL_VARIABLES):
            self._is_signed = True
        else:
            return False
        self._system = self._connect()
        return True

    def _region_of_bucket(self) -> str:
        """As the server that refused names it. pyarrow's `resolve_s3_region` knows no other endpoint, and no proxy."""
        try:
            self._system.get_file_info(self.bucket.name)
        except OSError as error:
            match = re.search(r"bucket is located in '([\w-]+)'", str(error))
            if match:
                return match[1]
        return self._region

    def _connect(self) -> FileSystem:
        with _without_instance_metadata():
            try:
                from pyarrow.fs import S3FileSystem
            except ImportError:
                raise DataError("this build of pyarrow has no S3 client. Install the one from PyPI.") from None
            return S3FileSystem(
                anonymous=not self._is_signed,
                region=self._region,
                endpoint_override=self._endpoint.rstrip("/") or None,
                proxy_options=self._proxy(),
                connect_timeout=CONNECT_SECONDS,
                request_timeout=STALL_SECONDS,
            )

    def _proxy(self) -> str | None:
        """As git and pip take it from `https_proxy` and `no_proxy`. pyarrow does not."""
        from urllib.parse import urlsplit
        from urllib.request import getproxies, proxy_bypass

        server = urlsplit(self._endpoint or f"https://{self.bucket.name}.s3.{self._region}.amazonaws.com")
        proxy = getproxies().get(server.scheme)
        if not proxy or proxy_bypass(server.netloc):
            return None
        url = proxy if "://" in proxy else f"http://{proxy}"
        if not re.fullmatch(r"https?://\S+:\d+/?", url):
            raise UsageError(f"the variable {server.scheme}_proxy is no use for S3. Write it as http://HOST:PORT.")
        return url

    def _error(self, key: str, error: str) -> DataError:
        if "NO_SUCH_BUCKET" in error:
            return DataError(f"could not fetch {self.bucket.url}: there is no such bucket. Check its name.")
        cause = error[error.index("AWS Error") :]
        if _ELSEWHERE.search(error):
            cause = f"the bucket is not in the region {self._region}."
            remedy = "Set AWS_REGION to its region."
        elif _DENIED.search(error) and self._is_signed:
            cause = f"access was denied, also with the credentials in the AWS variables ({cause})."
            remedy = "Check that they are valid, and may list and read the bucket."
        elif _DENIED.search(error):
            cause = "access was denied."
            remedy = "If the bucket is private, set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
        elif self._endpoint:
            remedy = f"Check the connection to {self._endpoint}, which the AWS variables name, and fetch again."
        else:
            remedy = "Check the connection, and fetch again."
        return DataError(f"could not fetch s3://{self._path(key)}: {cause}\n{remedy}")

    def _changed_meanwhile(self, key: str) -> DataError:
        return DataError(f"s3://{self._path(key)} was changed or deleted while it was being fetched. Fetch again.")


def _tag(source: Any) -> str:
    return bytes(source.metadata().get("ETag", b"")).decode().strip('"')


def _variable(*names: str) -> str:
    """The value of the first that is set."""
    return next((os.environ[name] for name in names if os.environ.get(name)), "")


@contextmanager
def _without_instance_metadata() -> Iterator[None]:
    """A client that is made in the block never asks EC2's metadata address for a region or for credentials."""
    before = os.environ.get(_NO_METADATA)
    os.environ[_NO_METADATA] = "true"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_NO_METADATA]
        else:
            os.environ[_NO_METADATA] = before
