"""A truth file with several columns of one meaning, such as `value` and `observation`."""

from collections.abc import Collection, Mapping, Sequence

import polars as pl

from hubeval.files.keys import as_text
from hubeval.files.reading import Reading
from hubeval.sources.columns import TRUTH_ALIASES
from hubeval.wording.findings import truth as findings

# Beside any of these, a column `predicted` is what it says.
VALUE_NAMES = ("observed", *(name for name in TRUTH_ALIASES["observed"] if name not in ("predicted", "prediction")))
# A column that is not read is kept as `_rival CHOSEN OTHER` until it has been compared.
_RIVAL = "_rival"


def synonyms(task_columns: Collection[str]) -> dict[str, str]:
    """From the other names of the truth's value, date and target to the standard ones."""
    names = dict.fromkeys(VALUE_NAMES, "observed")
    for key in ("target_type", "target_end_date"):
        names |= dict.fromkeys(TRUTH_ALIASES[key], key)
    return {name: key for name, key in names.items() if name not in task_columns}


def set_aside(reading: Reading, candidates: Sequence[str], renames: Mapping[str, str]) -> dict[str, str]:
    """Names for the `candidates` that another of them was preferred to. A user's choice is not questioned."""
    chosen = [name for name in candidates if renames.get(name) == "observed"]
    if not chosen or chosen[0] in reading.options.renames().values():
        return {}
    return {name: f"{_RIVAL} {chosen[0]} {name}" for name in candidates if name not in renames}


def compare_values(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """The rows without the columns that were set aside. If one has other numbers, that is said."""
    rivals = [name for name in rows.columns if name.startswith(_RIVAL)]
    for name in rivals:
        numbers = as_text(rows[name]).str.strip_chars().str.replace(",", ".").cast(pl.Float64, strict=False)
        differing = rows["_file"].filter(~rows["observed"].is_close(numbers.fill_nan(None), rel_tol=1e-6))
        said = any(finding.code == findings.truth_value_columns_differ.__name__ for finding in reading.findings)
        if len(differing) and not said:
            _, chosen, other = name.split()
            reading.tell(findings.truth_value_columns_differ(reading.files[differing[0]].name, chosen, other))
    return rows.drop(rivals)
