"""Save the numbers of a plot or a report, which the command line does not give. Each version's Python runs this file.

Usage: drawn_numbers.py FILE plot KIND [OPTIONS], or drawn_numbers.py FILE report [OPTIONS].
"""

import sys

import hubeval


def keywords(words: list[str]) -> dict[str, object]:
    """`--where a --where b --relative` gives where=["a", "b"] and relative=True."""
    given: dict[str, list[str]] = {}
    for word in words:
        if word.startswith("--"):
            values = given.setdefault(word[2:].replace("-", "_"), [])
        else:
            values.append(word)
    return {name: _value(values) for name, values in given.items()}


def _value(values: list[str]) -> object:
    if not values:
        return True
    return values[0] if len(values) == 1 else values


if __name__ == "__main__":
    path, command, *words = sys.argv[1:]
    if command == "plot":
        table = hubeval.plot(words[0], output="chart.json", **keywords(words[1:]))
    else:
        table = hubeval.report(output="report.html", **keywords(words))
    table.write_parquet(path)
