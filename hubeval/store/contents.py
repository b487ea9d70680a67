"""What a store holds, as far as its manifest alone can say."""

from collections.abc import Iterable
from typing import Any

from hubeval.digests import file_digest
from hubeval.schema.columns import METADATA_NAMES, MODEL_COLUMNS, UNIT
from hubeval.schema.conditions import parse_condition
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
            uses_stale = any(other.name in source.derivation.uses for other in stale)
            if uses_stale or self._has_changed_inputs(source):
                stale.append(source)
        return stale

    def _has_changed_inputs(self, derived: Source) -> bool:
        if derived.derivation.inputs != self.inputs_of(derived):
            return True
        now = self.facts(derived)
        return any(name in now and now[name] != recorded for name, recorded in derived.derivation.facts.items())

    def facts(self, derived: Source) -> dict[str, Any]:
        """What a derived source would now take from the hub's config and metadata, as JSON values."""
        about = self.about
        targets = [about.target(name) for name in sorted({part.target_type for part in derived.parts})]
        unit = sorted({name for source in self.ingested if source.parts for name in source.unit})
        facts: dict[str, Any] = {"unit": unit, "lags": about.lags}
        for target in targets:
            facts[f"bounds of {target.name}"] = [target.minimum, target.maximum]
            facts[f"kind of {target.name}"] = target.kind
        if derived.derivation.step == "ensemble":
            facts |= {"own models": self.named_models, "made of others": self.made_of_others}
            facts["names"] = self._digest_of_names()
        if settings := self._chosen_by(derived.options):
            facts["chosen by"] = fingerprint(settings)
        return facts

    def _digest_of_names(self) -> str:
        """Of all else from which the hub's own models are inferred: what the hub and its teams call themselves."""
        hub_names = [[source.about.title, *source.about.aliases] for source in self.ingested]
        present = {model for source in self.ingested for model in source.models}
        cards = {
            model: [card.team, card.name, card.ensemble_of_hub_models]
            for model, card in self.cards.items()
            if model in present
        }
        return fingerprint([hub_names, cards, self.manifest.baseline == "none"])

    def record_missing_facts(self) -> None:
        """A derived source of an earlier format has none. It was made with the unit, the bounds and the hub's
        own models that its manifest holds."""
        for source in self.derived:
            if not source.derivation.facts:
                source.derivation.facts = {
                    name: fact
                    for name, fact in self.facts(source).items()
                    if name.startswith(("unit", "bounds", "own"))
                }

    @property
    def named_models(self) -> list[str]:
        """The baselines and ensembles that a config names, or that `ingest --baseline` recorded."""
        named = [name for source in self.ingested for name in (source.about.baseline, source.about.ensemble)]
        return sorted({name for name in (*named, self.manifest.baseline) if name and name != "none"})

    @property
    def made_of_others(self) -> list[str]:
        """The models whose metadata says that they are made of the hub's models."""
        present = {model for source in self.ingested for model in source.models}
        return sorted(model for model, card in self.cards.items() if card.ensemble_of_hub_models and model in present)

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
        recipes = self.set_recipes(saved_set)
        anomaly_files = [path for path in (anomalies, *(recipe.get("anomalies") for recipe in recipes)) if path]
        settings = [setting for recipe in recipes for setting in self._chosen_by(recipe)]
        return fingerprint([sorted(file.path for file in files), recipes, *map(file_digest, anomaly_files), *settings])

    def set_recipes(self, name: str | None) -> list[dict[str, Any]]:
        """The options of a saved set, and then those of the sets that it was chosen from."""
        recipes: list[dict[str, Any]] = []
        while name in self.manifest.sets and len(recipes) <= len(self.manifest.sets):
            recipes.append(self.manifest.sets[name].options)
            name = recipes[-1].get("set")
        return recipes

    def _chosen_by(self, options: dict[str, Any]) -> list[Any]:
        """What the conditions among these options depend on, besides the store's files."""
        named = {parse_condition(text).column for text in options.get("where", ())}
        inferred = named - {name for source in self.ingested for part in source.parts for name in part.columns}
        settings: list[Any] = []
        if inferred & {*MODEL_COLUMNS, *METADATA_NAMES}:
            cards = self.cards.items()
            settings.append({model: [card.team, card.designated, card.ensemble_of_hub_models] for model, card in cards})
        if "trend" in inferred:
            settings.append([self.log_offset, self.about.lags])
        return settings

    def has_current_set(self, name: str) -> bool:
        """Whether the saved set was chosen from the data as it is now."""
        return self.manifest.sets[name].inputs == self.inputs(saved_set=name)

    def inputs_of(self, derived: Source) -> str:
        return self.inputs(derived.derivation.uses, derived.options.get("set"), derived.options.get("anomalies"))

    @property
    def about(self) -> Description:
        """The ingested sources as one. The first that names a title, a baseline or a target has the say."""
        descriptions = [source.about for source in self.ingested]
        return Description(
            title=next((about.title for about in descriptions if about.title), None),
            baseline=next((about.baseline for about in descriptions if about.baseline), None),
            ensemble=next((about.ensemble for about in descriptions if about.ensemble), None),
            lags=next((about.lags for about in descriptions if about.lags), {}),
            targets=[target for about in descriptions for target in about.targets],
            weekly=any(about.weekly for about in descriptions),
        )

    @property
    def cards(self) -> dict[str, ModelCard]:
        return {model: card for source in reversed(self.ingested) for model, card in source.cards.items()}

    def is_whole(self, output_type: str, target_type: str) -> bool:
        """Whether all the ingested forecasts of that kind hold whole numbers only."""
        parts = (part for source in self.ingested for part in source.parts)
        flags = [part.whole for part in parts if (part.output_type, part.target_type) == (output_type, target_type)]
        return bool(flags) and all(flags)
