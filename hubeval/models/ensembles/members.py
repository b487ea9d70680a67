"""Who is a member of an ensemble: which models, and for each target which of their forecasts."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np
import polars as pl

from hubeval.models.history import codes
from hubeval.schema.arrays import Indices
from hubeval.schema.matrices import as_lists, level_groups


def hubs_own(models: Collection[str], configured: Iterable[str | None] = ()) -> set[str]:
    """The hub's baselines and ensembles: those that its config names, and the others of the hub's own team.

    A team is the hub's if the config names one of its models, or "hub" ends a word of its name. Where the config
    is silent, a model called TEAM-baseline is the hub's, and so are that team's ensembles.
    """
    named = {name for name in configured if name}
    team = {model: model.split("-")[0].lower() for model in (*models, *named)}
    own = {model for model in models if model in named or re.search(r"hub($|_)", team[model])}
    own |= {model for model in models if model.lower() in ("baseline", "ensemble")}
    if not named:
        own |= {model for model in models if model.lower().endswith("-baseline")}
    teams = {team[model] for model in own | named}
    return own | {model for model in models if team[model] in teams and re.search("ensemble|baseline", model.lower())}


def line_up(forecasts: pl.DataFrame, unit: Sequence[str]) -> tuple[pl.DataFrame, Counter[str]]:
    """The forecasts that can be combined, sorted, with the numbers of their `_target` and `_shape`.

    A shape is a set of levels or categories. Each target takes the one that most of its members have, and the
    longer in a tie. A member that has more quantile levels gives those; one that lacks any is left out, and counted
    if it is `_wanted`.
    """
    forecasts = forecasts.with_columns(_target=codes(forecasts, unit)).sort("_target", "model")
    left_out = Counter[str]()
    # In a merged table, models may each have their own observation: then they did not forecast the same thing.
    unsure = pl.col("observed").min().over("_target") < pl.col("observed").max().over("_target")
    if forecasts.select(unsure.any()).item():
        left_out["observations"] = forecasts.filter(unsure, "_wanted").height
        forecasts = forecasts.filter(~unsure.fill_null(False))
    if forecasts.is_empty() or forecasts["output_type"][0] not in ("quantile", "pmf", "cdf"):
        return forecasts.with_columns(_shape=0), left_out
    forecasts = forecasts.with_columns(_shape=_shapes(forecasts))
    votes = forecasts.group_by("_target", "_shape").agg(pl.col("_wanted").sum(), pl.len(), pl.col("n_levels").first())
    best = votes.sort("_wanted", "len", "n_levels", "_shape").unique("_target", keep="last")
    forecasts = forecasts.join(best.select("_target", _chosen="_shape"), on="_target", maintain_order="left")
    odd = forecasts.filter(pl.col("_shape") != pl.col("_chosen"))
    if odd.height:
        kept = [forecasts.filter(pl.col("_shape") == pl.col("_chosen"))]
        kept += _cut_down(odd, kept[0]) if forecasts["output_type"][0] == "quantile" else []
        left_out["shape"] = int(forecasts["_wanted"].sum()) - sum(int(frame["_wanted"].sum()) for frame in kept)
        forecasts = pl.concat(kept).sort("_target", "model")
    return forecasts.drop("_chosen"), left_out


def by_member_count(forecasts: pl.DataFrame) -> Iterator[tuple[Indices, Indices]]:
    """Lined-up targets that have equally many members: their places among the targets, and their members' rows."""
    _, starts, counts = np.unique(forecasts["_target"].to_numpy(), return_index=True, return_counts=True)
    for count in np.unique(counts):
        places = np.flatnonzero(counts == count)
        yield places, starts[places, None] + np.arange(count)


def _shapes(forecasts: pl.DataFrame) -> pl.Series:
    """Numbered in the order of the levels or labels themselves, so that the rows' order has no say."""
    if forecasts["output_type"][0] != "quantile":
        numbers = pl.col("levels").cast(pl.List(pl.String)).list.join(" ")
        text = pl.concat_str(numbers, pl.col("labels").list.join("\x1f"), ignore_nulls=True)
        return forecasts.select(text.rank("dense").cast(pl.Int64)).to_series()
    shape = np.empty(forecasts.height, np.int64)
    for number, (rows, _, _) in enumerate(sorted(level_groups(forecasts), key=lambda group: tuple(group[1]))):
        shape[rows] = number
    return pl.Series(shape)


def _cut_down(odd: pl.DataFrame, usual: pl.DataFrame) -> list[pl.DataFrame]:
    frames = []
    for (_, chosen), own in odd.partition_by("_shape", "_chosen", as_dict=True).items():
        wanted = usual["levels"][int((usual["_shape"] == chosen).arg_max() or 0)].to_numpy()
        ((_, levels, values),) = level_groups(own)
        if np.isin(wanted, levels).all():
            lists = as_lists("values", values[:, np.isin(levels, wanted)]), pl.lit(wanted.tolist()).alias("levels")
            frames.append(own.with_columns(*lists, n_levels=pl.lit(len(wanted), pl.Int32), _shape="_chosen"))
    return frames
