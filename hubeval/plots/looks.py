"""How each of a store's models looks, in any picture."""

from hubeval.plots.charts.palette import Look, looks_for
from hubeval.query.hub_models import likeliest_baselines
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts


def model_looks(store: Store) -> dict[str, Look]:
    """They depend on the store alone, never on a selection. The models with the most forecasts get solid lines."""
    rows = scan_forecasts(store, store.parts).group_by("model").len().collect().rows() if store.parts else []
    n_forecasts = dict(rows)
    derived = set(store.derived_models)
    models = sorted(n_forecasts, key=lambda model: (model in derived, -n_forecasts[model], model))
    baselines = likeliest_baselines(store, [model for model in models if model not in derived])
    grey = baselines[0] if len(baselines) == 1 else None
    return looks_for(models, grey, recalibrated(store))


def recalibrated(store: Store) -> dict[str, str]:
    """The raw model of each that `postprocess` made."""
    sources = (source for source in store.current if source.derivation.suffix)
    return {model: model.removesuffix(source.derivation.suffix) for source in sources for model in source.models}
