import numpy as np
import polars as pl


def read_reference(path):
    return pl.read_csv(path, try_parse_dates=True, infer_schema_length=None, null_values=["NA", ""])


def assert_agrees(ours, theirs, keys, rtol=1e-9, skip=(), same_rows=True):
    """Every row of the reference is in ours, and agrees in every further column."""
    ours = ours.cast({key: theirs.schema[key] for key in keys})
    both = theirs.join(ours, on=keys, suffix="_ours", validate="1:1", nulls_equal=True)
    assert both.height == theirs.height > 0
    assert not same_rows or ours.height == theirs.height
    for name in sorted(set(theirs.columns) - {*keys, *skip}):
        expected, found = both[name], both[f"{name}_ours"]
        if expected.dtype in (pl.String, pl.Date) and not found.dtype.is_numeric():
            assert found.to_list() == expected.to_list(), name
        else:
            expected, found = (column.cast(pl.Float64).to_numpy() for column in (expected, found))
            np.testing.assert_allclose(found, expected, rtol=rtol, atol=1e-11, err_msg=name)


def assert_pairs_agree(ours, theirs):
    """P-values get slack, for R lets the last bit of a score break Wilcoxon's ties.

    That moves z a little, and log p is about -z^2 / 2: so the slack is 6% of p, plus 0.1% of log p for the far tail.
    Where the two differ most, test_rankings.py shows that ours is the p-value of exact arithmetic.
    """
    keys = ["target_type", "model", "compare_against"]
    assert_agrees(ours, theirs, keys, skip=["pval", "adj_pval"])
    both = theirs.join(ours, on=keys, suffix="_ours")
    for name in ("pval", "adj_pval"):
        assert both[name].is_null().to_list() == both[f"{name}_ours"].is_null().to_list()
        expected, found = (both[column].drop_nulls().to_numpy().clip(1e-300) for column in (name, f"{name}_ours"))
        np.testing.assert_allclose(np.log(found), np.log(expected), rtol=1e-3, atol=0.06)
