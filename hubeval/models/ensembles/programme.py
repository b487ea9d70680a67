"""The weights of least pinball loss, as a linear programme."""

import numpy as np

from hubeval.errors import DataError
from hubeval.schema.arrays import Floats

# The rows that the programme starts with.
_ROWS = 1500


def best_weights(members: Floats, observed: Floats, levels: Floats) -> Floats:
    """The weights, not negative and adding up to 1, that minimise the loss of `members @ weights` (a row a quantile).

    Most rows are plainly above or below their observation, so their loss is linear. Only the doubtful rows enter
    the programme, and those that turn out on the other side join them until none does (Portnoy and Koenker 1997).
    """
    x, y = members - members[:, :1], observed - members[:, 0]
    width = np.abs(x).max(axis=1)
    if not width.any():
        return np.eye(x.shape[1])[0]
    unit = width.mean()
    x, y, levels, width = x[width > 0] / unit, y[width > 0] / unit, levels[width > 0], width[width > 0]
    # A first guess, from a sample of the rows in proportion to how much the members differ in them.
    total = np.cumsum(width)
    sample = np.searchsorted(total, (np.arange(_ROWS) + 0.5) * total[-1] / _ROWS)
    size = (unit / width[sample]) if len(y) > _ROWS else np.ones(len(y))
    sample = sample if len(y) > _ROWS else np.arange(len(y))
    weights = _solve(x[sample] * size[:, None], y[sample] * size, levels[sample], np.zeros(x.shape[1]))
    if len(y) <= _ROWS:
        return weights
    error = y - x @ weights
    below, doubtful = error < 0, np.zeros(len(y), bool)
    order = np.argsort(np.abs(error) / width, kind="stable")
    doubtful[order[:_ROWS]] = True
    while True:
        settled = np.where(doubtful, 0, levels - below) @ x
        weights = _solve(x[doubtful], y[doubtful], levels[doubtful], settled)
        error = y - x @ weights
        wrong = ~doubtful & np.where(below, error > 1e-9, error < -1e-9)
        if not wrong.any():
            return weights
        doubtful[order[wrong[order]][: doubtful.sum()]] = True


def _solve(x: Floats, y: Floats, levels: Floats, settled: Floats) -> Floats:
    """By the dual, which has one constraint a member: maximise y'u + t, where x'u + settled + t <= 0."""
    import highspy

    rows, size = x.shape
    solver = highspy.Highs()
    for name, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex")):
        solver.setOptionValue(name, value)
    nothing = np.zeros(0, np.int32)
    solver.addRows(size, np.full(size, -np.inf), -settled, 0, nothing, nothing, np.zeros(0))
    entries = np.vstack([x, np.ones(size)]).ravel()
    starts, places = np.arange(rows + 1, dtype=np.int32) * size, np.tile(np.arange(size, dtype=np.int32), rows + 1)
    lower, upper = np.append(levels - 1, -np.inf), np.append(levels, np.inf)
    solver.addCols(rows + 1, -np.append(y, 1), lower, upper, len(entries), starts, places, entries)
    solver.run()
    weights = np.maximum(-np.array(solver.getSolution().row_dual), 0)
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal or not abs(weights.sum() - 1) < 1e-4:
        raise DataError(
            f"HiGHS found no weights ({solver.modelStatusToString(solver.getModelStatus())}). "
            "A member's values may be far out of scale: try --scale log, or leave it out with --where 'model!=NAME'."
        )
    return weights / weights.sum()
