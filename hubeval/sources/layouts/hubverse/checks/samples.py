"""Samples: their ids, their number, and which forecasts are drawn together.

Forecasts that have the same ids are drawn together, and are called a block here. In a valid file, blocks share no
id. They differ only in columns of the `compound_taskid_set`, and all cover the same values of the other columns.
"""

import polars as pl

from hubeval.errors import some
from hubeval.files.reading import Reading
from hubeval.sources.item_lines import LINES, at_place
from hubeval.sources.layouts.hubverse.checks.scope import EMPTY, Scope
from hubeval.sources.layouts.hubverse.tasks import Output
from hubeval.sources.layouts.refusals import NOT_ALLOWED, report_once

KIND = "samples"
_BLOCK = ("_file", "_block")


def check_sample_ids(reading: Reading, forecasts: pl.DataFrame, output: Output) -> None:
    forecasts = forecasts.with_columns(_n=pl.col("_ids").list.len(), _list=pl.col("_ids").hash())
    noun = pl.when(pl.col("_n") == 1).then(pl.lit("sample")).otherwise(pl.lit("samples"))
    wrong = forecasts.filter(~_number_is_allowed(output)).with_columns(_noun=noun)
    cause = "the forecast has {_n} {_noun}. The hub's config asks for {wanted}."
    report_once(reading, wrong, NOT_ALLOWED, cause, wanted=_allowed_number(output))
    text = pl.col("_id")
    named = ~text.is_in(["", EMPTY])
    rules = [(~named, "a sample has no output_type_id. Give each draw an id.")]
    if output.integer_ids:
        cause = "the sample id {_id:quoted} is not a whole number, but the hub requires one. Number the samples."
        rules.append((named & ~text.str.contains(r"^-?[0-9]+(\.0*)?$"), cause))
    if output.longest_id is not None:
        cause = "the sample id {_id:quoted} is longer than the hub's limit of {longest} characters. Shorten it."
        rules.append((named & (text.str.len_chars() > output.longest_id), cause))
    ids = forecasts.unique("_list").select("_list", _id="_ids", _place=pl.int_ranges("_n"))
    ids = ids.explode("_id", "_place").fill_null(EMPTY)
    for broken, cause in rules:
        wrong = forecasts.join(ids.filter(broken).unique("_list", keep="first"), on="_list")
        report_once(reading, at_place(wrong, pl.col("_place")), NOT_ALLOWED, cause, longest=output.longest_id)


def _number_is_allowed(output: Output) -> pl.Expr:
    return pl.col("_n").is_between(output.least_samples or 1, output.most_samples or 2**31 - 1)


def _allowed_number(output: Output) -> str:
    if output.most_samples is None:
        return f"at least {output.least_samples}"
    if output.least_samples == output.most_samples:
        return str(output.most_samples)
    return f"{output.least_samples or 1} to {output.most_samples}"


def check_samples(scope: Scope, forecasts: pl.DataFrame, output: Output) -> None:
    """Each check takes those before it for granted, so a file is reported by the first that it fails."""
    forecasts = _with_blocks(forecasts).sort("_file", "_line").with_columns(_where=scope.named(scope.free))
    for check in (_overlapping, _too_fine, _uneven_blocks, _uneven_numbers):
        if forecasts.is_empty():
            return
        wrong, cause = check(scope, forecasts, output)
        scope.reading.report(wrong.sort("_line").unique("_file", keep="first"), KIND, cause, "nothing")
        forecasts = forecasts.filter(~pl.col("_file").is_in(wrong["_file"].implode()))


def check_shared_ids(reading: Reading, forecasts: pl.DataFrame) -> None:
    """No draw may belong to two model tasks."""
    several = forecasts.filter(pl.col("_task").n_unique().over("_file") > 1)
    ids = _repeated_ids(_with_blocks(several), ["_task"]).filter(pl.col("_task") != pl.col("_first_task"))
    cause = (
        "the sample id {_id:quoted} is also used in line {_first_line}, for another of the hub's model tasks. "
        "Give each model task its own ids."
    )
    reading.report(ids.unique("_file", keep="first"), KIND, cause, "nothing")


