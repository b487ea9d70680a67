"""Orphans: stale derived models that can no longer be made. They are removed, or they would be stale for ever."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from hubeval.derive.inputs import NothingToMakeError, names_absent_model
from hubeval.derive.saving import remove_derived
from hubeval.errors import HubevalError
from hubeval.notices import say
from hubeval.options.derive import DeriveOptions
from hubeval.query.score_cache import update_declared_scores
from hubeval.store.manifest import Source
from hubeval.store.store import Store, writing
from hubeval.wording.findings import derived as findings


@contextmanager
def deriving(step: str, options: DeriveOptions) -> Iterator[Store]:
    """The store, for a step that saves models. The orphans that the step brings to light are then removed.

    If the step fails because its inputs have gone, the stale models of this very call are orphans. After any other
    failure they stay, and the error says how to remove them.
    """
    stale: list[str] = []
    lacks_input = False
    try:
        with writing(options.store) as store:
            stale = _stale_models(store, step, options)
            lacks_input = names_absent_model(store, options)
            yield store
            orphans = _orphans(store, step, options)
            _remove(store, orphans)
    except HubevalError as error:
        if not stale:
            raise
        if lacks_input or isinstance(error, NothingToMakeError):
            _remove_stale_models(step, options)
        else:
            command = shlex.join(["hubeval", "remove", *(f"--model={model}" for model in stale)])
            error.args = (f"{error}\nThe models of this call stay stale. To do without them, run `{command}`.",)
        raise
    _say_removed(orphans)


def _stale_models(store: Store, step: str, options: DeriveOptions) -> list[str]:
    """Those that this very call made."""
    return [model for source in store.stale if source.is_made_by(step, options) for model in source.models]


def _remove_stale_models(step: str, options: DeriveOptions) -> None:
    """In a transaction of its own, because that of the failed step is undone."""
    with writing(options.store) as store:
        orphans = _stale_models(store, step, options)
        _remove(store, orphans)
    _say_removed(orphans)


def _orphans(store: Store, step: str, options: DeriveOptions) -> list[str]:
    """Once a call has succeeded: what it made before and no longer makes, and copies whose original has gone.

    A copy of a stale model waits for that one to be made again.
    """
    stale_models = {model for source in store.stale for model in source.models}
    present = {model for source in store.manifest.sources for model in source.models}
    orphans = []
    # Oldest first, so an original is judged before its copies.
    for source in store.stale:
        if source.derivation.step != step:
            continue
        for model in source.models:
            original = _original(source, model)
            has_lost_original = original is not None and original not in present
            is_waiting = original in stale_models
            is_left_over = source.is_made_by(step, options) and not is_waiting
            if has_lost_original or is_left_over:
                orphans.append(model)
                present.discard(model)
    return orphans


def _original(source: Source, model: str) -> str | None:
    """The model of which this one is a corrected copy, if it is one."""
    suffix = source.derivation.suffix
    return model.removesuffix(suffix) if suffix else None


def _remove(store: Store, orphans: Sequence[str]) -> None:
    if orphans:
        remove_derived(store, orphans)
        update_declared_scores(store)


def _say_removed(orphans: Sequence[str]) -> None:
    if orphans:
        say(findings.orphans_removed(sorted(orphans)))
