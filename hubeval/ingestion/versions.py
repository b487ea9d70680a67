"""Which versions of a source's truth go into the store, and which are left in the hub until they are asked for."""

import polars as pl

from hubeval.ingestion.requests import Request
from hubeval.sources.truth.reader import TruthReader
from hubeval.truth import parts
from hubeval.truth.combined import Truth
from hubeval.truth.snapshot_versions import SnapshotVersions
from hubeval.truth.unread_versions import Unread, rules_of
from hubeval.wording.findings import truth as findings


def versions_to_keep(request: Request, truth: Truth, reader: TruthReader) -> tuple[pl.DataFrame | None, Unread | None]:
    """What is inferred is added to the truth's findings. A column `as_of` is preferred to any snapshots."""
    if truth.observations is None:
        return None, None
    options = request.options
    archive = request.archive
    versioned = [] if truth.versions is None else truth.versions["target_type"].unique().sort().to_list()
    # Only reading the snapshots can show whether `--column` names a column that some file has.
    must_read = archive.given or options.truth_history or options.column
    n_rows = 0 if must_read else sum(map(parts.rows_in, archive.files))
    if request.hub and (truth.large or n_rows > parts.ROWS_AT_ONCE):
        if truth.large:
            truth.findings.append(findings.series_left_in_hub())
        else:
            truth.findings.append(findings.snapshots_left_in_hub(len(archive.files)))
        return truth.versions, Unread(
            in_series=truth.large,
            rows=n_rows,
            without=sorted(truth.summed) if truth.large else versioned,
            digests={file.name: request.index.files[file.name][2] for file in request.truth_files},
            rules=rules_of(request.hub),
            options=request.rules(options.as_of, options.copy_lag, options.truth_aggregate),
        )
    snapshots = SnapshotVersions(request.truth, archive, options, reader, truth.observations)
    tables = list(snapshots.read(versioned))
    truth.daily_versions |= snapshots.daily
    truth.findings += snapshots.findings
    origin = request.source.origin
    origin.columns_seen = sorted(snapshots.columns.union(origin.columns_seen))
    if not tables:
        # As of a day, one commit is of use: it is the truth.
        if options.truth_history and truth.versions is None and not (options.as_of and snapshots.from_git):
            truth.findings.append(findings.no_git_history())
        return truth.versions, None
    if truth.versions is not None:
        tables.insert(0, truth.versions)
    rows = pl.concat(tables, how="diagonal")
    return rows.select(pl.exclude("as_of", "observed"), "as_of", "observed").sort(pl.all()), None
