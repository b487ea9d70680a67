"""A store as a layout file's declarations leave it."""

from dataclasses import replace

from hubeval.store.store import writing


def declare(**fields):
    with writing(None) as store:
        source = store.ingested[0]
        source.about = replace(source.about, **fields)
