"""Checks that a table's truth is not named for something else, whichever call brought it into the store."""

from collections.abc import Collection, Iterator, Sequence
from itertools import permutations
from pathlib import Path

from hubeval.errors import DataError, some
from hubeval.files.inputs import data_stem, split_name
from hubeval.ingestion.index import Index
from hubeval.ingestion.requests import TABLE, TRUTH
from hubeval.schema.columns import UNNAMED_TARGET
from hubeval.schema.findings import Finding
from hubeval.schema.targets import words_of
from hubeval.sources.tables.subjects import PLAIN_WORDS, RIVAL_DISEASES, Subjects, named_in, stated_in
from hubeval.store.manifest import OBSERVATIONS, Source
from hubeval.store.store import Store
from hubeval.store.tables import read_stored
from hubeval.wording.findings import tables as findings

_IF_RIGHT = "If the truth is right for all the forecasts, add --same-target."


def check_named_truth(store: Store, table: Source) -> Iterator[Finding]:
    """Only for a table of one target. Of several, the truth's own columns or the user have said which it is for."""
    targets = {part.target_type for part in table.parts}
    if len(targets) > 1 or table.options.get("same-target"):
        return
    (target,) = targets
    has_model_column = bool({"model", "model_id"} & set(table.origin.columns_seen))
    for giver in _givers_of_truth(store, table, target):
        for subjects in RIVAL_DISEASES:
            if not named_in(target, subjects):
                yield from _check_disease(store, table, giver, subjects)
        if target == UNNAMED_TARGET and not has_model_column and not _only_fills_gaps(giver, table):
            yield from _check_models(table, [Path(path).name for path in giver.options.get("truth", [])])


def _givers_of_truth(store: Store, table: Source, target: str) -> Iterator[Source]:
    """The sources that its observations may come from, unless the user has vouched for them."""
    for source in store.ingested:
        is_declared = _is_meant_for(source, table) and source.options.get("truth-target")
        if source.is_hub or is_declared or source.options.get("same-target"):
            continue
        files = [source.tables[name] for name in OBSERVATIONS if name in source.tables]
        if any(target in read_stored(store.folder, file, ["target_type"]).to_series() for file in files):
            yield source


def _is_meant_for(giver: Source, table: Source) -> bool:
    return giver.name == table.name or giver.kind == "truth"


def _only_fills_gaps(giver: Source, table: Source) -> bool:
    return not _is_meant_for(giver, table) and any(name in table.tables for name in OBSERVATIONS)


def _check_disease(store: Store, table: Source, giver: Source, subjects: Subjects) -> Iterator[Finding]:
    """Truth that names no disease is taken to be of that of the forecasts that it came with."""
    forecast_paths = _given_paths(table, TABLE)
    observed = _diseases(store, giver, TRUTH, subjects, (), forecast_paths)
    if not observed and giver.name != table.name:
        observed = _diseases(store, giver, TABLE, subjects, giver.models, forecast_paths)
    if not observed:
        return
    truth_paths = _given_paths(giver, TRUTH) or _given_paths(giver, TABLE)
    truth = some(path.name for path in truth_paths) or giver.name
    stated = _diseases(store, table, TABLE, subjects, table.models, truth_paths)
    clashes = bool(stated) and stated.isdisjoint(observed)
    if _only_fills_gaps(giver, table):
        if clashes:
            yield findings.diseases_share_a_target(table.name, sorted(stated), truth, sorted(observed))
        return
    if clashes:
        raise DataError(
            f"going by their paths, {truth} has the truth of {some(sorted(observed))}, and {table.name} is of "
            f"{some(sorted(stated))}. No column names the disease, so one would be scored against the other. Nothing "
            f"was changed. Give each disease a store of its own, with --store DIR. {_IF_RIGHT}"
        )
    others = [model for model in table.models if (named := named_in(model, subjects)) and observed.isdisjoint(named)]
    if others and not stated:
        yield findings.models_named_for_another_disease(others, truth, sorted(observed))


def _given_paths(source: Source, group: str) -> list[Path]:
    return [Path(path) for path in source.options.get("paths" if group == TABLE else "truth", [])]


def _diseases(
    store: Store, source: Source, group: str, subjects: Subjects, models: Sequence[str], beside: Sequence[Path]
) -> set[str]:
    """Those in the nearest name that has any, from each of the group's files up to the folder above the given path.

    That folder says nothing if it also holds a path `beside`, as a project's does.
    """
    given = _given_paths(source, group)
    above = {name for path in given for name in path.parent.parts}
    indexed = Index.of(store.folder, source).groups.get(group)
    files = map(Path, indexed.file_names if indexed else [])
    paths = {(split_name(file.name)[1], *(name for name in file.parts[-2::-1] if name not in above)) for file in files}
    folders = {path.parent for path in given if not any(other.is_relative_to(path.parent) for other in beside)}
    for candidates in (paths, {(path.name,) for path in given}, {(folder.name,) for folder in folders}):
        diseases: set[str] = set()
        for names in candidates:
            diseases.update(next(filter(None, (stated_in(name, subjects, models) for name in names)), []))
        if diseases:
            return diseases
    return set()


def _check_models(table: Source, truth: Sequence[str]) -> Iterator[Finding]:
    """Models that have their names from paths may be regions. A team may also be the source of the truth."""
    words = {word for name in truth for word in words_of(data_stem(name)) if len(word) > 1 and not word.isdigit()}
    words -= PLAIN_WORDS
    pairs = [pair for pair in permutations(table.models, 2) if _names_only_first(words, *pair)]
    for model, other in pairs:
        if _end_differently(model, other) or _is_in_crossing(table, words):
            raise DataError(
                f"{model} and {other} would be read as two models, but the name of {some(truth)} suggests that it is "
                f"the truth only of {model}, so nothing was changed. Ingest only the forecasts that it is for, or say "
                f"what the paths mean in a layout file, with --layout FILE. {_IF_RIGHT}"
            )
    if pairs:
        yield findings.truth_named_for_a_model(some(truth), *pairs[0])


def _names_only_first(words: set[str], first: str, second: str) -> bool:
    own = set(words_of(first)) - set(words_of(second))
    others = set(words_of(second)) - set(words_of(first))
    return bool(own and others) and own <= words and not others & words


def _end_differently(model: str, other: str) -> bool:
    """As `ash-north` and `ash-south` do. Teams differ in how their names start."""
    return words_of(model)[0] == words_of(other)[0]


def _is_in_crossing(table: Source, words: Collection[str]) -> bool:
    """Whether the words name one of the parts of crossed paths."""
    crossings = [finding.values for finding in table.inferred if finding.code == "models_from_crossed_paths"]
    names = [words_of(name) for crossing in crossings for name in (*crossing["outer"], *crossing["inner"])]
    return any(name and all(word in words for word in name) for name in names)
