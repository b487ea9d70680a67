"""The files of a hub that ingest reads, as patterns for a sparse checkout."""

import re
from collections.abc import Sequence

from hubeval.sources.hub import ANOMALIES, HUBVERSE_LOCATIONS

_CLASSIC = ("/project-config.json", "/data-locations/locations*", "/data-truth/truth-*", "/data-truth/*/truth[-_]*")
# Files at the top of target-data/ are kept, for a hub's truth may be in one of its own shape.
_HUBVERSE = ("/hub-config/*.json", "/target-data/*", "!/target-data/*/")
_HUBVERSE_FOLDERS = ("/target-data/oracle-output/", "/target-data/time-series/")


def patterns(hubverse: bool, forecast_folder: str, models: Sequence[str]) -> list[str]:
    own = [*_HUBVERSE, *_HUBVERSE_FOLDERS] if hubverse else [*_CLASSIC, "!/data-truth/*/truth[-_]*/"]
    own += [f"/{name}" for name in (*ANOMALIES, *(HUBVERSE_LOCATIONS if hubverse else ()))]
    return own + [f"/{_literal(forecast_folder)}/{model}/" for model in [*map(_literal, models)] or ["*"]]


def _literal(name: str) -> str:
    return re.sub(r"([\\*?\[\] !#])", r"\\\1", name).replace("\n", "?")
