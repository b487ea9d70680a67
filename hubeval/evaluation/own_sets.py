"""The evaluation sets that a hubeval config declares."""

from pathlib import Path
from typing import Any

from hubeval.errors import UsageError
from hubeval.files.yaml_file import Node
from hubeval.schema.conditions import parse_condition
from hubeval.schema.eval_sets import EvalSet

EVERY_SET = "all"
SETS_SHAPE = (
    "Under `eval-sets:`, write a name and its conditions, such as `states: [location_kind=region, horizon>=0]`."
)


def own_sets(path: Path, node: Node) -> list[EvalSet]:
    """From the key `eval-sets`. This checks all that can be checked without a store."""
    if not isinstance(node.value, dict) or not node.value:
        raise UsageError(f"{path}, line {node.line}: this is no list of named sets. {SETS_SHAPE}")
    sets = []
    for name, entry in node.value.items():
        where = _conditions(entry.plain())
        try:
            if name == EVERY_SET:
                raise UsageError(f"`--eval-set {EVERY_SET}` means every set, so give this one another name.")
            if not isinstance(where, list) or not all(isinstance(text, str) for text in where):
                raise UsageError(f"the set {name!r} is no list of conditions. {SETS_SHAPE}")
            sets.append(EvalSet(name, tuple(str(parse_condition(text)) for text in where)))
        except UsageError as error:
            raise UsageError(f"{path}, line {entry.line}: {error}") from None
    return sets


def _conditions(given: Any) -> Any:
    """A set's entry as a list, where it is nothing, one condition, or stands under `where`."""
    if isinstance(given, dict) and list(given) == ["where"]:
        given = given["where"]
    if given is None:
        return []
    return [given] if isinstance(given, str) else given
