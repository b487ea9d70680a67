"""The manifest: the store's format version, its live files, and what is known of each without opening it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import xxhash

FORMAT = 1
# A source's tables of observations, by priority: from truth files, from a table's rows that hold only an
# observation, and from the forecasts of a merged table.
OBSERVATIONS = ("truth_files", "truth_rows", "merged")


def fingerprint(value: Any) -> str:
    """A digest of anything that JSON can hold."""
    return xxhash.xxh3_64_hexdigest(json.dumps(value, sort_keys=True, default=str).encode())


@dataclass(frozen=True)
class StoredFile:
    """A file in the store. It is named for its content and never changed."""

    path: str
    size: int
    digest: str


@dataclass
class Scores:
    """The scores of one part on one scale. They are valid while `key` matches the settings in force."""

    file: StoredFile
    key: str
    # How many forecasts lack some or all scores, by reason.
    gaps: dict[str, int]


@dataclass
class Part:
    """A file of forecasts: one output type and target type of one shard of a source."""

    file: StoredFile
    shard: int
    output_type: str
    target_type: str
    rows: int
    scoreable: int
    # Whether every value is a whole number.
    whole: bool
    models: list[str]
    scenarios: list[str]
    # The standard columns that are not null throughout, and the further ones.
    columns: list[str]
    # The first and the last date, as ISO text; empty where the forecasts have none.
    forecast_dates: list[str]
    target_end_dates: list[str]
    scores: dict[str, Scores] = field(default_factory=dict)


@dataclass
class Source:
    """Something that was ingested (`classic`, `hubverse`, `table`, `truth`), or made in the store (`derived`)."""

    name: str
    kind: str
    # The options of the step that made it.
    options: dict[str, Any] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    # Any of `OBSERVATIONS`, versions, locations, anomalies, and `index`, the JSON record of the files that were read.
    tables: dict[str, StoredFile] = field(default_factory=dict)
    # The columns that, with the model and the output type, identify one of its forecasts. Any others only describe.
    unit: list[str] = field(default_factory=list)
    # What the hub says of itself (root, commit, baseline, ensemble, bounds), or a derived source's step and inputs.
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def models(self) -> list[str]:
        return sorted({model for part in self.parts for model in part.models})

    @property
    def rows(self) -> int:
        return sum(part.rows for part in self.parts)


@dataclass
class SavedSet:
    """The options that choose a set, and the forecasts that they chose when the store's content was `inputs`."""

    options: dict[str, Any]
    file: StoredFile
    inputs: str
    output_type: str
    rows: int


@dataclass
class Manifest:
    sources: list[Source] = field(default_factory=list)
    sets: dict[str, SavedSet] = field(default_factory=dict)
    # The options of the last `score`, and under `offset` that of the last one on the log scale.
    scoring: dict[str, Any] = field(default_factory=dict)

    def files(self) -> Iterator[StoredFile]:
        for source in self.sources:
            yield from source.tables.values()
            for part in source.parts:
                yield part.file
                yield from (scores.file for scores in part.scores.values())
        yield from (saved.file for saved in self.sets.values())

    def to_json(self) -> str:
        body = json.loads(json.dumps(self, default=vars))
        return json.dumps({"format": FORMAT, "checksum": fingerprint(body), **body}, separators=(",", ":")) + "\n"

    @classmethod
    def from_dict(cls, body: dict[str, Any]) -> "Manifest":
        def part(raw: dict[str, Any]) -> Part:
            scores = {scale: Scores(**s | {"file": StoredFile(**s["file"])}) for scale, s in raw["scores"].items()}
            return replace(Part(**raw), file=StoredFile(**raw["file"]), scores=scores)

        def source(raw: dict[str, Any]) -> Source:
            tables = {name: StoredFile(**file) for name, file in raw["tables"].items()}
            return replace(Source(**raw), parts=[part(p) for p in raw["parts"]], tables=tables)

        sets = {name: SavedSet(**s | {"file": StoredFile(**s["file"])}) for name, s in body["sets"].items()}
        return cls([source(raw) for raw in body["sources"]], sets, body["scoring"])
