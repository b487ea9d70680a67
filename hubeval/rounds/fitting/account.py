"""Saying what was changed to make forecasts a submission."""

from collections.abc import Sequence

import polars as pl

from hubeval.rounds.fitting.ledger import Edit, Ledger, Loss
from hubeval.schema.findings import Finding
from hubeval.schema.frames import name_forecast
from hubeval.wording.findings import rounds as findings

_LOSSES = {
    Loss.LEVELS: findings.submission_lacks_levels,
    Loss.CATEGORIES: findings.submission_has_other_categories,
    Loss.FEW_SAMPLES: findings.submission_has_few_samples,
    Loss.NOT_JOINT: findings.submission_samples_not_joint,
}
_EDITS = {
    Edit.LEVELS_DROPPED: findings.submission_levels_dropped,
    Edit.INTERPOLATED: findings.submission_levels_interpolated,
    Edit.CATEGORIES_ADDED: findings.submission_categories_added,
    Edit.RESCALED: findings.submission_probabilities_rescaled,
    Edit.THINNED: findings.submission_samples_thinned,
    Edit.RENUMBERED: findings.submission_samples_renumbered,
    Edit.SEPARATED: findings.submission_samples_separated,
    Edit.CLIPPED: findings.submission_values_clipped,
    Edit.SHARES: findings.submission_shares_rescaled,
    Edit.ROUNDED: findings.submission_values_rounded,
}


def changes_made(ledger: Ledger, forecasts: pl.DataFrame, unit: Sequence[str]) -> list[Finding]:
    """`forecasts` are the stored ones, in the order of their `_row`."""
    said = []
    if rows := ledger.rows_lost(Loss.NO_TASK):
        example = name_forecast(forecasts.row(min(rows), named=True), unit)
        said.append(findings.submission_tasks_not_asked(len(rows), example))
    if rows := ledger.rows_lost(Loss.OUTPUT_TYPE):
        output_types = forecasts["output_type"].gather(rows).unique().sort().to_list()
        said.append(findings.submission_types_not_taken(len(rows), output_types))
    for loss, template in _LOSSES.items():
        if rows := ledger.rows_lost(loss):
            said.append(template(len(rows)))
    for (source, made), n_forecasts in sorted(ledger.conversions.items()):
        if n_forecasts:
            said.append(findings.submission_type_converted(n_forecasts, source, made))
    for edit, template in _EDITS.items():
        if edited := ledger.edits.get(edit):
            said.append(template(len(edited)))
    return said
