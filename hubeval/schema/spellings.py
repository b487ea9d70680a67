"""Names that are one, though they differ in letter case or in leading zeros."""

from collections.abc import Iterable, Sequence


def is_padded(code: str) -> bool:
    return code.isdigit() and code.startswith("0")


def plain_name(name: str) -> str:
    return name.lstrip("0") if name.isdigit() else name.casefold()


def respellings(own: Sequence[str], known: Iterable[str] = ()) -> dict[str, str]:
    """From each name that is spelled otherwise elsewhere to that spelling.

    A `known` spelling wins, then the one with its zeros, then the earlier. Two known spellings are two names.
    """
    settled: dict[str, list[str]] = {}
    for name in dict.fromkeys(known):
        settled.setdefault(plain_name(name), []).append(name)
    for name in sorted(own, key=lambda name: -len(name) * name.isdigit()):
        settled.setdefault(plain_name(name), [name])
    usual = {name: alike[0] for name in own if len(alike := settled[plain_name(name)]) == 1 and alike[0] != name}
    return {old: new for old, new in usual.items() if not _may_be_two(old, new)}


def _may_be_two(name: str, other: str) -> bool:
    """A symbol's case has meaning, as in r and R; and codes that both have zeros have lost none."""
    return (is_padded(name) and is_padded(other) and "0" not in (name, other)) or (len(name) == 1 and name.isalpha())
