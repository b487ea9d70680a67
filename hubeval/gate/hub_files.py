"""Checking a hub's files other than its submissions."""

from collections.abc import Iterator

from hubeval.files.problems import Problem
from hubeval.files.reading import Reading
from hubeval.gate.submissions import for_ingest
from hubeval.options.data import ValidateOptions
from hubeval.sources.layouts.base import Layout
from hubeval.sources.locations import read_anomalies, read_locations
from hubeval.sources.truth.reader import TruthReader
from hubeval.truth.archive import Archive
from hubeval.truth.combined import read_truth


def rest_of_hub(hub: Layout, options: ValidateOptions) -> Iterator[Problem]:
    yield from hub.check_config()
    yield from hub.check_metadata(hub.metadata_files())
    yield from hub.check_truth()
    for read, files in ((read_locations, hub.location_files()), (read_anomalies, hub.anomaly_files())):
        reading = Reading(files, options, thorough=True)
        read(reading)
        yield from reading.problems
    reader = hub.truth_reader(TruthReader(), from_hub=True)
    sources = hub.truth_files()
    archive = Archive.of_hub(hub.folder.root, [file for files in sources.values() for file in files])
    for reading in read_truth(sources, for_ingest(options), reader, thorough=True, archive=archive).readings:
        yield from reading.problems
