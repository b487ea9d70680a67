"""Keeping the page small enough to mail. A card whose table is given up shows a wider selection, and says so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from hubeval.reporting.content import Piece, TargetOutput
from hubeval.reporting.packing import to_json

MOST_BYTES = 12_000_000
# For the scripts, the plain leaderboards and the methods.
OTHER_BYTES = 400_000


@dataclass(frozen=True)
class SparePiece:
    piece: Piece
    holder: list[Piece]
    # Whether it is of the first output type of its target, and the last round of its evaluation set.
    is_main_type: bool
    last: date | None
    n_rounds: int

    @property
    def worth(self) -> tuple[bool, bool, date, int]:
        """The pairs of single locations go first. Then the other output types go, and the earliest sets."""
        is_location_pairs = self.piece.columns == ["location"] and "pairs" in self.piece.names
        return not is_location_pairs, self.is_main_type, self.last or date.min, self.n_rounds


def fit_page(target_outputs: Sequence[TargetOutput]) -> int:
    """Takes pieces away until the page fits, and gives their number."""
    excess = len(to_json(list(target_outputs))) + OTHER_BYTES - MOST_BYTES
    n_removed = 0
    for spare in sorted(_spare_pieces(target_outputs), key=lambda spare: spare.worth):
        if excess <= 0:
            break
        spare.holder.remove(spare.piece)
        excess -= len(spare.piece.tables)
        n_removed += 1
    return n_removed


def _spare_pieces(target_outputs: Sequence[TargetOutput]) -> Iterator[SparePiece]:
    targets_seen = set()
    for target_output in target_outputs:
        is_main_type = target_output.target not in targets_seen
        targets_seen.add(target_output.target)
        view_of_set = {view.eval_set: view for view in target_output.views}
        holders = [(view.pieces, view) for view in target_output.views]
        holders += [(target_output.sets[name], view) for name, view in view_of_set.items()]
        for holder, view in holders:
            for piece in filter(_is_spare, holder):
                yield SparePiece(piece, holder, is_main_type, view.last, view.rounds)


def _is_spare(piece: Piece) -> bool:
    """All of a whole set stays, and so do the leaderboard and the models of each location and of each horizon."""
    if len(piece.columns) == 1:
        return not {"leaderboard", "models"} & set(piece.names)
    return bool(piece.columns)
