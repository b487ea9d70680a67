"""The copy of a hub in the cloud, where hubverse-transform turns each submission into Parquet and adds columns."""

from collections.abc import Collection

# As its present version names them, and as its earlier ones did. They repeat the file's name.
_ADDED = ({"round_id", "model_id"}, {"round_id", "team_abbr", "model_abbr"}, {"round_id", "team", "model"})


def added_columns(header: Collection[str]) -> set[str]:
    """Empty if the header is not that of a cloud copy."""
    return next((set(names) for names in _ADDED if names <= set(header)), set())
