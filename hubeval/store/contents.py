"""What a store holds, as far as its manifest alone can say."""

from collections.abc import Iterable
from typing import Any

from hubeval.digests import file_digest
from hubeval.schema.columns import UNIT
from hubeval.schema.targets import Description, ModelCard
from hubeval.store.manifest import Manifest, Part, Source, fingerprint


class Contents:
    manifest: Manifest

    @property
    def ingested(self) -> list[Source]:
        return [source for source in self.manifest.sources if source.kind != "derived"]

    @property
    def derived(self) -> list[Source]:
        """Every derived source, stale or not, oldest first."""
        return [source for source in self.manifest.sources if source.kind == "derived"]

    @property
    def stale(self) -> list[Source]:
        """The derived sources whose inputs have changed since they were made."""
        stale: list[Source] = []
        for source in self.derived:
            uses = source.derivation.uses
            inputs = self.inputs(uses, *map(source.options.get, ("set", "anomalies")))
            if source.derivation.inputs != inputs or any(other.name in uses for other in stale):
                stale.append(source)
        return stale

    @property
    def current(self) -> list[Source]:
        """The sources whose forecasts may be served."""
        stale = {source.name for source in self.stale}
        return [source for source in self.manifest.sources if source.name not in stale]

    @property
    def derived_models(self) -> list[str]:
        return [model for source in self.current if source.kind == "derived" for model in source.models]

    @property
    def parts(self) -> list[Part]:
        return [part for source in self.current for part in source.parts]

    @property
    def unit(self) -> list[str]:
        """The columns on which two models' forecasts of one output type pair up."""
        sources = [source for source in self.ingested if source.parts] or self.current
        names = {name for source in sources for name in source.unit}
        return [name for name in UNIT if name in names] + sorted(names - set(UNIT))

    @property
    def log_offset(self) -> float:
        """The x + offset of the log scale, as last scored."""
        return self.manifest.scoring.get("offset", 1.0)

    def inputs(self, derived: Iterable[str] = (), saved_set: str | None = None, anomalies: str | None = None) -> str:
        """A digest of everything that was ingested, of the named derived sources, of how a set is chosen, and of
        the user's files of anomalies that went into either."""
        sources = [*self.ingested, *(source for source in self.derived if source.name in set(derived))]
        files = [part.file for source in sources for part in source.parts]
        files += [file for source in sources for name, file in source.tables.items() if name != "index"]
        recipes: list[dict[str, Any]] = []
        while saved_set in self.manifest.sets and len(recipes) <= len(self.manifest.sets):
            recipes.append(self.manifest.sets[saved_set].options)
            saved_set = recipes[-1].get("set")
        lists = [path for path in (anomalies, *(recipe.get("anomalies") for recipe in recipes)) if path]
        return fingerprint([sorted(file.path for file in files), recipes, *map(file_digest, lists)])

    @property
    def about(self) -> Description:
        """The ingested sources as one. The first that names a title, a baseline or a target has the say."""
        each = [source.about for source in self.ingested]
        return Description(
            title=next(filter(None, (own.title for own in each)), None),
            baseline=next(filter(None, (own.baseline for own in each)), None),
            targets=[target for own in each for target in own.targets],
            weekly=any(own.weekly for own in each),
        )

    @property
    def cards(self) -> dict[str, ModelCard]:
        return {model: card for source in reversed(self.ingested) for model, card in source.cards.items()}

    def is_whole(self, output_type: str, target_type: str) -> bool:
        """Whether all the ingested forecasts of that kind hold whole numbers only."""
        parts = (part for source in self.ingested for part in source.parts)
        flags = [part.whole for part in parts if (part.output_type, part.target_type) == (output_type, target_type)]
        return bool(flags) and all(flags)
