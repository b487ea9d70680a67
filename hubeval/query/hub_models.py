"""Which models are the hub's own: its baseline, its ensemble, and the others that are no team's entry."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from hubeval.errors import suggest
from hubeval.notices import say
from hubeval.options.base import OptionError
from hubeval.schema.targets import ModelCard, words_of
from hubeval.store.manifest import models_in
from hubeval.store.store import Store
from hubeval.wording.findings import hub_models as findings

# What else a baseline is called. A team's entry may be called so too, so such a model is only suggested.
_SIMPLE = re.compile("(?i)persistence|naive|flatline|random_?walk|climatolog")


def choose_baseline(store: Store, given: str | None, models: Collection[str]) -> str | None:
    """The model given, else the likeliest of `models`. None if there is none, or if several are equally likely."""
    stored = models_in(store.parts)
    if given in stored:
        return given
    if given == "none":
        return None
    if given and given != "auto":
        raise OptionError("baseline", f"--baseline {given}: there is no such model. {suggest(given, stored)}")
    recorded = store.manifest.baseline
    if recorded and recorded != "none" and recorded not in stored:
        say(findings.recorded_baseline_missing(recorded))
        return None
    candidates = likeliest_baselines(store, models)
    if len(candidates) > 1:
        say(findings.baseline_ambiguous(candidates))
        return None
    if not candidates:
        simple = sorted(model for model in models if _SIMPLE.search(model) and model not in store.derived_models)
        say(findings.baseline_not_named(simple) if simple else findings.no_baseline())
        return None
    baseline = candidates[0]
    is_named = baseline in (recorded, store.about.baseline)
    has_rival = any("baseline" in model.lower() for model in models if model != baseline)
    if has_rival and not is_named:
        say(findings.baseline_inferred(baseline))
    else:
        say(findings.baseline_known(baseline))
    return baseline


def likeliest_baselines(store: Store, models: Collection[str]) -> list[str]:
    """The baseline that is recorded, else the one that the hub's config names, else `named_baselines`."""
    stored = models_in(store.parts)
    if store.manifest.baseline:
        return sorted({store.manifest.baseline} & stored)
    if store.about.baseline and store.about.baseline in stored:
        return [store.about.baseline]
    return named_baselines(store, models)


def named_baselines(store: Store, models: Collection[str]) -> list[str]:
    """The likeliest of the `models` that are called a baseline.

    An ingested model goes before a derived one, then the hub's team before others, then the plain name TEAM-baseline.
    """
    cards = store.cards
    derived = store.derived_models
    hub_teams = _hub_teams(store)
    likelihood = {}
    for model in models:
        by_name = "baseline" in model.lower()
        by_metadata = "baseline" in cards.get(model, ModelCard()).name.lower()
        of_hub_team = team_of(model) in hub_teams
        if by_name or (by_metadata and of_hub_team):
            likelihood[model] = (by_name, model not in derived, of_hub_team, _short_name(model) == "baseline")
    return _likeliest(likelihood)


def choose_ensemble(store: Store, given: str | None, models: Collection[str]) -> str | None:
    """The model given, else the likeliest of `models`. None if there is none, or if several are equally likely."""
    stored = models_in(store.parts)
    if given and given not in (*stored, "none", "auto"):
        raise OptionError("ensemble", f"--ensemble {given}: there is no such model. {suggest(given, stored)}")
    if given and given != "auto":
        return given if given in stored else None
    candidates = likeliest_ensembles(store, models)
    if len(candidates) > 1:
        say(findings.hub_ensemble_ambiguous(candidates))
    if not candidates and (unclaimed := _ensembles_of_unknown_hub(store, models)):
        say(findings.hub_ensemble_not_named(unclaimed))
    if len(candidates) != 1:
        return None
    ensemble = candidates[0]
    cards = store.cards
    others = set(models) - {ensemble, *store.derived_models}
    has_rival = any(_is_ensemble(model, cards) for model in others)
    if has_rival and ensemble != store.about.ensemble:
        say(findings.hub_ensemble_inferred(ensemble))
    else:
        say(findings.hub_ensemble_known(ensemble))
    return ensemble


def likeliest_ensembles(store: Store, models: Collection[str]) -> list[str]:
    """The ensemble that the hub's config names. Else those of the hub's team or the baseline's, and of these the
    plain name TEAM-ensemble. Another team's ensemble of its own models is not the hub's."""
    if store.about.ensemble in models:
        return [str(store.about.ensemble)]
    cards = store.cards
    derived = store.derived_models
    baseline_teams = {team_of(model) for model in likeliest_baselines(store, models)}
    teams = _hub_teams(store) | baseline_teams | {""}
    likelihood = {}
    for model in models:
        if _is_ensemble(model, cards) and team_of(model) in teams and model not in derived:
            name = _short_name(model)
            likelihood[model] = (name == "ensemble", "ensemble" in name)
    return _likeliest(likelihood)


def _ensembles_of_unknown_hub(store: Store, models: Collection[str]) -> list[str]:
    """Where nothing tells which team is the hub's, any ensemble could be its own."""
    if not any(source.is_hub for source in store.ingested) or _hub_teams(store):
        return []
    cards = store.cards
    return sorted(model for model in models if _is_ensemble(model, cards) and model not in store.derived_models)


