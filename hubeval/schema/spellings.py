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
    return {name: usual[0] for name in own if len(usual := settled[plain_name(name)]) == 1 and usual[0] != name}
