"""Grouping the submissions of a hub whose files must be surveyed for it. The index keeps each file's survey."""

from collections.abc import Sequence

from hubeval.files.inputs import InputFile
from hubeval.ingestion.index import Index
from hubeval.ingestion.shards import in_batches
from hubeval.notices import progress
from hubeval.options.data import ReadOptions
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.surveys import Survey
from hubeval.store.manifest import fingerprint


def surveyed_submissions(
    hub: Layout, files: Sequence[InputFile], options: ReadOptions, index: Index, rules: str, whole: bool
) -> dict[str, list[InputFile]]:
    """As `Layout.submissions`. The files are all those of the hub, if it is `whole`."""
    kept = {file.name: index.surveys[file.name] for file in files if _is_current(index, file, rules)}
    due = {file.name: [file] for file in files if file.name not in kept}
    if due:
        from hubeval.files.reading import Reading

        with progress("Surveying files", len(due)) as advance:
            for batch in in_batches(due):
                reading = Reading(batch, options)
                for name, survey in hub.survey(reading).items():
                    kept[name] = [fingerprint([reading.digests.get(name), rules]), survey.to_json()]
                advance(len(batch))
    index.surveys = kept
    surveys = {name: Survey.from_json(saved) for name, (_, saved) in kept.items()}
    groups = hub.surveyed(files, surveys)
    if whole:
        hub.check_whole(files, surveys)
    return groups


def _is_current(index: Index, file: InputFile, rules: str) -> bool:
    if file.name not in index.surveys or not index.is_unchanged(file):
        return False
    digest, _ = index.surveys[file.name]
    return bool(digest == fingerprint([index.files[file.name].digest, rules]))
