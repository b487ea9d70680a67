"""What became of each stored forecast on its way into a submission."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto

import polars as pl


class Loss(Enum):
    """Why a forecast is not in the submission."""

    NO_TASK = auto()
    OUTPUT_TYPE = auto()
    LEVELS = auto()
    CATEGORIES = auto()
    FEW_SAMPLES = auto()
    NOT_JOINT = auto()


class Edit(Enum):
    """How a forecast in the submission differs from the stored one."""

    LEVELS_DROPPED = auto()
    INTERPOLATED = auto()
    CATEGORIES_ADDED = auto()
    RESCALED = auto()
    THINNED = auto()
    RENUMBERED = auto()
    SEPARATED = auto()
    ROUNDED = auto()
    CLIPPED = auto()
    SHARES = auto()


@dataclass
class Ledger:
    """Forecasts are known by their number `_row`."""

    # The last reason for which each was refused. Those that are written after all are taken out.
    losses: dict[int, Loss] = field(default_factory=dict)
    edits: dict[Edit, set[int]] = field(default_factory=dict)
    # By the stored output type and the one that was made from it.
    conversions: Counter[tuple[str, str]] = field(default_factory=Counter)

    def refuse(self, forecasts: pl.DataFrame, refused: pl.Expr, loss: Loss) -> pl.DataFrame:
        """Returns the others."""
        self.losses |= dict.fromkeys(forecasts.filter(refused)["_row"], loss)
        return forecasts.filter(~refused)

    def note(self, rows: Iterable[int], edit: Edit) -> None:
        self.edits.setdefault(edit, set()).update(rows)

    def rows_lost(self, loss: Loss) -> list[int]:
        return [row for row, reason in self.losses.items() if reason is loss]
