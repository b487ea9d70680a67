"""The manifest: the store's format version, its live files, and what is known of each without opening it."""

import json
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

import xxhash

from hubeval.options.base import Options, plain
from hubeval.options.shared import NOT_RECORDED
from hubeval.schema.findings import Finding
from hubeval.schema.targets import Calendar, Description, ModelCard, Peak, Target
from hubeval.wording.recorded import from_record, to_record

Record = dict[str, Any]

FORMAT = 4
# A source's tables of observations, by priority: from truth files, from a table's rows that hold only an
# observation, and from the forecasts of a merged table.
OBSERVATIONS = ("truth_files", "truth_rows", "merged")
# A source's table of its tasks that are of a whole season, such as its peak, each with any observation.
SEASON_TRUTH = "season_truth"
# A source's table of the names that its truth files give locations.
LOCATION_NAMES = "location_names"
# A source's table of the versions of its truth.
VERSIONS = "versions"
# Where the versions are too many for the store, the source's record of the files that hold them.
UNREAD_VERSIONS = "unread_versions"
# An observation is far off if it is more than so many times larger or smaller than its forecast.
FAR_OFF = 2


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


class Misses(NamedTuple):
    """Counts of the forecasts that have an observation, and a middle value above 0."""

    total: int
    # Those whose observation is `FAR_OFF` above that value, and below it.
    above: int
    below: int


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
    # None in a part of an earlier release.
    misses: Misses | None = None


@dataclass
class Origin:
    """Where an ingested source came from, and what the next ingest must know of how it was read."""

    root: str = ""
    commit: str | None = None
    # The version of the readers that read it.
    reader: int = 0
    # Set by a migration: the next ingest reads all its files, changed or not.
    must_reread: bool = False
    # The YAML config that ingested it, if any.
    config: str | None = None
    columns_seen: list[str] = field(default_factory=list)
    # Those codes in the hub's list of locations that start with a zero, which a spreadsheet may drop.
    padded: list[str] = field(default_factory=list)
    # Whether a table's output type was judged from its truth.
    type_from_truth: bool = False
    # A digest of what its reading took from the store's other sources.
    context: str = ""
    # A digest of the files from which its forecasts were read, and of the rules for that.
    content: str = ""
    # What its files showed of its dates.
    calendar: Calendar = field(default_factory=Calendar)
    # A digest of the submissions from which the calendar's offsets were learned.
    offset_sample: str = ""
    # A digest of what its season truth was made from.
    season_inputs: str = ""
    # The models that sent files to a hub, whether or not any could be read.
    submitters: list[str] = field(default_factory=list)


@dataclass
class Derivation:
    """How a derived source was made."""

    step: str = ""
    # The derived sources that went in.
    uses: list[str] = field(default_factory=list)
    # A digest of all the data that went in.
    inputs: str = ""
    # What else in the program and the store decided the result.
    setting: list[Any] = field(default_factory=list)
    # A digest of what the step worked out from beyond the store: a round's tasks, or the members that git or a frame
    # gave. The store cannot check it, so it makes nothing stale. The same call makes its models again if it differs.
    outside: str = ""
    # What it took from the hub's config and metadata. It is stale once one of these is no longer so.
    facts: dict[str, Any] = field(default_factory=dict)
    # What `postprocess` added to the models' names.
    suffix: str = ""
    # False once some of its models have been removed.
    whole: bool = True
    # What the step told the user, which a run with nothing to do repeats.
    table: dict[str, list[Any]] = field(default_factory=dict)
    notes: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)


@dataclass
class Source:
    """What was ingested (`table`, `truth`, or a hub, whose kind is its layout's name), or made here (`derived`)."""

    name: str
    kind: str
    # The options of the step that made it.
    options: dict[str, Any] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    # Any of those named above, locations, anomalies, unscored, and `index` (the files read).
    tables: dict[str, StoredFile] = field(default_factory=dict)
    # The columns that, with the model and the output type, identify one of its forecasts. Any others only describe.
    unit: list[str] = field(default_factory=list)
    about: Description = field(default_factory=Description)
    origin: Origin = field(default_factory=Origin)
    derivation: Derivation = field(default_factory=Derivation)
    cards: dict[str, ModelCard] = field(default_factory=dict)
    # What was inferred in reading its `forecasts` and its `truth`.
    findings: dict[str, list[Finding]] = field(default_factory=dict)

    @property
    def is_hub(self) -> bool:
        return self.kind not in ("table", "truth", "derived")

    def is_made_by(self, step: str, options: Options) -> bool:
        """Whether this very call made it."""
        return self.derivation.step == step and self.options == plain(options, NOT_RECORDED)

    @property
    def models(self) -> list[str]:
        return sorted(models_in(self.parts))

    @property
    def inferred(self) -> list[Finding]:
        """The findings that bear on its forecasts, or all if it has none."""
        targets = {part.target_type for part in self.parts}
        recorded = [finding for subject in sorted(self.findings) for finding in self.findings[subject]]
        return [finding for finding in recorded if not targets or finding.concerns(targets)]

    @property
    def rows(self) -> int:
        return sum(part.rows for part in self.parts)

    @property
    def scoreable(self) -> int:
        return sum(part.scoreable for part in self.parts)


