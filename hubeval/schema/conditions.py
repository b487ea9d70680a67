"""The syntax of `--where`."""

import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass

from hubeval.errors import UsageError
from hubeval.schema.columns import column_name

ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"\s*([^<>=!]+?)\s*(<=|>=|!=|==|=|<|>)\s*(\S.*?)\s*", re.DOTALL)
_ITEM = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^,]*?))\s*(?:,|$)""")


@dataclass(frozen=True)
class Condition:
    column: str
    operator: str
    text: str

    @property
    def items(self) -> list[str]:
        """The comma-separated values; quotes keep a comma inside one."""
        items = ("".join(groups) for groups in _ITEM.findall(self.text))
        return [item for item in items if item]

    def __str__(self) -> str:
        return f"{self.column}{self.operator}{self.text}"


def parse_condition(expression: str) -> Condition:
    match = _CONDITION.fullmatch(expression)
    if not match:
        raise UsageError(
            f"--where {expression!r} is not a condition. Write COLUMN, one of = != < <= > >=, and a value, "
            "such as 'horizon<=4'. In a shell, put quotes around < and >."
        )
    condition = Condition(column_name(match[1]), "=" if match[2] == "==" else match[2], match[3])
    if not any(item.strip() for item in condition.items):
        raise UsageError(f"--where {expression!r} names no value. Write one after {match[2]}, or leave it out.")
    return condition


def listed(values: Iterable[object]) -> str:
    """Values as a condition lists them."""
    return ",".join(_quoted(str(value)) for value in values)


def _quoted(text: str) -> str:
    """In quotes only if a condition would read it otherwise without them."""
    if '"' in text:
        return f"'{text}'"
    if re.search(r"^[\s'=]|,|\s$", text):
        return f'"{text}"'
    return text
