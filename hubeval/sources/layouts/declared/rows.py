"""Reading files by the entries that match them. Each file is read once, however many entries it serves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubeval.errors import is_misspelt, some, suggest
from hubeval.files.keys import as_text
from hubeval.files.problems import BadFileError
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.sources.columns import standard_names
from hubeval.sources.layouts.declared.declaration import VALUES, Declaration, Entry
from hubeval.sources.layouts.declared.entry_rows import ENTRY, EntryRows, cell_column

NOT_SELECTED = "not selected"


def declared_rows(reading: Reading, declaration: Declaration, shape: Shape) -> Iterator[pl.DataFrame]:
    """As `read_rows`. Only the `shape`'s numbers and limits are used: the columns are those that are declared."""
    by_entries: dict[tuple[int, ...], list[int]] = {}
    for position, file in enumerate(reading.files):
        by_entries.setdefault(tuple(sorted(file.matches)), []).append(position)
    cause = f"rows that no where of {declaration.name} keeps are not read."
    for numbers, positions in by_entries.items():
        part = replace(reading, files=[reading.files[position] for position in positions], bad=set())
        maker = _RowMaker(part, declaration, [declaration.entries[number] for number in numbers])
        for rows in read_rows(part, replace(shape, known=maker.wanted, columns=maker.columns, derive=maker.rows)):
            part.count_rows(rows.filter(pl.col(ENTRY).is_null()), NOT_SELECTED, cause)
            rows = rows.drop_nulls(ENTRY).with_columns(pl.col(ENTRY).cast(pl.UInt32))
            reading.bad |= {positions[number] for number in part.bad}
            if rows.height:
                # A column that has the name of a score, say, gets another.
                rows = rows.rename(standard_names(rows.columns))
                yield rows.with_columns(_file=part.per_file(positions, pl.UInt32))
        reading.bad |= {positions[number] for number in part.bad}


@dataclass
class _RowMaker:
    """For files that are all read by the same entries."""

    reading: Reading
    declaration: Declaration
    entries: Sequence[Entry]

    @property
    def wanted(self) -> frozenset[str]:
        return frozenset(name for entry in self.entries for name in entry.fields)

    def columns(self, header: Sequence[str]) -> dict[str, str]:
        """A wide file may lack the values of some of its entries, but not of all."""
        present = [entry for entry in self.entries if self._has_values(entry, header)]
        for entry in present or self.entries:
            for name, line in self._needs(entry):
                if not self._is_there(entry, name, header):
                    raise BadFileError("columns", self._lack(name, line, header), 1)
        return {name: cell_column(name) for name in header if name in self.wanted}

    def _lack(self, name: str, line: int, header: Sequence[str]) -> str:
        remedy = (
            suggest(name, header) if is_misspelt(name, header) else 'Correct it, or say under values what "" means.'
        )
        place = self.declaration.place(line)
        return f"there is no column {name} among {some(header, 15)}, but {place} asks for it. {remedy}"

    def _is_there(self, entry: Entry, name: str, header: Sequence[str]) -> bool:
        return name in header or name in entry.path_fields

    def _has_values(self, entry: Entry, header: Sequence[str]) -> bool:
        fields = (name for column in VALUES if column in entry.columns for name in entry.columns[column].fields)
        return all(self._is_there(entry, name, header) for name in fields)

    def _needs(self, entry: Entry) -> Iterator[tuple[str, int]]:
        """The fields that a file must have, each with the line that asks for it."""
        values = self.declaration.values
        with_default = {name for name, texts in values.items() if "" in texts}
        for column, template in entry.columns.items():
            if column not in with_default and column != "output_type_id":
                yield from ((name, template.line) for name in template.fields if name not in with_default)
        for condition in entry.where:
            if not condition.declared and condition.column not in with_default and not condition.holds(""):
                yield condition.column, condition.line

    def rows(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Each entry's rows. A row that no entry keeps comes once, with nothing but its place."""
        header = [name for name in self.wanted if cell_column(name) in cells.columns]
        pieces = []
        kept = pl.repeat(False, cells.height, eager=True)
        for entry in self.entries:
            if self._has_values(entry, header):
                rows, chosen = EntryRows(self.reading, self.declaration, entry, cells).make()
                pieces.append(rows)
                kept |= chosen
        if not kept.all() or not pieces:
            pieces.append(
                cells.select("_file", "_line").filter(~kept).with_columns(pl.lit(None, pl.String).alias(ENTRY))
            )
        if len({rows.schema[name] for rows in pieces for name in VALUES if name in rows.columns}) > 1:
            pieces = [rows.with_columns(as_text(rows[name]) for name in VALUES if name in rows) for rows in pieces]
        return pl.concat(pieces, how="diagonal")