def _with_blocks(forecasts: pl.DataFrame) -> pl.DataFrame:
    """The forecasts whose samples have ids. `_block` is the same for those with the same ids, in any order."""
    forecasts = forecasts.drop("values", LINES).with_columns(_list=pl.col("_ids").hash())
    ids = pl.col("_ids").list.filter(~pl.element().is_in(["", EMPTY])).list.unique().list.sort()
    lists = forecasts.unique("_list").select("_list", _ids=ids).filter(pl.col("_ids").list.len() > 0)
    lists = lists.with_columns(_block=pl.col("_ids").hash(), _n=pl.col("_ids").list.len())
    return forecasts.drop("_ids").join(lists, on="_list")


def _repeated_ids(forecasts: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """The ids that an earlier block of the file has too, with that block's line and `keys` as `_first_line` etc."""
    blocks = forecasts.sort("_line").unique([*_BLOCK, "_task"], keep="first", maintain_order=True)
    ids = blocks.select("_file", "_line", *keys, _id="_ids").explode("_id")
    ids = ids.filter(pl.struct("_file", "_id").is_duplicated())
    first = pl.col("_line", *keys).first().over("_file", "_id").name.prefix("_first")
    return ids.with_columns(first).filter(pl.col("_line") != pl.col("_first_line"))


def _overlapping(scope: Scope, forecasts: pl.DataFrame, output: Output) -> tuple[pl.DataFrame, str]:
    cause = (
        "the forecast for {_where} shares the sample id {_id:quoted} with that for {_first_where}, but not all its "
        "ids. Give forecasts that are drawn together the same ids, and others different ones."
    )
    return _repeated_ids(forecasts, ["_where"]), cause


def _too_fine(scope: Scope, forecasts: pl.DataFrame, output: Output) -> tuple[pl.DataFrame, str]:
    """A column outside the compound set that varies in the file must vary within a draw."""
    joint = [name for name in scope.free if name not in (output.compound or scope.free)]
    split = [
        pl.when(_varies(scope, name, "_file") & ~_varies(scope, name, *_BLOCK).any().over("_file")).then(pl.lit(name))
        for name in joint
    ]
    marked = forecasts.with_columns(_column=pl.coalesce(*split, pl.lit(None, pl.String)))
    cause = (
        "each sample id has only one {_column}, but the hub's compound_taskid_set ({_set}) asks for draws that cover "
        "every {_column}. Give the rows of one draw the same id."
    )
    return marked.drop_nulls("_column").with_columns(_set=pl.lit(some(output.compound or (), 20))), cause


def _uneven_blocks(scope: Scope, forecasts: pl.DataFrame, output: Output) -> tuple[pl.DataFrame, str]:
    """All blocks must cover the same combinations of the columns that vary within any of them."""
    parts = [
        pl.when(_varies(scope, name, *_BLOCK).any().over("_file")).then(scope.named([name])) for name in scope.free
    ]
    forecasts = forecasts.with_columns(_part=pl.concat_str(parts or [pl.lit("")], separator=", ", ignore_nulls=True))
    needed = forecasts.unique(["_file", "_part"], keep="first").select("_file", "_part", _other="_line")
    short = pl.col("_part").n_unique().over(_BLOCK) < pl.col("_part").n_unique().over("_file")
    first = forecasts.filter(short).unique("_file", keep="first").drop("_part")
    lacking = first.join(needed, on="_file").join(forecasts, on=[*_BLOCK, "_part"], how="anti")
    cause = (
        "the sample ids of the forecast for {_where} have no rows for {_part}, as those in line {_other} have. "
        "Make every draw cover the same combinations."
    )
    return lacking.sort("_other").unique("_file", keep="first"), cause


def _uneven_numbers(scope: Scope, forecasts: pl.DataFrame, output: Output) -> tuple[pl.DataFrame, str]:
    allowed = forecasts.filter(_number_is_allowed(output))  # The others have been reported.
    beside_first = allowed.with_columns(pl.col("_n", "_line").first().over("_file").name.prefix("_first"))
    cause = "the forecast has {_n} samples, and that in line {_first_line} has {_first_n}. Give all the same number."
    return beside_first.filter(pl.col("_n") != pl.col("_first_n")), cause


def _varies(scope: Scope, name: str, *within: str) -> pl.Expr:
    return pl.col(scope.names[name]).n_unique().over(within) > 1
