"""What a path says that a file is about. It is only ever a reason to stop or to warn, and never names a target."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from hubeval.errors import DataError, some
from hubeval.files.inputs import InputFile

# Each subject has the pattern of the words that stand for it.
Subjects = Mapping[str, str]
_PATHOGENS = {"influenza": "flu|influenza|grippe|gripe", "COVID-19": "covid|sars.?cov.?2", "RSV": "rsv", "hMPV": "hmpv"}
_PATHOGENS |= {name: name for name in ("dengue", "chikungunya", "zika", "malaria", "measles", "mpox", "cholera")}
_PATHOGENS |= {name: name for name in ("norovirus", "pertussis", "pneumococcal")}
_SYNDROMES = {"ILI": "ili", "ARI": "ari|are", "SARI": "sari"}
KINDS: dict[str, Subjects] = {
    "disease": _PATHOGENS | _SYNDROMES,
    "outcome": {
        "cases": "cases",
        "deaths": "deaths?",
        "hospital admissions": "hosp|hospitali[sz]ations?|admissions",
        "intensive care": "icu",
    },
    "age group": {"children": "children|pa?ediatric", "adults": "adults?", "the elderly": "elderly|seniors"},
}
# Influenza may be observed as ILI, so diseases clash only within one of these.
RIVAL_DISEASES = (_PATHOGENS, _SYNDROMES)
# In the name of a file or folder, these say neither what it is of nor who made it.
PLAIN_WORDS = {"truth", "target", "data", "observed", "actual", "latest", "test", "all", "weekly", "daily", "inc"}
PLAIN_WORDS |= {
    word + ending
    for word in ("forecast", "nowcast", "model", "prediction", "submission", "result", "output", "quantile", "hub")
    for ending in ("", "s")
}
_NEW_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_AGE_BAND = re.compile(r"(ages?[-_ ]?)?\d\d?((-|_|to)\d{1,3}|\+|[-_]?plus)", re.I)
_ANY = {name: words for subjects in KINDS.values() for name, words in subjects.items()}


def named_in(text: str, subjects: Subjects) -> list[str]:
    """A capital may start a word, as in `RsvForecasts`, or not, as in `hMPV`."""
    spellings = f"{text}/{_NEW_WORD.sub(' ', text)}".lower()
    return [name for name, words in subjects.items() if re.search(_whole(words), spellings)]


def _whole(words: str) -> str:
    return rf"(?<![a-z])({words})(?![a-z])"


def other_words(name: str) -> list[str]:
    """Those that are no subject, no number and not plain."""
    subject = _whole("|".join(_ANY.values()))
    text = re.sub(subject, " ", name, flags=re.I)
    text = re.sub(subject, " ", _NEW_WORD.sub(" ", text).lower())
    return [word for word in re.findall(r"[^\W\d_]+", text) if word not in PLAIN_WORDS]


def is_subject(name: str) -> bool:
    """As `flu`, `RsvForecasts` and `65+` are, and `CU-ili` is not."""
    return bool(_AGE_BAND.fullmatch(name)) or (bool(named_in(name, _ANY)) and not other_words(name))


def stated_in(name: str, subjects: Subjects, models: Iterable[str]) -> list[str]:
    """The subjects of a file's or folder's name, without those that are only a part of a model's name."""
    named = named_in(name, subjects)
    if not named or is_subject(name):
        return named
    of_models = named_in("/".join(models), subjects)
    return [subject for subject in named if subject not in of_models]


def refuse_truth_of_several_diseases(truth: Sequence[InputFile]) -> None:
    """For files of truth that name no target, beside forecasts that name none."""
    paths = [Path(file.path) for file in truth]
    for subjects in RIVAL_DISEASES:
        named = [(path, diseases) for path in paths if (diseases := _nearest_named(path, subjects))]
        for path, diseases in named[1:]:
            first_path, first_diseases = named[0]
            if not set(diseases) & set(first_diseases):
                raise DataError(
                    f"going by their paths, {path} is the truth of {some(diseases)}, and {first_path} is of "
                    f"{some(first_diseases)}. No column names a target, so they would be taken for one. Give only the "
                    "truth of the disease that is forecast. If both are right, add --same-target."
                )


def _nearest_named(path: Path, subjects: Subjects) -> list[str]:
    """In its own name, or else in its folder's."""
    return named_in(path.name, subjects) or named_in(path.parent.name, subjects)
