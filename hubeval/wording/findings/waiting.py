"""What a config's run says while there is no truth."""

from collections.abc import Sequence

from hubeval.wording.templates import warning


@warning
def steps_wait_for_truth(steps: Sequence[str]) -> tuple[str, str]:
    return (
        f"No forecast has an observation yet, so these steps wait: {', '.join(steps)}. The report shows who "
        "submitted what, and the forecasts themselves.",
        "Run this again once the truth is there. To take it from a file, add --truth FILE to `hubeval evaluate`, or "
        "`truth: [FILE]` to the config's ingest. If it is in the hub already, a layout file can say where.",
    )
