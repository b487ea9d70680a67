from hubeval.wording.findings import waiting as findings

SENTENCES = [
    (
        findings.steps_wait_for_truth(["score", "leaderboard"]),
        "No forecast has an observation yet, so these steps wait: score, leaderboard. The report shows who submitted "
        "what, and the forecasts themselves. Run this again once the truth is there. To take it from a file, add "
        "--truth FILE to `hubeval evaluate`, or `truth: [FILE]` to the config's ingest. If it is in the hub "
        "already, a layout file can say where.",
    ),
]
