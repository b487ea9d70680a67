from hubeval.compare.verdicts import Comparison
from hubeval.wording.findings import profiles as findings
from hubeval.wording.findings.profiles import Situation

BETTER = Comparison(0.6, 0.5, 0.7, "better")
UNCLEAR = Comparison(0.9, 0.7, 1.2, "unclear")
WORSE = Comparison(1.3, 1.1, 1.5, "worse")

SENTENCES = [
    (
        findings.is_the_baseline("B"),
        "B is the baseline, so its skill is always 1.",
    ),
    (
        findings.skill_by_horizon(
            "a", {1: BETTER, 2: BETTER, 3: UNCLEAR}, True, "week", "log", dict.fromkeys([1, 2, 3], "better")
        ),
        "a clearly beat the baseline up to 2 weeks ahead, but no further. It had 40% less error than the baseline "
        "at horizon 1, and 10% less error at horizon 3. On the log scale it clearly beat the baseline at every "
        "horizon, up to 3 weeks ahead.",
    ),
    (
        findings.skill_by_horizon("a", {0: UNCLEAR, 1: BETTER, 2: WORSE}, True, None, None, {}),
        "a clearly beat the baseline only at horizon 1. It did clearly worse at horizon 2. It had 10% less error "
        "than the baseline at horizon 0, and 30% more error at horizon 2.",
    ),
    (
        findings.skill_by_horizon("a", dict.fromkeys([1, 2, 3], WORSE), True, "day", None, {}),
        "a did not clearly beat the baseline at any horizon. It did clearly worse at horizons 1 to 3. It had 30% "
        "more error than the baseline at horizon 1, and 30% more error at horizon 3.",
    ),
    (
        findings.skill_by_horizon("a", {1: Comparison(0.8)}, False, "week", None, {}),
        "a had 20% less error than the average model at horizon 1.",
    ),
    (
        findings.results_by_situation(
            "a", "phase", [Situation("peak", 1.02, 0.52), Situation("falling", 0.34, 0.98)], 95, True
        ),
        "The 95% intervals of a held 52% of the observations at the peak and 98% on the way down. It had 66% less "
        "error than the baseline on the way down and 2% more error at the peak.",
    ),
    (
        findings.results_by_situation(
            "a", "trend", [Situation("rising", 0.8, None), Situation("stable", 0.6, None)], None, False
        ),
        "a had 40% less error than the average model when the trend was stable and 20% less error when it was rising.",
    ),
    (
        findings.places_served_worst("a", [("Cyprus", 1.02), ("Malta", 0.97), ("Finland", 0.9)], 0.81, True),
        "a served Cyprus worst, with 2% more error than the baseline, then Malta (3% less error) and Finland (10% "
        "less error). In the median location it had 19% less error.",
    ),
    (
        findings.skill_by_horizon(
            "a", {1: BETTER, 2: BETTER, 8: Comparison(0.5)}, True, "week", "log", {1: "unclear", 2: "unclear", 8: None}
        ),
        "a clearly beat the baseline at horizons 1 and 2. There are too few forecasts to judge horizon 8. It had "
        "40% less error than the baseline at horizon 1, and 50% less error at horizon 8. On the log scale it did "
        "not clearly beat the baseline at horizons 1 and 2.",
    ),
    (
        findings.no_earlier_season("a", "2024/25"),
        "These forecasts of a are all of 2024/25, so there is no earlier season to compare with.",
    ),
    (
        findings.season_against_last("a", "2025/26", 0.5, "2024/25", 0.8, "better", True),
        "a did clearly better in 2025/26 than in 2024/25. It had 50% less error than the baseline in 2025/26, "
        "against 20% less error in 2024/25.",
    ),
    (
        findings.season_against_last("a", "2025/26", 0.5, "2024/25", 0.8, "unclear", True),
        "a did not do clearly better or worse in 2025/26 than in 2024/25. It had 50% less error than the baseline "
        "in 2025/26, against 20% less error in 2024/25.",
    ),
    (
        findings.season_against_last("a", "2025/26", 0.5, "2024/25", 0.8, None, True),
        "a had 50% less error than the baseline in 2025/26, against 20% less error in 2024/25. There is no interval"
        " to tell whether that is chance.",
    ),
]
