"""`complete-set`: choose forecasts that can be compared like for like, and save the choice."""

from hubeval.errors import UsageError
from hubeval.notices import say
from hubeval.options.compare import CompleteSetOptions
from hubeval.output.result import Result
from hubeval.query import sets
from hubeval.store.store import Store, writing
from hubeval.wording.findings import query as findings

# The columns whose distinct values are counted, and the name of each count.
_SIZES = {"model": "n_models", "location": "n_locations", "forecast_date": "n_dates", "horizon": "n_horizons"}


def complete_set(options: CompleteSetOptions) -> Result:
    with writing(options.store) as store:
        _require_no_circle(store, options)
        output_type, choice = sets.choose(store, options)
        sets.save(store, options, output_type, choice.forecasts)
    say(findings.set_saved(options.name, output_type, choice.forecasts.height))
    for (target,), forecasts in choice.forecasts.sort("target_type").group_by("target_type", maintain_order=True):
        sizes = {size: forecasts[column].n_unique() for column, size in _SIZES.items() if column in forecasts.columns}
        say(findings.set_size(str(target), **sizes))
    return Result(choice.steps, account=True)


def _require_no_circle(store: Store, options: CompleteSetOptions) -> None:
    parent = options.set
    while parent in store.manifest.sets:
        parent = store.manifest.sets[parent].options.get("set")
        if parent == options.name:
            raise UsageError(f"the set {options.set} is made from {options.name}. Give the new set another --name.")
