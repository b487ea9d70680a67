"""What a store holds, as far as its manifest alone can say."""

from collections.abc import Callable, Collection, Iterable
from functools import cache, cached_property
from typing import Any

from hubeval.digests import file_digest, tree_digest
from hubeval.options.derive import DESIGNATED, MEMBERS_FRAME
from hubeval.schema.columns import METADATA_NAMES, MODEL_FLAGS, UNIT
from hubeval.schema.conditions import parse_condition
from hubeval.schema.targets import Description, ModelCard
from hubeval.store.manifest import Manifest, Part, Source, fingerprint

# The facts from which the hub's own models are inferred.
MEMBER_FACTS = ("own models", "made of others", "names")
# The facts that are also in the digest of a derived source's inputs, beside the ingested data.
_INPUT_FACTS = ("uses", "set", "anomalies")
# The field of a model's metadata behind each column. `team_abbr` comes from the model's name.
_CARD_FIELDS = ("team", *MODEL_FLAGS)


class Contents:
    manifest: Manifest
    # The names of derived sources that count neither as current nor as stale, because a later step will make them.
    withheld: Collection[str] = ()

    @property
    def ingested(self) -> list[Source]:
        return [source for source in self.manifest.sources if source.kind != "derived"]

    @property
    def ingested_parts(self) -> list[Part]:
        return [part for source in self.ingested for part in source.parts]

    @property
    def derived(self) -> list[Source]:
        """Every derived source, stale or not, oldest first."""
        return [source for source in self.manifest.sources if source.kind == "derived"]

    @property
    def stale(self) -> list[Source]:
        """The derived sources whose inputs have changed since they were made."""
        causes = self.causes_of_staleness
        return [source for source in self.derived if source.name in causes]

    @property
    def causes_of_staleness(self) -> dict[str, str]:
        """By the name of each stale source. `wording/staleness.py` lists the causes."""
        causes: dict[str, str] = {}
        for source in self.derived:
            if cause := self.why_changed(source):
                causes[source.name] = cause
            elif any(name in causes for name in source.derivation.uses):
                causes[source.name] = "uses"
        return {name: cause for name, cause in causes.items() if name not in self.withheld}

    @property
    def stale_models(self) -> dict[str, list[str]]:
        """By cause."""
        causes = self.causes_of_staleness
        models: dict[str, list[str]] = {}
        for source in self.derived:
            if source.name in causes:
                models.setdefault(causes[source.name], []).extend(source.models)
        return models

    def why_changed(self, derived: Source) -> str | None:
        """The first of its own inputs and facts that is not as it was, if any."""
        recorded = derived.derivation.facts
        now = self.facts(derived)
        changed = [name for name in now if name in recorded and now[name] != recorded[name]]
        for name in changed:
            if name in _INPUT_FACTS:
                return name
        if derived.derivation.inputs != self.inputs_of(derived):
            return "data"
        if not changed:
            return None
        # The name of any other fact starts with its cause.
        return "members" if changed[0] in MEMBER_FACTS else changed[0].split()[0]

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
            facts |= self._facts_of_members(derived.options.get("members"))
        if settings := self.chosen_by(derived.options):
            facts["chosen by"] = fingerprint(settings)
        return facts | self._input_facts(derived)

    def _facts_of_members(self, members: str | None) -> dict[str, str]:
        """Of what `--members` names."""
        if members == DESIGNATED:
            present = {model for source in self.ingested for model in source.models}
            cards = {model: card for model, card in self.cards.items() if model in present and card.designated}
            return {"designations": fingerprint({model: card.designated_targets for model, card in cards.items()})}
        if members and members != MEMBERS_FRAME:
            return {"list": self._tree_digest(members)}
        return {}

    @cached_property
    def _tree_digest(self) -> Callable[[str], str]:
        """A folder of lists is read once, however often it is asked which sources are stale."""
        return cache(tree_digest)

    def _input_facts(self, derived: Source) -> dict[str, str]:
        """Digests of those of its inputs that are not ingested data."""
        facts = {}
        if uses := derived.derivation.uses:
            facts["uses"] = fingerprint(_paths(source for source in self.derived if source.name in uses))
        recipes = self.set_recipes(derived.options.get("set"))
        if derived.options.get("set"):
            facts["set"] = fingerprint([recipes, *map(self.chosen_by, recipes)])
        if paths := [options["anomalies"] for options in (derived.options, *recipes) if options.get("anomalies")]:
            facts["anomalies"] = fingerprint(list(map(file_digest, paths)))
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
            lacking = self._input_facts(source).keys() - source.derivation.facts.keys()
            if lacking and source.derivation.inputs == self.inputs_of(source):
                source.derivation.facts |= self._input_facts(source)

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
        left_out = {*self.causes_of_staleness, *self.withheld}
        return [source for source in self.manifest.sources if source.name not in left_out]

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
    def lists_unscored(self) -> bool:
        """Whether a hub lists locations and dates that it does not score."""
        return any("unscored" in source.tables for source in self.ingested)

    @property
    def log_offset(self) -> float:
        """The x + offset of the log scale, as last scored."""
        return self.manifest.scoring.get("offset", 1.0)

    def inputs(self, derived: Iterable[str] = (), saved_set: str | None = None, anomalies: str | None = None) -> str:
        """A digest of everything that was ingested, of the named derived sources, of how a set is chosen, and of
        the user's files of anomalies that went into either."""
        sources = [*self.ingested, *(source for source in self.derived if source.name in set(derived))]
        recipes = self.set_recipes(saved_set)
        anomaly_files = [path for path in (anomalies, *(recipe.get("anomalies") for recipe in recipes)) if path]
        settings = [setting for recipe in recipes for setting in self.chosen_by(recipe)]
        return fingerprint([_paths(sources), recipes, *map(file_digest, anomaly_files), *settings])

    def set_recipes(self, name: str | None) -> list[dict[str, Any]]:
        """The options of a saved set, and then those of the sets that it was chosen from."""
        recipes: list[dict[str, Any]] = []
        while name in self.manifest.sets and len(recipes) <= len(self.manifest.sets):
            recipes.append(self.manifest.sets[name].options)
            name = recipes[-1].get("set")
        return recipes

    def chosen_by(self, options: dict[str, Any]) -> list[Any]:
        """What the conditions among these options depend on, besides the store's files."""
        named = {parse_condition(text).column for text in options.get("where", ())}
        inferred = named - {name for source in self.ingested for part in source.parts for name in part.columns}
        settings: list[Any] = []
        columns = {METADATA_NAMES.get(name, name) for name in inferred}
        cards = self.cards
        models = sorted({model for source in self.ingested for model in source.models})
        for name in _CARD_FIELDS:
            if name in columns:
                settings.append({model: getattr(cards.get(model, ModelCard()), name) for model in models})
        if "location_kind" in inferred and "location" in self.about.totals:
            settings.append(self.about.totals["location"])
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
            totals={column: total for about in reversed(descriptions) for column, total in about.totals.items()},
            first_round=next((about.first_round for about in descriptions if about.first_round), None),
            peaks=[peak for about in descriptions for peak in about.peaks],
        )

    @property
    def cards(self) -> dict[str, ModelCard]:
        return {model: card for source in reversed(self.ingested) for model, card in source.cards.items()}

    def is_whole(self, output_type: str, target_type: str) -> bool:
        """Whether all the ingested forecasts of that kind hold whole numbers only."""
        parts = (part for source in self.ingested for part in source.parts)
        flags = [part.whole for part in parts if (part.output_type, part.target_type) == (output_type, target_type)]
        return bool(flags) and all(flags)


def _paths(sources: Iterable[Source]) -> list[str]:
    """Of the files that hold the sources' data."""
    paths = []
    for source in sources:
        paths += [part.file.path for part in source.parts]
        paths += [file.path for name, file in source.tables.items() if name != "index"]
    return sorted(paths)