@dataclass
class SavedSet:
    """The options that choose a set, and the forecasts that they chose when the store's content was `inputs`."""

    options: dict[str, Any]
    file: StoredFile
    inputs: str
    output_type: str
    rows: int


@dataclass
class ConfigRecord:
    """What a config asked of the store in its last run. The next run undoes what the config no longer asks."""

    baseline: str | None = None
    # Its steps that score, and those that make derived models. Each is a step's name and its options.
    scoring: list[list[Any]] = field(default_factory=list)
    derived: list[list[Any]] = field(default_factory=list)
    # The files and folders that it writes, from the store's folder. They are not read as tables.
    outputs: list[str] = field(default_factory=list)


@dataclass
class Manifest:
    sources: list[Source] = field(default_factory=list)
    sets: dict[str, SavedSet] = field(default_factory=dict)
    # The options of the last `score`, and under `offset` that of the last one on the log scale.
    scoring: dict[str, Any] = field(default_factory=dict)
    # As `ingest --baseline` recorded it: a model, or `none`.
    baseline: str | None = None
    # What every ranking warns of.
    warnings: list[Finding] = field(default_factory=list)
    # A digest of the content that was checked to find them.
    checked_content: str = ""
    # By the config's path from the store's folder.
    configs: dict[str, ConfigRecord] = field(default_factory=dict)
    # The ingested sources before the last ingest that changed any data, without their scores.
    previous: list[Source] = field(default_factory=list)

    def files(self) -> Iterator[StoredFile]:
        for source in self.sources:
            yield from source.tables.values()
            for part in source.parts:
                yield part.file
                yield from (scores.file for scores in part.scores.values())
        yield from (saved.file for saved in self.sets.values())

    def previous_files(self) -> Iterator[StoredFile]:
        return Manifest(self.previous).files()

    def to_json(self) -> str:
        body = json.loads(json.dumps(self, default=_to_record))
        return json.dumps({"format": FORMAT, "checksum": fingerprint(body), **body}, separators=(",", ":")) + "\n"

    @classmethod
    def from_dict(cls, record: Record) -> "Manifest":
        """`record` must be of the current format."""
        return cls(
            sources=[_source(source) for source in record["sources"]],
            sets={name: SavedSet(**_with_file(saved)) for name, saved in record["sets"].items()},
            scoring=record["scoring"],
            baseline=record.get("baseline"),
            warnings=_findings(record["warnings"]),
            checked_content=record.get("checked_content", ""),
            configs={path: ConfigRecord(**config) for path, config in record.get("configs", {}).items()},
            previous=[_source(source) for source in record.get("previous", [])],
        )


def models_in(parts: Iterable[Part]) -> set[str]:
    return {model for part in parts for model in part.models}


def parts_of_days(parts: Iterable[Part], days: Collection[date]) -> list[Part]:
    """Of parts that have forecast dates, those that may hold a round of these days."""
    return [
        part for part in parts if any(part.forecast_dates[0] <= str(day) <= part.forecast_dates[-1] for day in days)
    ]


def _to_record(value: object) -> Record:
    if isinstance(value, Finding):
        return to_record(value)
    return vars(value)


def _source(record: Record) -> Source:
    about = record["about"]
    targets = [Target(**target) for target in about["targets"]]
    peaks = [Peak(**peak) for peak in about.get("peaks", [])]
    origin = record["origin"]
    derivation = record["derivation"]
    return Source(
        name=record["name"],
        kind=record["kind"],
        options=record["options"],
        parts=[_part(part) for part in record["parts"]],
        tables={name: StoredFile(**file) for name, file in record["tables"].items()},
        unit=record["unit"],
        about=Description(**about | {"targets": targets, "peaks": peaks}),
        origin=Origin(**origin | {"calendar": Calendar(**origin.get("calendar", {}))}),
        derivation=Derivation(**derivation | {key: _findings(derivation[key]) for key in ("notes", "warnings")}),
        cards={model: ModelCard(**card) for model, card in record.get("cards", {}).items()},
        findings={subject: _findings(records) for subject, records in record["findings"].items()},
    )


def _part(record: Record) -> Part:
    scores = {scale: Scores(**_with_file(scores)) for scale, scores in record["scores"].items()}
    misses = Misses(*record["misses"]) if record.get("misses") else None
    return replace(Part(**_with_file(record)), scores=scores, misses=misses)


def _with_file(record: Record) -> Record:
    return record | {"file": StoredFile(**record["file"])}


def _findings(records: list[Record]) -> list[Finding]:
    return [from_record(record) for record in records]
