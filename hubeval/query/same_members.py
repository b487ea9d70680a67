"""An ensemble leaves out the hub's own models, which are inferred from names, metadata and the recorded baseline.

The store only sees that one of those has changed. Whether the same models are left out is settled here.
"""

from typing import Any

from hubeval.options.base import build
from hubeval.options.derive import EnsembleOptions
from hubeval.query.hub_models import evident_hub_models, hub_models, not_asked_for
from hubeval.store.contents import MEMBER_FACTS
from hubeval.store.manifest import Source
from hubeval.store.store import Store

# Among an ensemble's facts: the hub's own models that it left out. The first ingest that makes it matter adds them.
_LEFT_OUT = "left out"
# In `Derivation.setting`, the models that were left out though not evidently the hub's own start here.
_FIRST_EXCLUDED = 4


class SameMembers:
    """Made before an ingest. Afterwards, an ensemble is stale for its members only if a new one would have others."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.left_out: dict[str, list[str]] = {}
        for source in store.derived:
            if _LEFT_OUT in source.derivation.facts:
                self.left_out[source.name] = source.derivation.facts[_LEFT_OUT]
            elif source.derivation.step == "ensemble" and not store.why_changed(source):
                evident = _not_members(source, evident_hub_models(store))
                self.left_out[source.name] = sorted({*evident, *source.derivation.setting[_FIRST_EXCLUDED:]})

    def finish(self) -> None:
        for source in self.store.derived:
            if source.name in self.left_out:
                self._settle(source, self.left_out[source.name])

    def _settle(self, ensemble: Source, left_out: list[str]) -> None:
        derivation = ensemble.derivation
        has_same_members = left_out == _not_members(ensemble, hub_models(self.store))
        cause = self.store.why_changed(ensemble)
        if has_same_members and not cause:
            return
        derivation.facts[_LEFT_OUT] = left_out
        if cause == "data":
            return  # The members are settled if the data comes back.
        if has_same_members:
            facts_now = self.store.facts(ensemble)
            derivation.facts |= {name: facts_now[name] for name in MEMBER_FACTS}
            derivation.setting[_FIRST_EXCLUDED:] = sorted(set(left_out) - evident_hub_models(self.store))
        else:
            # An earlier release may have inferred other models from the same names, so these alone cannot show it.
            derivation.facts["names"] = None


def _not_members(ensemble: Source, models: set[str]) -> list[str]:
    choosing: dict[str, Any] = {key: ensemble.options[key] for key in ("where", "include") if key in ensemble.options}
    options = build(EnsembleOptions, choosing)
    return sorted(not_asked_for(models, options.include, options.named("model")))
