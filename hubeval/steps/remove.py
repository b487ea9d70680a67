"""`remove`: take derived models, sets or sources out of the store."""

from collections.abc import Collection, Sequence

from hubeval.derive.saving import remove_derived
from hubeval.errors import UsageError, suggest
from hubeval.ingestion.plausibility import lasting_warnings
from hubeval.ingestion.refresh import Refresh
from hubeval.notices import say
from hubeval.options.data import RemoveOptions
from hubeval.output.result import Result
from hubeval.query.score_cache import update_declared_scores
from hubeval.store.store import writing
from hubeval.wording.findings import ingestion as findings


def remove(options: RemoveOptions) -> Result:
    with writing(options.store) as store:
        derived = [model for source in store.derived for model in source.models]
        _require(options.model, derived, "--model", "derived model")
        _require(options.set, store.manifest.sets, "--set", "set")
        _require(options.source, [source.name for source in store.ingested], "--source", "source")
        for name, saved in store.manifest.sets.items():
            if saved.options.get("set") in options.set and name not in options.set:
                raise UsageError(f"the set {name} is made from {saved.options['set']}. Remove both, or neither.")
        models = derived if options.derived else list(options.model)
        refresh = Refresh(store, None)
        remove_derived(store, models)
        store.manifest.sets = {name: saved for name, saved in store.manifest.sets.items() if name not in options.set}
        store.manifest.sources = [
            source for source in store.manifest.sources if source.kind == "derived" or source.name not in options.source
        ]
        store.manifest.previous = [source for source in store.manifest.previous if source.name not in options.source]
        refresh.follow_up()
        refresh.finish()
        if options.source:
            store.manifest.warnings = lasting_warnings(store)
            store.manifest.checked_content = ""
        update_declared_scores(store)
    say(findings.removed_from_store(models, list(options.set), list(options.source)))
    return Result()


def _require(names: Sequence[str], existing: Collection[str], flag: str, noun: str) -> None:
    for name in names:
        if name not in existing:
            raise UsageError(f"{flag} {name}: the store has no such {noun}. {suggest(name, existing)}")
