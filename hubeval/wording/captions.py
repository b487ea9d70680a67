"""What `--caption auto` says of a summary, or of a pairwise comparison."""

from collections.abc import Sequence

from hubeval.wording import labels
from hubeval.wording.headings import headings_of

CORRELATIONS = "Correlations between the scores."


def of_summary(by: Sequence[str], statistics: Sequence[str]) -> str:
    what = "Mean scores" if list(statistics) == ["mean"] else "Statistics of the scores"
    groups = [heading.lower() for heading in headings_of(by).values()]
    return f"{what} by {labels.listed(groups)}."


def of_pairwise(metric: str, compared: str, baseline: str | None, level: float | None) -> str:
    sentences = [
        f"Each two {compared}s are compared by their mean {labels.phrase(metric)} on the forecasts that both made.",
        "Relative skill is the geometric mean of those ratios, and lower is better, whichever way the score runs.",
    ]
    if baseline:
        sentences.append(f"Unless it is unscaled, {baseline} has 1.")
    if level:
        sentences.append(f"Bounds are those of {labels.level(level)} intervals.")
    return " ".join(sentences)
