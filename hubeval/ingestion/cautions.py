"""Signs that a store's scores may not mean what they seem to. They are kept, and every ranking repeats them."""

from collections.abc import Iterator

import polars as pl

from hubeval.errors import some
from hubeval.notices import count
from hubeval.schema.columns import OUTPUT_TYPES, PROBABILITY_TYPES, UNIT
from hubeval.schema.findings import Finding
from hubeval.schema.frames import has_truth
from hubeval.store.manifest import FAR_OFF, Part
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.truth.stored import mismatch, observations
from hubeval.wording.recorded import uncoded

# From so many observations on, a factor of so much is no longer bad luck or bad forecasting.
_FACTORS = {1: 50, 2: 6, 10: 3}
# The share of the observations that must be far off, on one side.
_MOST = 0.75
_CAUSES = {
    10: "One side may be for a day and the other for a week: see --truth-aggregate",
    45: "One side may be for a day and the other for a month, or be cumulative: see --truth-aggregate",
    200: "One side may be in per cent and the other a proportion",
    2000: "One side may be in thousands, or per 1,000",
}
_OTHER_CAUSE = "One side may be a count and the other a rate or a share, or be cumulative"
_PLACE = ("location", "target_end_date")


def find_cautions(store: Store) -> list[Finding]:
    parts = [part for source in store.ingested for part in source.parts]
    if not (scored := [part for part in parts if part.scoreable]):
        return []
    by_target: dict[str, list[Part]] = {}
    for part in sorted(scored, key=lambda part: part.target_type):
        by_target.setdefault(part.target_type, []).append(part)
    found = [remark for own in by_target.values() if _is_often_far_off(own) for remark in _factors(store, own)]
    found += [*_out_of_bounds(store, by_target), *_shared_truth(store, scored), *_members_not_forecast(store, scored)]
    return [*found, *_unscored_targets(store, parts), *_unscored_models(store, parts)]


def _is_often_far_off(parts: list[Part]) -> bool:
    """Only then are a target's forecasts read. For a factor to stand, half of the models must miss by a factor of two
    on three observations in four, which is three forecasts in eight."""
    if any(part.misses is None for part in parts):
        return True
    total, above, below = map(sum, zip(*(part.misses or () for part in parts), strict=True))
    return total > 0 and max(above, below) >= _MOST / 2 * total


