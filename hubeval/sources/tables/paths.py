"""What the paths of a table's files say, once dates and all that they have in common are taken away."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from hubeval.files.inputs import InputFile

# A date, or a year and a week, or a week.
WHEN = re.compile(
    r"(?<!\d)(?:19|20)\d\d[-_.]?(?:e?w)?\d\d?(?:[-_.]?\d\d)?(?!\d)|(?<![a-z])(?:week|ew|wk)[-_]?\d\d?", re.I
)


@dataclass(frozen=True, order=True)
class Branch:
    """For `entries/flu/ash/2030-01-05-flu-ash-north.csv`, the folders may be flu and ash, and the rest is north."""

    folders: tuple[str, ...]
    # What the file's name adds to its folders.
    rest: str

    @property
    def parts(self) -> tuple[str, ...]:
        return (*self.folders, self.rest) if self.rest else self.folders


def branches(files: Sequence[InputFile], read: Collection[int]) -> list[Branch]:
    """One for each file. Where those that were `read` are in several folders, the others change no branch."""
    folders = [folders_of(file) for file in files]
    with_forecasts = {frozenset(folders[number]) for number in read}
    common = frozenset.intersection(*(with_forecasts if len(with_forecasts) > 1 else map(frozenset, folders)))
    rests = [rest_of_name(file) for file in files]
    if len({rests[number] for number in read}) == 1:
        rests = [""] * len(files)
    return [
        Branch(tuple(name for name in names if name not in common), rest)
        for names, rest in zip(folders, rests, strict=True)
    ]


def folders_of(file: InputFile) -> list[str]:
    """From the outermost to its own, without those that are dates or give a column."""
    return [name for name in Path(file.path).parent.parts[1:] if "=" not in name and not WHEN.fullmatch(name)]


def rest_of_name(file: InputFile) -> str:
    """The file's name without any date, and without the names of its folders."""
    rest = file.model
    for folder in sorted(folders_of(file), key=len, reverse=True):
        rest = without_name(rest, folder)
    return WHEN.sub("", rest).strip("-_. ")


def without_name(text: str, name: str) -> str:
    """`clinics-ash-a` without `ash-a` is `clinics`. Only whole words are taken away."""
    if name not in text:
        return text
    return re.sub(rf"(?:^|[-_. ]){re.escape(name)}(?![^\W_])", "", text, count=1).strip("-_. ")


def round_in_path(file: InputFile) -> str:
    """The numbers of the date or week in the name of a file or its folder, joined by hyphens."""
    if file.round:
        return file.round
    for name in (file.model, Path(file.path).parent.name):
        if match := WHEN.search(name):
            return "-".join(re.findall(r"\d+", match[0]))
    return ""
