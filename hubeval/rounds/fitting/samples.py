"""Giving samples the number and the ids that a round asks for. A trajectory is kept whole, and is never made up."""

import polars as pl

from hubeval.rounds.fitting.ledger import Edit, Ledger, Loss
from hubeval.sources.layouts.forms import Call
from hubeval.sources.layouts.hubverse.tasks import Output

_ID = pl.col("labels")
# No reader takes such an id for a formula, a separator or an empty cell.
_PLAIN_ID = r"^\w([\w.:+ -]*\w)?$"
_WHOLE_ID = r"^(0|[1-9]\d{0,8})$"


def fit_samples(forecasts: pl.DataFrame, call: Call, ledger: Ledger, taken: set[str]) -> pl.DataFrame:
    """`taken` are the ids of the round's other calls, to which these are added."""
    output = call.outputs["sample"]
    forecasts = _covering_the_same(_with_groups(forecasts, call), call, ledger)
    enough = ledger.refuse(forecasts, pl.col("values").list.len() < _fewest(output), Loss.FEW_SAMPLES)
    draws = _joint_draws(enough)
    joint = draws.group_by("_row").len().filter(pl.col("len") >= _fewest(output))
    kept = ledger.refuse(enough, ~pl.col("_row").is_in(joint["_row"].implode()), Loss.NOT_JOINT)
    if kept.is_empty():
        return kept.drop("_group")

    draws = _thinned(draws.join(kept, on="_row", how="semi", maintain_order="left"), output)
    draws = _with_accepted_ids(draws, kept, call, ledger, taken)
    taken.update(draws["labels"].unique())
    lists = draws.group_by("_row", maintain_order=True).agg("labels", "values")
    fitted = kept.with_columns(_n=pl.col("values").list.len()).drop("labels", "values").join(lists, on="_row")
    ledger.note(fitted.filter(pl.col("values").list.len() < pl.col("_n"))["_row"], Edit.THINNED)
    return fitted.drop("_n", "_group")


def _fewest(output: Output) -> int:
    return output.least_samples or len(output.required) or 1


def _with_groups(forecasts: pl.DataFrame, call: Call) -> pl.DataFrame:
    """The forecasts of one `_group` must be drawn together."""
    if not call.drawn_across:
        return forecasts.with_columns(_group="_row")
    return forecasts.with_columns(_group=pl.col("_row").min().over(call.drawn_by or 0))


def _covering_the_same(forecasts: pl.DataFrame, call: Call, ledger: Ledger) -> pl.DataFrame:
    """Every draw must cover the same horizons, say. The groups that cover others than most do are refused."""
    if not call.drawn_across:
        return forecasts
    covered = pl.struct(call.drawn_across).rank("dense")
    forecasts = forecasts.with_columns(_part=covered)
    forecasts = forecasts.with_columns(_parts=pl.col("_part").sort().cast(pl.String).str.join(",").over("_group"))
    _, usual = max(forecasts.group_by("_parts").len().select("len", "_parts").rows())
    return ledger.refuse(forecasts, pl.col("_parts") != usual, Loss.NOT_JOINT).drop("_part", "_parts")


def _joint_draws(forecasts: pl.DataFrame) -> pl.DataFrame:
    """A row for each sample whose id all the forecasts of its group have. One without an id is of no trajectory."""
    no_ids = pl.lit(None, pl.String).repeat_by(pl.col("values").list.len())
    forecasts = forecasts.with_columns(_ID.fill_null(no_ids), _size=pl.len().over("_group"))
    draws = forecasts.select("_row", "_group", "_size", "labels", "values").explode("labels", "values")
    draws = draws.with_columns(_ID.fill_null(pl.format("#{}", pl.int_range(pl.len()))))
    return draws.filter(pl.len().over("_group", "labels") == pl.col("_size"))


def _thinned(draws: pl.DataFrame, output: Output) -> pl.DataFrame:
    """Equally many in all forecasts. They are evenly spaced among the ids, so a pool's members keep their shares."""
    counts = draws.group_by("_row").len()["len"]
    wanted = min(*counts.unique(), output.most_samples or len(output.ids) or draws.height)
    position = _ID.rank("ordinal").over("_row").cast(pl.Int64)
    size = pl.len().over("_row").cast(pl.Int64)
    return draws.filter(position * wanted // size > (position - 1) * wanted // size)


def _with_accepted_ids(
    draws: pl.DataFrame, forecasts: pl.DataFrame, call: Call, ledger: Ledger, taken: set[str]
) -> pl.DataFrame:
    output = call.outputs["sample"]
    ids = draws["labels"].unique()
    if output.ids:  # The first schemas list the ids, and all forecasts have the same.
        position = _ID.rank("ordinal").over("_row") - 1
        listed = draws.with_columns(labels=pl.lit(pl.Series(output.ids)).gather(position))
        return _unless_same(draws, listed, output, ledger)
    if not _are_even(draws, forecasts, call):
        ledger.note(forecasts["_row"], Edit.SEPARATED)
        return _numbered(draws, pl.struct("_group", "labels"), taken)
    if _are_well_spelt(ids, output) and taken.isdisjoint(ids):
        return draws
    ledger.note(forecasts["_row"], Edit.RENUMBERED)
    return _numbered(draws, _ID, taken)


def _unless_same(draws: pl.DataFrame, listed: pl.DataFrame, output: Output, ledger: Ledger) -> pl.DataFrame:
    has_required = _ID.is_in(output.required).sum().over("_row") == len(output.required)
    if draws.select((_ID.is_in(output.ids) & has_required).all()).item():
        return draws
    ledger.note(draws["_row"].unique(), Edit.RENUMBERED)
    return listed


def _are_even(draws: pl.DataFrame, forecasts: pl.DataFrame, call: Call) -> bool:
    """Whether forecasts have all their ids in common or none, and all that share ids cover the same combinations."""
    blocks = draws.group_by("_row").agg(_block=_ID.sort().str.join("\n"))
    blocks = blocks.with_columns(pl.col("_block").rank("dense"))
    of_ids = draws.join(blocks, on="_row").group_by("labels").agg(pl.n_unique("_block"))
    if (of_ids["_block"] > 1).any():
        return False
    tasks = forecasts.select("_row", *call.tasks.columns).join(blocks, on="_row")
    varies = tasks.group_by("_block").agg(pl.col(call.tasks.columns).n_unique() > 1).drop("_block")
    varying = [column.name for column in varies if column.any()]
    if not varying:
        return True
    combinations = tasks.select(varying).n_unique()
    return bool((tasks.group_by("_block").len()["len"] == combinations).all())


def _are_well_spelt(ids: pl.Series, output: Output) -> bool:
    is_plain = ids.str.contains(_WHOLE_ID if output.integer_ids else _PLAIN_ID) & (ids != "NA")
    is_short = ids.str.len_chars() <= output.longest_id if output.longest_id else True
    return bool((is_plain & is_short).all())


def _numbered(draws: pl.DataFrame, draw: pl.Expr, taken: set[str]) -> pl.DataFrame:
    last = max((int(text) for text in taken if text.isascii() and text.isdigit()), default=0)
    return draws.with_columns(labels=(draw.rank("dense").cast(pl.Int64) + last).cast(pl.String))
