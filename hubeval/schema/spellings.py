"""Names that mean the same, but differ in letter case or in leading zeros."""

from collections.abc import Iterable, Sequence


def is_padded(code: str) -> bool:
    return code.isdigit() and code.startswith("0")


def plain_name(name: str) -> str:
    return name.lstrip("0") if name.isdigit() else name.casefold()


def respellings(names: Sequence[str], known: Iterable[str] = ()) -> dict[str, str]:
    """Maps each of the names that has a preferred spelling to that spelling.

    A `known` spelling wins, then the one with its zeros, then the earlier. Two known spellings are two names.
    """
    settled: dict[str, list[str]] = {}
    for name in dict.fromkeys(known):
        settled.setdefault(plain_name(name), []).append(name)
    longest_codes_first = sorted(names, key=lambda name: -len(name) if name.isdigit() else 0)
    for name in longest_codes_first:
        settled.setdefault(plain_name(name), [name])
    preferred = {}
    for name in names:
        spelling, *rivals = settled[plain_name(name)]
        if not rivals and spelling != name and not _may_be_two(name, spelling):
            preferred[name] = spelling
    return preferred


def _may_be_two(name: str, other: str) -> bool:
    """A symbol's case has meaning, as in r and R; and codes that both have zeros have lost none."""
    return (is_padded(name) and is_padded(other) and "0" not in (name, other)) or (len(name) == 1 and name.isalpha())
