"""`complete-set`: choose forecasts that can be compared like for like, and save the choice."""

import polars as pl

from hubeval.errors import UsageError
from hubeval.notices import count, note
from hubeval.options.compare import CompleteSetOptions
from hubeval.output.result import Result
from hubeval.query import sets
from hubeval.store.store import writing


def complete_set(options: CompleteSetOptions) -> Result:
    with writing(options.store) as store:
        parent = options.set
        while parent in store.manifest.sets:
            parent = store.manifest.sets[parent].options.get("set")
            if parent == options.name:
                raise UsageError(f"the set {options.set} is made from {options.name}. Give the new set another --name.")
        kind, choice = sets.choose(store, options)
        sets.save(store, options, kind, choice.forecasts)
    note(
        f"Saved the set {options.name}: {count(choice.forecasts.height, f'{kind} forecast')}. "
        f"Use it with --set {options.name}."
    )
    for (target,), own in choice.forecasts.sort("target_type").group_by("target_type", maintain_order=True):
        nouns = {"model": "model", "location": "location", "forecast_date": "date", "horizon": "horizon"}
        sizes = own.select(pl.col(name).n_unique() for name in nouns if name in own.columns).row(0, named=True)
        note(f"  {target}: {', '.join(count(n, nouns[name]) for name, n in sizes.items())}")
    return Result(choice.steps, account=True)
