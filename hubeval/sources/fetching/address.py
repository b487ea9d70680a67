"""Telling a bucket's address from a repository's."""

from hubeval.options.data import is_bucket
from hubeval.sources.git.remote import Remote
from hubeval.sources.s3.bucket import Bucket


def parse_address(source: str) -> Remote | Bucket:
    return Bucket.parse(source) if is_bucket(source) else Remote.parse(source)
