"""The weights of least pinball loss, as a linear programme."""

import numpy as np

from hubeval.errors import DataError
from hubeval.models.ensembles.design import Design
from hubeval.schema.arrays import Floats, Indices

# The rows that the programme starts with.
_ROWS = 1500
# With more rows than this, so small a sample leaves too many uncertain. The first guess is then from one row in 32.
_MANY_ROWS = 200_000
_ROWS_A_DRAW = 32


def best_weights(design: Design, observed: Floats, levels: Floats) -> Floats:
    """The weights, not negative and adding up to 1, that minimise the loss of `design @ weights`.

    Like the design, `observed` is measured from the median.

    Most rows are plainly above or below their observation, so their loss is linear. Only the uncertain rows enter
    the programme, and those that turn out on the other side join them until none does (Portnoy and Koenker 1997).
    """
    width = design.widths()
    if not width.any():
        return np.eye(design.n_columns)[0]
    # The programme is in units of how much the members usually differ.
    unit = width.mean()
    differing = width > 0
    design = design.only(differing)
    y = observed[differing] / unit
    levels = levels[differing]
    width = width[differing]
    nothing_settled = np.zeros(design.n_columns)
    if len(y) <= _ROWS:
        return _solve(design.rows(np.arange(len(y))) / unit, y, levels, nothing_settled)

    # A first guess, from a sample of the rows in proportion to how much the members differ in them.
    n_draws = _ROWS if len(y) <= _MANY_ROWS else len(y) // _ROWS_A_DRAW
    cumulative_width = np.cumsum(width)
    sample = np.searchsorted(cumulative_width, (np.arange(n_draws) + 0.5) * cumulative_width[-1] / n_draws)
    scale = unit / width[sample]
    sampled = design.rows(sample) / unit * scale[:, None]
    if n_draws <= _ROWS:
        weights = _solve(sampled, y[sample] * scale, levels[sample], nothing_settled)
    else:
        weights = best_weights(Design.of(sampled), y[sample] * scale, levels[sample])

    error = y - design.times(weights) / unit
    below = error < 0
    distance = np.abs(error) / width
    uncertain = _nearest(distance, _ROWS)
    slopes = levels - below
    while True:
        slopes[uncertain] = 0
        settled = design.column_sums(slopes) / unit
        weights = _solve(design.rows(uncertain) / unit, y[uncertain], levels[uncertain], settled)
        error = y - design.times(weights) / unit
        wrong_side = (below & (error > 1e-9)) | (~below & (error < -1e-9))
        wrong_side[uncertain] = False
        if not wrong_side.any():
            return weights
        # The programme at most doubles.
        wrong_rows = np.flatnonzero(wrong_side)
        uncertain = np.union1d(uncertain, wrong_rows[_nearest(distance[wrong_rows], len(uncertain))])


def _nearest(distances: Floats, number: int) -> Indices:
    """The places of so many of the least distances, in order of place. In a tie, the earlier ones are taken."""
    if len(distances) <= number:
        return np.arange(len(distances))
    limit = np.partition(distances, number - 1)[number - 1]
    near = np.flatnonzero(distances <= limit)
    return np.sort(near[np.argsort(distances[near], kind="stable")[:number]])


def _solve(x: Floats, y: Floats, levels: Floats, settled: Floats) -> Floats:
    """By the dual, which has one constraint a member: maximise y'u + t, where x'u + settled + t <= 0."""
    import highspy

    n_rows, n_members = x.shape
    solver = highspy.Highs()
    for name, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex")):
        solver.setOptionValue(name, value)
    no_entries = np.zeros(0, np.int32)
    solver.addRows(n_members, np.full(n_members, -np.inf), -settled, 0, no_entries, no_entries, np.zeros(0))
    entries = np.vstack([x, np.ones(n_members)]).ravel()
    starts = np.arange(n_rows + 1, dtype=np.int32) * n_members
    places = np.tile(np.arange(n_members, dtype=np.int32), n_rows + 1)
    lower = np.append(levels - 1, -np.inf)
    upper = np.append(levels, np.inf)
    solver.addCols(n_rows + 1, -np.append(y, 1), lower, upper, len(entries), starts, places, entries)
    solver.run()
    weights = np.maximum(-np.array(solver.getSolution().row_dual), 0)
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal or not abs(weights.sum() - 1) < 1e-4:
        raise DataError(
            f"HiGHS found no weights ({solver.modelStatusToString(solver.getModelStatus())}). "
            "A member's values may be far out of scale: try --scale log, or leave it out with --where 'model!=NAME'."
        )
    return weights / weights.sum()
