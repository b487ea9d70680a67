"""The columns of a hubverse submission, and what hubeval calls them."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.files.problems import BadFileError
from hubeval.files.reading import Reading
from hubeval.files.shape import Shape
from hubeval.schema.columns import DATES
from hubeval.sources.columns import KNOWN, require, standard_names
from hubeval.sources.gather import TYPE_AS_WRITTEN
from hubeval.sources.layouts.hubverse.config import IGNORED, HubverseConfig

_ALIASES = {"output_type": ("type",), "output_type_id": ("type_id",)}


def submission_shape(reading: Reading, config: HubverseConfig) -> Shape:
    names = config.about.task_names

    def columns(found: Sequence[str]) -> dict[str, str]:
        mapping = standard_names([name for name in found if name not in IGNORED or name in names], _ALIASES)
        require(["output_type", "output_type_id", "value"], list(mapping.values()))
        strange = [old for old, new in mapping.items() if old not in names and new not in (*_ALIASES, "value")]
        if strange and reading.thorough:
            raise BadFileError("columns", f"the hub's config has no column {some(strange)}. Remove it.", 1)
        # A file must have the columns of at least one model task.
        needs = [[name for name, values in task.values.items() if values] for task in config.tasks]
        require(min(needs, key=lambda needed: len(set(needed) - set(found)), default=[]), found)
        mapping = {old: f"replaced_{new}" if new in (*DATES, "target") else new for old, new in mapping.items()}
        own = {old: new for old, new in names.items() if old in found}
        if "target_end_date" in found and "target_end_date" not in own.values():
            own["target_end_date"] = "target_end_date"
        if reading.thorough:
            own |= {old: TYPE_AS_WRITTEN for old, new in mapping.items() if new == "output_type"}
        return mapping | own | {"value": "predicted"}

    return Shape(KNOWN | set(names), columns, numbers=("predicted",), mixed=("output_type_id",), coded=True)
