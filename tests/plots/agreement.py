from polars.testing import assert_frame_equal


def assert_agrees(ours, theirs, keys, columns, tolerance=1e-12):
    """The two tables have the same rows, and the same numbers in these columns."""
    assert ours.height > 0
    left, right = (table.select(*keys, *columns).sort(keys) for table in (ours, theirs))
    assert_frame_equal(left, right, check_dtypes=False, rel_tol=tolerance, abs_tol=1e-12)
