from datetime import date

from hubeval.wording.findings import screening as findings
from hubeval.wording.findings.screening import Example, Oddity, OddSubmission

DAY = date(2025, 1, 11)
EXAMPLE = Example("location US", date(2025, 1, 4), 2500, 250_000, 510_000)
MISPLACED = (Oddity("level", 98.24, EXAMPLE), Oddity("order", -0.123, EXAMPLE._replace(series="")))
SUMMED = (Oddity("summed", 2.041, EXAMPLE),)
STALE = (
    Oddity("repeat", 0.95, n_forecasts=212, last_round=date(2025, 1, 4)),
    Oddity("no width", 1, n_forecasts=212),
)


def odd(oddities, output_type="quantile", command=""):
    return findings.odd_submission("ash-a", "flu", OddSubmission("ash-a", DAY, "flu", output_type, oddities), command)


SENTENCES = [
    (
        odd(MISPLACED),
        "ash-a of 2025-01-11 looks odd for flu: its level differs from the last observation by a median factor of 98.2 "
        "(location US: observed 2,500 on 2025-01-04, forecast 250,000); its locations are not in the order of the last "
        "observations, with a rank correlation of -0.12 (observed 2,500 on 2025-01-04, forecast 250,000).",
    ),
    (
        odd(SUMMED, "sample", "hubeval plot forecasts"),
        "ash-a of 2025-01-11 looks odd for flu (sample): its second week is typically 2.04 times its first, as if "
        "weeks were summed (location US: observed 2,500 on 2025-01-04, forecast 250,000 and then 510,000). "
        "To draw it: hubeval plot forecasts",
    ),
    (
        odd(STALE),
        "ash-a of 2025-01-11 looks odd for flu: 95% of its 212 forecasts repeat those of 2025-01-04; 100% of its 212 "
        "forecasts have no width.",
    ),
    (findings.more_odd_submissions(4), "For 4 more, see the whole list."),
    (
        findings.not_screened(["flu", "rsv"], [DAY]),
        "Not checked for odd forecasts: flu, rsv, in the round of 2025-01-11. That needs recent truth, and a week "
        "after it.",
    ),
    (
        findings.not_screened(["flu"], [date(2025, 1, 4), DAY]),
        "Not checked for odd forecasts: flu, in 2 rounds. That needs recent truth, and a week after it.",
    ),
]
