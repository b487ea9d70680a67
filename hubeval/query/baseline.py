"""Which models the others are measured against: the baseline, and the hub's ensemble."""

import re
from collections.abc import Collection

from hubeval.errors import UsageError, some, suggest
from hubeval.notices import note, warn
from hubeval.schema.targets import ModelCard, words_of
from hubeval.store.store import Store


def choose_baseline(store: Store, given: str | None, models: Collection[str]) -> str | None:
    """The model given, else the likeliest. A doubt stops no ranking."""
    everyone = sorted({model for part in store.parts for model in part.models})
    if given in everyone:
        return given
    if given == "none":
        return None
    if given and given != "auto":
        raise UsageError(f"--baseline {given}: there is no such model. {suggest(given, everyone)}")
    if (recorded := store.manifest.baseline) not in (None, "none", *everyone):
        warn(f"the recorded baseline {recorded} is no longer in the store. Record another with `ingest --baseline`.")
        return None
    found = likeliest_baselines(store, models)
    if len(found) > 1:
        warn(
            f"the skill is not scaled, because several models could be the baseline: {some(found, 20)}. Choose with "
            "--baseline MODEL, or once for all with `hubeval ingest --baseline MODEL`."
        )
        return None
    if not found:
        note("There is no baseline. Name one with --baseline.")
        return None
    rivals = not recorded and found[0] != store.about.baseline and sum("baseline" in m.lower() for m in models) > 1
    note(f"The baseline is {found[0]}." + " To choose another: --baseline MODEL." * rivals)
    return found[0]


def likeliest_baselines(store: Store, models: Collection[str]) -> list[str]:
    """The one that is recorded, or that the hub's config names; else as their names show."""
    everyone = {model for part in store.parts for model in part.models}
    if known := store.manifest.baseline or (store.about.baseline in everyone and store.about.baseline):
        return sorted({known} & everyone)
    return named_baselines(store, models)


def named_baselines(store: Store, models: Collection[str]) -> list[str]:
    """Of the `models` that are called a baseline, those of the hub's own team, and of these the one that is called
    nothing else."""
    cards, derived, teams = store.cards, store.derived_models, _own_teams(store)

    def standing(model: str) -> tuple[bool, ...]:
        team, _, name = model.lower().rpartition("-")
        return "baseline" in model.lower(), model not in derived, team in teams, name == "baseline"

    described = {model for model in models if "baseline" in cards.get(model, ModelCard()).name.lower()}
    named = [m for m in sorted(models) if standing(m)[0] or (m in described and standing(m)[2])]
    return [model for model in named if standing(model) == max(map(standing, named))]


def choose_ensemble(store: Store, given: str | None, models: Collection[str]) -> str | None:
    """The model given, else the likeliest."""
    everyone = sorted({model for part in store.parts for model in part.models})
    if given and given not in (*everyone, "none", "auto"):
        raise UsageError(f"--ensemble {given}: there is no such model. {suggest(given, everyone)}")
    if given and given != "auto":
        return given if given in everyone else None
    found = likeliest_ensembles(store, models)
    if len(found) > 1:
        note(f"Several models could be the hub's ensemble: {some(found)}. Name one with --ensemble MODEL.")
    elif found:
        note(f"The hub's ensemble is {found[0]}. To choose another: --ensemble MODEL.")
    return found[0] if len(found) == 1 else None


def likeliest_ensembles(store: Store, models: Collection[str]) -> list[str]:
    """The one that the hub's config names. Else the ensembles of the hub's own team, and of these the one that is
    called nothing else. A team's ensemble of its own models is not the hub's."""
    if store.about.ensemble in models:
        return [str(store.about.ensemble)]
    cards, derived, teams = store.cards, store.derived_models, _own_teams(store) | {""}
    teams |= {model.lower().rpartition("-")[0] for model in likeliest_baselines(store, models)}

    def standing(model: str) -> tuple[bool, ...]:
        team, _, name = model.lower().rpartition("-")
        made_of_others = cards.get(model, ModelCard()).ensemble_of_hub_models
        is_ensemble = made_of_others or ("ensemble" in name and made_of_others is None) or name == "ensemble"
        return is_ensemble and team in teams and model not in derived, name == "ensemble", "ensemble" in name

    named = [model for model in sorted(models) if standing(model)[0]]
    return [model for model in named if standing(model) == max(map(standing, named))]


def _own_teams(store: Store) -> set[str]:
    """Those that are called a hub, or are called as the hub is, in their models' names or in their metadata."""
    names = [name for source in store.ingested for name in (source.about.title, *source.about.aliases) if name]
    spelled = ["".join(words_of(name)) for name in names]
    cards, own = store.cards, set()
    for model in (model for source in store.ingested if source.is_hub for model in source.models):
        team, card = model.lower().rpartition("-")[0], cards.get(model, ModelCard())
        short, long = "".join(words_of(team)), "".join(words_of(card.team))
        in_name = any(short in words_of(name) for name in names) or (len(short) > 4 and short in " ".join(spelled))
        if re.search(r"hub($|_)", team) or in_name or long in spelled or "hub" in words_of(card.team):
            own.add(team)
    return own
