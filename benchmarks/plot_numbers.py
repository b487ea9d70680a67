"""Save the numbers of a plot, which the command line does not give. Each version's own Python runs this file.

Usage: plot_numbers.py FILE KIND [OPTIONS], with the options of `hubeval plot`.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import hubeval


def keywords(words: list[str]) -> dict[str, object]:
    """`--where a --where b --relative` gives where=["a", "b"] and relative=True."""
    given: dict[str, list[str]] = {}
    for word in words:
        if word.startswith("--"):
            values = given.setdefault(word[2:].replace("-", "_"), [])
        else:
            values.append(word)
    return {name: values if len(values) > 1 else values[0] if values else True for name, values in given.items()}


if __name__ == "__main__":
    path, kind, *options = sys.argv[1:]
    with TemporaryDirectory() as folder:
        hubeval.plot(kind, output=Path(folder, "chart.json"), **keywords(options)).write_parquet(path)
