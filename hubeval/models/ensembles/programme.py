"""The weights of least pinball loss, as a linear programme."""

import numpy as np

from hubeval.errors import DataError
from hubeval.schema.arrays import Floats

# The rows that the programme starts with.
_ROWS = 1500


def best_weights(members: Floats, observed: Floats, levels: Floats) -> Floats:
    """The weights, not negative and adding up to 1, that minimise the loss of `members @ weights` (a row a quantile).

    Most rows are plainly above or below their observation, so their loss is linear. Only the uncertain rows enter
    the programme, and those that turn out on the other side join them until none does (Portnoy and Koenker 1997).
    """
    # As differences from the first member, in units of how much the members usually differ.
    x = members - members[:, :1]
    y = observed - members[:, 0]
    width = np.abs(x).max(axis=1)
    if not width.any():
        return np.eye(x.shape[1])[0]
    unit = width.mean()
    differing = width > 0
    x = x[differing] / unit
    y = y[differing] / unit
    levels = levels[differing]
    width = width[differing]
    nothing_settled = np.zeros(x.shape[1])
    if len(y) <= _ROWS:
        return _solve(x, y, levels, nothing_settled)

    # A first guess, from a sample of the rows in proportion to how much the members differ in them.
    cumulative_width = np.cumsum(width)
    sample = np.searchsorted(cumulative_width, (np.arange(_ROWS) + 0.5) * cumulative_width[-1] / _ROWS)
    scale = unit / width[sample]
    weights = _solve(x[sample] * scale[:, None], y[sample] * scale, levels[sample], nothing_settled)

    error = y - x @ weights
    below = error < 0
    nearest_first = np.argsort(np.abs(error) / width, kind="stable")
    uncertain = np.zeros(len(y), bool)
    uncertain[nearest_first[:_ROWS]] = True
    while True:
        settled = np.where(uncertain, 0, levels - below) @ x
        weights = _solve(x[uncertain], y[uncertain], levels[uncertain], settled)
        error = y - x @ weights
        wrong_side = ~uncertain & np.where(below, error > 1e-9, error < -1e-9)
        if not wrong_side.any():
            return weights
        # The programme at most doubles.
        wrong_rows = nearest_first[wrong_side[nearest_first]]
        uncertain[wrong_rows[: uncertain.sum()]] = True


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