def _centres(store: Store, parts: list[Part]) -> Iterator[pl.LazyFrame]:
    """The forecasts of numbers, with the median of their values. Quantiles are in order already."""
    values, size = pl.col("values"), pl.col("values").list.len()
    middle = (values.list.get((size - 1) // 2) + values.list.get(size // 2)) / 2
    for kind in OUTPUT_TYPES:
        if kind not in PROBABILITY_TYPES and (own := [part for part in parts if part.output_type == kind]):
            centre = middle if kind == "quantile" else values.list.median()
            yield scan_forecasts(store, own).select(*_PLACE, "model", "observed", _centre=centre)


def _factors(store: Store, parts: list[Part]) -> Iterator[Finding]:
    """Of one target. Each observation is held against the median of the models, and most must be on one side."""
    if not (frames := list(_centres(store, parts))):
        return
    observed, typical = pl.col("observed"), pl.col("_centre")
    rows = pl.concat(frames).drop_nulls(["observed", "_centre"])
    each = rows.group_by(*_PLACE, "model").agg(observed.mean(), typical.mean())
    each = each.group_by(_PLACE).agg(observed.median(), typical.median()).filter(typical > 0, observed >= 0)
    if (found := each.collect(engine="streaming")).is_empty():
        return
    target, n, ratio = parts[0].target_type, found.height, observed / typical
    factor, above, below = found.select(
        factor=observed.sum() / typical.sum(), above=(ratio > FAR_OFF).mean(), below=(ratio < 1 / FAR_OFF).mean()
    ).row(0)
    if not factor > 0:
        return
    times, share = (factor, above) if factor > 1 else (1 / factor, below)
    if share >= _MOST and times >= min(limit for least, limit in _FACTORS.items() if n >= least):
        cause = next((text for limit, text in _CAUSES.items() if times < limit), _OTHER_CAUSE)
        size = f"about {float(f'{times:.2g}'):,g} times {'larger' if factor > 1 else 'smaller'}"
        text = f"the truth of {target} is {size} than the typical forecast, over {count(n, 'observation')}."
        yield uncoded(f"{text} {cause}. Check both before you trust the scores.", [target])


def _out_of_bounds(store: Store, by_target: dict[str, list[Part]]) -> Iterator[Finding]:
    observed = pl.col("observed")
    for target in {target.name: target for target in store.about.targets}.values():
        own = scan_forecasts(store, by_target.get(target.name, [])).select(*_PLACE, observed)
        for side, bound in (("below", target.minimum), ("above", target.maximum)):
            if bound is None:
                continue
            beyond = own.filter(observed < bound if side == "below" else observed > bound)
            if len(outside := beyond.unique().collect()["observed"].sort()):
                worst = outside[0] if side == "below" else outside[-1]
                percent = side == "above" and bound == 1 and worst <= 100
                cause = (
                    "The truth may be in per cent, or be counts" if percent else "Check the truth's values and units"
                )
                text = f"{count(len(outside), 'observation')} of {target.name} {'is' if len(outside) == 1 else 'are'}"
                yield uncoded(f"{text} {side} the hub's bound of {bound:g}, such as {worst:g}. {cause}.", [target.name])


def _shared_truth(store: Store, parts: list[Part]) -> Iterator[Finding]:
    """A task column that tells forecasts apart, and that the truth lacks."""
    have = {name for part in parts for name in part.columns}
    further = [name for name in store.unit if name in have and name not in (*UNIT, "scenario_id", "round_id")]
    if not further or not any("truth_files" in source.tables for source in store.ingested):
        return
    truth = observations(store)
    for name in further:
        split = truth.drop_nulls(name)["target_type"].unique().to_list() if name in truth.columns else []
        rest = ["output_type", *(other for other in store.unit if other != name and other in have)]
        chosen = scan_forecasts(store, parts).filter(
            has_truth(), pl.col("truth_source") != "table", ~pl.col("target_type").is_in(split)
        )
        shared = chosen.group_by(rest).agg(pl.col(name).drop_nulls().n_unique() > 1).filter(name)
        if targets := sorted(shared.select(pl.col("target_type").unique()).collect().to_series()):
            yield uncoded(
                f"the truth of {some(targets)} has no column {name}, so forecasts that differ in that column are "
                f"scored against the same observation. Choose the one that it is of with --where {name}=VALUE; or if "
                f"the truth has the column under another name, ingest with --column {name}=NAME.",
                targets,
            )


def _members_not_forecast(store: Store, parts: list[Part]) -> Iterator[Finding]:
    """They count in the total, so that the shares of the others are smaller than the models meant them."""
    for target in map(store.about.target, dict.fromkeys(store.about.compositions)):
        own = [part for part in parts if part.target_type == target.name]
        have = [name for name in store.unit if any(name in part.columns for part in own)]
        if len(columns := [name for name in target.members if name in have]) != 1:
            continue
        shares = scan_forecasts(store, own).select(*have, "observed").drop_nulls("observed").unique(have)
        totals = shares.group_by(set(have) - set(columns)).agg(pl.col("observed").sum()).collect()["observed"]
        if short := int((totals < (98 if target.in_percent else 0.98)).sum()):
            yield uncoded(
                f"the truth of {target.name} has a {columns[0]} that no model forecasts, in {short:,} of "
                f"{count(len(totals), 'composition')}, so the other shares do not add up. If it belongs to a "
                f"{columns[0]} such as 'other', add it to that in the truth.",
                [target.name],
            )


def _unscored_targets(store: Store, parts: list[Part]) -> Iterator[Finding]:
    scored = {part.target_type for part in parts if part.scoreable}
    if bare := [part for part in parts if part.target_type not in scored]:
        yield uncoded(mismatch(store, scan_forecasts(store, bare)), sorted({part.target_type for part in bare}))


def _unscored_models(store: Store, parts: list[Part]) -> Iterator[Finding]:
    scored = {(part.target_type, model) for part in parts if part.scoreable == part.rows for model in part.models}
    mixed = [p for p in parts if p.scoreable and any((p.target_type, model) not in scored for model in p.models)]
    found = scan_forecasts(store, mixed).filter(has_truth()).select("target_type", "model")
    scored |= set(found.unique().collect().rows())
    lacking: dict[tuple[str, ...], list[str]] = {}
    for target in sorted({target for target, _ in scored}):
        models = {model for part in parts if part.target_type == target for model in part.models}
        if without := tuple(sorted(model for model in models if (target, model) not in scored)):
            lacking.setdefault(without, []).append(target)
    for without, targets in lacking.items():
        text = f"{some(without)} cannot be ranked on {some(targets)}: none of {_their(without)} forecasts has"
        yield uncoded(f"{text} an observation. `hubeval status --where model={without[0]}` shows their dates.", targets)
    for source in store.ingested:
        if lost := tuple(sorted(set(source.origin.senders) - set(source.models))):
            text = f"{some(lost)} cannot be ranked: all {_their(lost)} forecasts were left out."
            yield uncoded(f"{text} `hubeval status --problems` says why.")


def _their(models: tuple[str, ...]) -> str:
    return "its" if len(models) == 1 else "their"