def hub_models(store: Store) -> set[str]:
    """The ingested models that are the hub's own, or are made of the hub's models. No ensemble takes them unasked.

    They include whichever models `status` and `leaderboard` take for the baseline and for the hub's ensemble.
    """
    return evident_hub_models(store) | _inferred_hub_models(store)


def organisers_models(store: Store) -> set[str]:
    """`hub_models`, and any other model of the hub's own team."""
    teams = _hub_teams(store)
    return hub_models(store) | {model for model in ingested_models(store) if team_of(model) in teams}


def hubs_ensembles(store: Store) -> set[str]:
    """Those of `hub_models` that are the hub's own ensembles. A team's ensemble of the hub's models is none."""
    cards = store.cards
    named = store.about.ensemble
    own = _named_hub_models(store) | _inferred_hub_models(store)
    return {model for model in own if model == named or _is_ensemble(model, cards)}


def not_asked_for(models: set[str], include: Collection[str], named: Collection[str]) -> set[str]:
    """Those of the hub's own `models` that neither --include nor --where names."""
    if "hub" in include:
        return set()
    return models - {*include, *named}


def evident_hub_models(store: Store) -> set[str]:
    """Those of `hub_models` that follow from the models' names, `store.named_models` and `store.made_of_others`."""
    return _named_hub_models(store) | set(store.made_of_others)


def _named_hub_models(store: Store) -> set[str]:
    """Those that follow from the models' names and `store.named_models`.

    They are the named models, every model of a team such as COVIDhub, and the other baselines and ensembles of their
    teams. If no model is named, TEAM-baseline counts as named.
    """
    models = ingested_models(store)
    named = set(store.named_models)

    def first_word(model: str) -> str:
        return model.split("-")[0].lower()

    evident = models & named
    evident |= {model for model in models if _is_called_hub(first_word(model))}
    evident |= {model for model in models if model.lower() in ("baseline", "ensemble")}
    if not named:
        evident |= {model for model in models if model.lower().endswith("-baseline")}
    teams = {first_word(model) for model in evident | named}
    of_their_teams = {model for model in models if first_word(model) in teams}
    evident |= {model for model in of_their_teams if re.search("ensemble|baseline", model.lower())}
    return evident


def _inferred_hub_models(store: Store) -> set[str]:
    """The likeliest baselines and ensembles. If they are of the hub's team, also its other baselines and ensembles."""
    ingested = ingested_models(store)
    scoreable_by_target: dict[str, set[str]] = defaultdict(set)
    for source in store.ingested:
        for part in source.parts:
            if part.scoreable:
                scoreable_by_target[part.target_type].update(part.models)
    scoreable = set().union(*scoreable_by_target.values())

    # `status` chooses among all models, and `leaderboard` among those that can be scored.
    baselines = {*likeliest_baselines(store, ingested), *likeliest_baselines(store, scoreable)}
    ensembles = {*likeliest_ensembles(store, ingested), *likeliest_ensembles(store, scoreable)}
    inferred = baselines | ensembles

    # A target that the baseline does not forecast has another of the same team.
    baseline_teams = {team_of(model) for model in baselines}
    for models in scoreable_by_target.values():
        if not models & baselines:
            inferred.update(named_baselines(store, [model for model in models if team_of(model) in baseline_teams]))

    cards = store.cards
    teams = _hub_teams(store) & {team_of(model) for model in inferred}
    for model in ingested:
        if team_of(model) in teams and ("baseline" in model.lower() or _is_ensemble(model, cards)):
            inferred.add(model)
    return inferred & ingested


def _hub_teams(store: Store) -> set[str]:
    """The teams that are called a hub, or are called as the hub is, in their models' names or in their metadata."""
    hub_names = [name for source in store.ingested for name in (source.about.title, *source.about.aliases) if name]
    hub_words = {word for name in hub_names for word in words_of(name)}
    joined_hub_names = ["".join(words_of(name)) for name in hub_names]
    cards = store.cards
    teams = set()
    for model in {model for source in store.ingested if source.is_hub for model in source.models}:
        team = team_of(model)
        abbreviation = "".join(words_of(team))
        full_name = words_of(cards.get(model, ModelCard()).team)
        if (
            _is_called_hub(team)
            or "hub" in full_name
            or abbreviation in hub_words
            or (len(abbreviation) > 4 and any(abbreviation in name for name in joined_hub_names))
            or "".join(full_name) in joined_hub_names
        ):
            teams.add(team)
    return teams


def _is_called_hub(team: str) -> bool:
    """Whether "hub" ends a word of its name, as in covidhub and covidhub_cdc."""
    return re.search(r"hub($|_)", team) is not None


def _is_ensemble(model: str, cards: Mapping[str, ModelCard]) -> bool:
    """Whether it is an ensemble of the hub's models. Its metadata decides, unless it is called TEAM-ensemble."""
    name = _short_name(model)
    if name == "ensemble":
        return True
    declared = cards.get(model, ModelCard()).ensemble_of_hub_models
    return "ensemble" in name if declared is None else declared


def _likeliest(likelihood: Mapping[str, tuple[bool, ...]]) -> list[str]:
    highest = max(likelihood.values(), default=None)
    return sorted(model for model in likelihood if likelihood[model] == highest)


def team_of(model: str) -> str:
    """In lower case. Empty if the model is not called TEAM-NAME."""
    return model.lower().rpartition("-")[0]


def _short_name(model: str) -> str:
    return model.lower().rpartition("-")[2]


def ingested_models(store: Store) -> set[str]:
    return {model for source in store.ingested for model in source.models}
