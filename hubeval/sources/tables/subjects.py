"""What a path says that a file is about. It is only ever a reason to stop, and never names a target."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from hubeval.errors import DataError, some
from hubeval.files.inputs import InputFile
from hubeval.schema.columns import UNNAMED_TARGET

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
IF_RIGHT = f"If the truth is right for all the forecasts, add --truth-target {UNNAMED_TARGET}."


def named_in(text: str, subjects: Subjects) -> list[str]:
    return [name for name, words in subjects.items() if re.search(rf"(?<![a-z])({words})(?![a-z])", text.lower())]


def refuse_truth_of_another_disease(truth: Sequence[InputFile], forecasts: Sequence[Path]) -> None:
    """For forecasts and truth that name no target. Influenza may be observed as ILI, so those two do not clash."""
    paths = [*forecasts, *(Path(file.path) for file in truth)]
    for subjects in (_PATHOGENS, _SYNDROMES):
        named = [(path, diseases) for path in paths if (diseases := _nearest_named(path, subjects))]
        for path, diseases in named[1:]:
            first_path, first_diseases = named[0]
            if path not in forecasts and not set(diseases) & set(first_diseases):
                raise DataError(
                    f"going by their paths, {path} is the truth of {some(diseases)}, and {first_path} is of "
                    f"{some(first_diseases)}. No column names a target, so they would be taken for one. Give only the "
                    f"truth of the disease that is forecast. {IF_RIGHT}"
                )


def _nearest_named(path: Path, subjects: Subjects) -> list[str]:
    """In its own name, or else in its folder's."""
    path = path.absolute()
    return named_in(path.name, subjects) or named_in(path.parent.name, subjects)
