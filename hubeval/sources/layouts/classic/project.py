"""What a classic hub's `project-config.json` allows in a submission, in the US hub's form or the European's."""

from dataclasses import dataclass, field
from typing import Any

from hubeval.schema.columns import LEVEL_DECIMALS


@dataclass(frozen=True)
class TargetGroup:
    # Whole, such as `1 wk ahead inc case`.
    targets: list[str]
    locations: list[str]
    levels: list[float]


@dataclass(frozen=True)
class Project:
    """An empty list allows anything."""

    # The US hub's form.
    groups: list[TargetGroup] = field(default_factory=list)
    # The European hub's. A variable is such as `inc case`.
    variables: list[str] = field(default_factory=list)
    horizons: list[int] = field(default_factory=list)
    levels: list[float] = field(default_factory=list)
    # The keys of `forecast_type`.
    types: list[str] = field(default_factory=list)

    @property
    def is_european(self) -> bool:
        return bool(self.types)

    @classmethod
    def parse(cls, content: dict[str, Any]) -> "Project":
        """An entry of another shape declares nothing: no standard says what this file holds."""
        groups = [
            TargetGroup(_items(group, "targets", str), _items(group, "locations", str), _levels(group))
            for group in _items(content, "target_groups", dict)
        ]
        types = content.get("forecast_type")
        return cls(
            groups=groups,
            variables=_items(content, "target_variables", str),
            horizons=_items(content.get("horizon"), "values", int),
            levels=_levels(types),
            types=[name.removesuffix("s") for name in types] if isinstance(types, dict) else [],
        )


def _items(entry: object, key: str, kind: type | tuple[type, ...]) -> list[Any]:
    listed = entry.get(key) if isinstance(entry, dict) else None
    return [item for item in listed if isinstance(item, kind)] if isinstance(listed, list) else []


def _levels(entry: object) -> list[float]:
    return [
        round(float(level), LEVEL_DECIMALS) for level in _items(entry, "quantiles", (int, float)) if 0 <= level <= 1
    ]
