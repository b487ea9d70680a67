"""The kinds of file in a folder that hubeval does not know: alike in their paths, and in their columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from hubeval.files.inputs import DATA_SUFFIX, InputFile
from hubeval.files.keys import as_text
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.options.data import ReadOptions
from hubeval.sources.columns import KNOWN
from hubeval.sources.layouts.declared.patterns import PathPattern

# Of the files whose names have one form, only one is opened, and only for so many forms.
MOST_FORMS = 200
EXAMPLE_ROWS = 2000
# With more forms of name than this, the files are one kind, and what differs in their names is a field.
MOST_KINDS_ALIKE = 3
_DATE_OR_NUMBER = re.compile(r"(?<![^\W_])(\d{4}-\d\d-\d\d|\d+)(?![^\W_])|\{[^{}]*\}")
_SPECIAL = re.compile(r"[*?\[\]{}\\]")
_OF_FORECASTS = {"horizon", "quantile", "quantile_level", "output_type_id", "sample_id", "forecast_date"}


@dataclass
class FileKind:
    """Its files' names are from the folder's top."""

    files: list[InputFile]
    # The forms of their names, with {folder1}, {date1} and {number1} in place of what varies.
    forms: list[str]
    # Each column, with some of its values.
    columns: dict[str, list[str]] = field(default_factory=dict)

    @property
    def looks_ahead(self) -> bool:
        """Whether a column has the name or the values that only forecasts have."""
        if _OF_FORECASTS.intersection(self.columns):
            return True
        return any(_are_levels(values) or "quantile" in values for values in self.columns.values())

    @property
    def folders(self) -> list[str]:
        """The name of each folder on the way, or a field where they differ."""
        by_depth = zip(*(file.name.split("/")[:-1] for file in self.files), strict=True)
        return [
            _SPECIAL.sub("?", names[0]) if len(set(names)) == 1 else f"{{folder{depth}}}"
            for depth, names in enumerate(by_depth)
        ]

    @property
    def name(self) -> str:
        """The pattern of the files' own names."""
        first_folders = self.files[0].name.split("/")[:-1]
        forms = self.forms
        for depth, folder in enumerate(self.folders):
            if not folder.startswith("{"):
                forms = [form.replace(f"{{folder{depth}}}", _SPECIAL.sub("?", first_folders[depth])) for form in forms]
        if len(set(forms)) == 1:
            return forms[0]
        words = [re.findall(r"\{[^{}]*\}|[^\W_]+|.", form) for form in forms]
        start = _common_start(words)
        end = _common_start([form[len(start) :][::-1] for form in words])[::-1]
        has_middle = all(len(form) > len(start) + len(end) for form in words)
        return "".join([*start, "{name}" if has_middle else "*", *end])

    def fields(self, pattern: str) -> dict[str, list[str]]:
        """The values that each field of a pattern takes in these files."""
        parsed = PathPattern.parse(pattern, 0)
        values: dict[str, set[str]] = {}
        for file in self.files:
            for fields in parsed.splits(file.name.split("/"))[:1]:
                for name, value in fields.items():
                    values.setdefault(name, set()).add(value)
        return {name: sorted(texts) for name, texts in values.items()}


def file_kinds(files: Sequence[InputFile], options: ReadOptions) -> list[FileKind]:
    """The likeliest to hold the forecasts comes first, and then those with most files."""
    by_form: dict[tuple[str, int, str], list[InputFile]] = {}
    for file in files:
        *folders, name = file.name.split("/")
        top = folders[0] if len(folders) > 1 else ""
        by_form.setdefault((top, len(folders), _form(name, folders)), []).append(file)
    alike: dict[tuple[str, int, frozenset[str]], list[FileKind]] = {}
    for (top, depth, form), of_form in sorted(by_form.items(), key=lambda item: -len(item[1]))[:MOST_FORMS]:
        if columns := _columns(of_form[-1], options):
            nested = (key for key in alike if key[:2] == (top, depth) and _differ_by_one(key[2], set(columns)))
            key = next(nested, (top, depth, frozenset(columns)))
            alike.setdefault(key, []).append(FileKind(of_form, [form], columns))
    groups = sorted(
        alike.values(), key=lambda kinds: (not kinds[0].looks_ahead, -sum(len(kind.files) for kind in kinds))
    )
    kinds = []
    for number, group in enumerate(groups):
        # Teams name their files as they like. In other files without locations, the name may be the location.
        are_one = number == 0 or len(group) > MOST_KINDS_ALIKE or "location" not in group[0].columns
        kinds += [_as_one(group)] if are_one else group
    return kinds


def _are_levels(texts: Sequence[str]) -> bool:
    """A median between two quantiles of a central interval."""
    levels = {round(float(text), 6) for text in texts if re.fullmatch(r"0?\.\d+", text)}
    return len(levels) > 1 and 0.5 in levels and levels == {round(1 - level, 6) for level in levels}


def _common_start(sequences: Sequence[list[str]]) -> list[str]:
    return [words[0] for words in takewhile(lambda words: len(set(words)) == 1, zip(*sequences, strict=False))]


def _differ_by_one(columns: frozenset[str], others: set[str]) -> bool:
    return len(columns ^ others) <= 1


def _as_one(kinds: Sequence[FileKind]) -> FileKind:
    files = sorted((file for kind in kinds for file in kind.files), key=lambda file: file.name)
    return FileKind(files, [form for kind in kinds for form in kind.forms], kinds[0].columns)


def _form(name: str, folders: Sequence[str]) -> str:
    ending = DATA_SUFFIX.search(name)
    stem = _SPECIAL.sub("?", name[: ending.start()] if ending else name)
    for depth, folder in sorted(enumerate(folders), key=lambda pair: -len(pair[1])):
        stem = re.sub(rf"(?<![^\W_])(?<!\{{){re.escape(folder)}(?![^\W_])", f"{{folder{depth}}}", stem, count=1)
    counts = {"date": 0, "number": 0}

    def as_field(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        kind = "date" if "-" in match[1] else "number"
        counts[kind] += 1
        return f"{{{kind}{counts[kind]}}}"

    return _DATE_OR_NUMBER.sub(as_field, stem) + (ending[0] if ending else "")


def _columns(file: InputFile, options: ReadOptions) -> dict[str, list[str]]:
    """Empty if it cannot be read."""
    shape = Shape(KNOWN, lambda header: {name: f"cell {name}" for name in header}, numbers=())
    for rows in read_rows(Reading([file], options), shape):
        cells = (column for column in rows.head(EXAMPLE_ROWS) if column.name.startswith("cell "))
        return {
            column.name.removeprefix("cell "): as_text(column).drop_nulls().unique(maintain_order=True).to_list()
            for column in cells
        }
    return {}
