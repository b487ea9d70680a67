"""The address of a hub in S3."""

import re
from dataclasses import dataclass

from hubeval.errors import UsageError


@dataclass(frozen=True)
class Bucket:
    name: str
    # The hub's folder in the bucket. Empty if the hub is at its top.
    prefix: str = ""

    @classmethod
    def parse(cls, source: str) -> "Bucket":
        """The errors do not repeat the source, which may hold a secret."""
        place = source.partition("://")[2].rstrip("/")
        name, _, prefix = place.partition("/")
        if "?" in place or re.match(r"[^/]*[:@]", place):
            raise UsageError(
                "an s3:// address takes no credentials and no options. Set AWS_ACCESS_KEY_ID and "
                "AWS_SECRET_ACCESS_KEY, or for another server AWS_ENDPOINT_URL."
            )
        has_odd_steps = bool(prefix) and not {"", ".", ".."}.isdisjoint(prefix.split("/"))
        if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", name, re.ASCII) or has_odd_steps or not prefix.isprintable():
            raise UsageError("SOURCE is not the address of a bucket. Write s3://BUCKET, or s3://BUCKET/FOLDER.")
        return cls(name, prefix)

    @property
    def path(self) -> str:
        return f"{self.name}/{self.prefix}" if self.prefix else self.name

    @property
    def url(self) -> str:
        return f"s3://{self.path}"

    def is_at(self, url: str) -> bool:
        return url == self.url
