from hubeval.compare.verdicts import Comparison
from hubeval.wording.findings import verdicts as findings
from hubeval.wording.findings.verdicts import Beaten, IntervalCoverage, Place, Width, Wins

BETTER = Comparison(0.62, 0.54, 0.71, "better")
ALSO_BETTER = Comparison(0.7, 0.5, 0.997, "better")
UNCLEAR = Comparison(0.69, 0.36, 1.31, "unclear")
WORSE = Comparison(1.25, 1.1, 1.5, "worse")
WINS = Wins(25, 27, 52, 52)
PLACE = Place(2, 42, "regular", 1)
NARROW = IntervalCoverage({50: 0.43, 95: 0.77}, Width.NARROW, 40)
RIGHT = IntervalCoverage({50: 0.52, 95: 0.93}, Width.RIGHT, 1)
BASELINE = Beaten("baseline", "Hub-baseline", ["a", "b"], 0, 41, 0, 14)
ENSEMBLE = Beaten("ensemble", "Hub-ensemble", [], 5, 41, 0, 0)

SENTENCES = [
    (
        findings.ensemble_against_baseline("E", {"natural": BETTER, "log": ALSO_BETTER}, 0.9, None, WINS, PLACE),
        "The hub's ensemble (E) beat the baseline: its error was 38% lower (90% interval: 29% to 46%). It won 25 of"
        " 27 rounds and all 52 locations, and ranked 2nd of 42 models. On the log scale its error was 30% lower "
        "(0.3% to 50%).",
    ),
    (
        findings.ensemble_against_baseline("E", {"natural": UNCLEAR, "log": BETTER}, 0.9, None, WINS, PLACE),
        "The hub's ensemble (E) beat the baseline on the log scale: its error was 38% lower (90% interval: 29% to "
        "46%). On the natural scale the difference is not clear: 31% lower (64% lower to 31% higher). There it won "
        "25 of 27 rounds and all 52 locations, and ranked 2nd of 42 models.",
    ),
    (
        findings.ensemble_against_baseline(
            "E", {"log": BETTER, "natural": UNCLEAR}, 0.9, None, Wins(2, 2, 1, 1), PLACE
        ),
        "The hub's ensemble (E) beat the baseline on the log scale: its error was 38% lower (90% interval: 29% to "
        "46%). It won both rounds, and ranked 2nd of 42 models. On the natural scale the difference is not clear: "
        "31% lower (64% lower to 31% higher).",
    ),
    (
        findings.ensemble_against_baseline(
            "E", {"natural": WORSE, "log": BETTER}, 0.9, None, Wins(0, 12, None, None), Place(3, 4, "derived", 1)
        ),
        "The hub's ensemble (E) did worse than the baseline on the natural scale: its error was 25% higher (90% "
        "interval: 10% to 50%). It won none of 12 rounds, and would rank 3rd. On the log scale it beat the "
        "baseline: its error was 38% lower (29% to 46%).",
    ),
    (
        findings.ensemble_against_baseline("E", {"natural": UNCLEAR}, 0.9, "scaled-block", WINS, PLACE),
        "By the scaled-block test, the hub's ensemble (E) was not clearly better or worse than the baseline: its "
        "error was 31% lower (90% interval: 64% lower to 31% higher). It won 25 of 27 rounds and all 52 locations, "
        "and ranked 2nd of 42 models.",
    ),
    (
        findings.ensemble_against_baseline(
            "E", {"natural": Comparison(0.84)}, 0.9, None, Wins(3, 3, 40, 49), Place(2, 3, "provisional", 0.27)
        ),
        "The hub's ensemble (E) had 16% less error than the baseline, but has too few rounds for an interval. It "
        "won all 3 rounds and 40 of 49 locations, and would rank 2nd, but is provisional, with 27% of the "
        "forecasts.",
    ),
    (
        findings.ensemble_against_baseline("E", {"natural": UNCLEAR._replace(verdict=None)}, 0.9, "none", WINS, PLACE),
        "The hub's ensemble (E) had 31% less error than the baseline (90% interval: 64% lower to 31% higher). It "
        "won 25 of 27 rounds and all 52 locations, and ranked 2nd of 42 models.",
    ),
    (
        findings.lone_model_against_baseline("a", {"natural": BETTER}, 0.9, None, WINS),
        "The model a beat the baseline: its error was 38% lower (90% interval: 29% to 46%). It won 25 of 27 rounds "
        "and all 52 locations.",
    ),
    (
        findings.no_hub_ensemble(None, "B"),
        "There is no hub ensemble among these models. Errors are compared with those of the baseline (B).",
    ),
    (
        findings.no_hub_ensemble("E", "E"),
        "The hub's ensemble (E) is the baseline here, so errors are compared with its errors.",
    ),
    (
        findings.lone_model_against_baseline(
            "a", {"natural": Comparison(1, 1, 1, "unclear")}, 0.9, None, Wins(0, 0, 0, 0)
        ),
        "The model a was not clearly better or worse than the baseline: its error was the same.",
    ),
    (
        findings.lone_model_against_baseline("a", {"natural": Comparison(0.5)}, 0.9, None, Wins(None, None, 3, 4)),
        "The model a had 50% less error than the baseline. It won 3 of 4 locations.",
    ),
    (
        findings.models_that_beat([Beaten("baseline", "B", ["a"], 0, 1, 0, None)], None, 0.9, None),
        "1 model clearly beat the baseline; chance alone would give about 0.05.",
    ),
    (
        findings.no_hub_ensemble("E", "B"),
        "The hub's ensemble (E) cannot be compared here. Errors are compared with those of the baseline (B).",
    ),
    (
        findings.no_baseline_or_ensemble(None, None),
        "There is no baseline and no hub ensemble among these models, so errors are compared with the average model's.",
    ),
    (
        findings.no_baseline_or_ensemble("B", None),
        "There is no hub ensemble, and the baseline (B) cannot be compared here, so errors are compared with the "
        "average model's.",
    ),
    (
        findings.no_baseline_or_ensemble(None, "E"),
        "There is no baseline, and the hub's ensemble (E) cannot be compared here, so errors are compared with the "
        "average model's.",
    ),
    (
        findings.no_baseline_or_ensemble("B", "E"),
        "Neither the baseline (B) nor the hub's ensemble (E) can be compared here, so errors are compared with the "
        "average model's.",
    ),
    (
        findings.ensemble_without_baseline("E", None, 0.88, PLACE),
        "There is no baseline. The hub's ensemble (E) had 12% less error than the average model, and ranked 2nd of "
        "42 models.",
    ),
    (
        findings.ensemble_without_baseline("E", "B", 1.04, PLACE),
        "The baseline (B) cannot be compared here. The hub's ensemble (E) had 4% more error than the average model,"
        " and ranked 2nd of 42 models.",
    ),
    (
        findings.one_regular_model("a", 1),
        "There is a single model, a, so it has nothing to be compared with.",
    ),
    (findings.no_regular_model(0.7), "No model made 70% of these forecasts, so none is ranked."),
    (
        findings.intervals_not_worked_out(),
        "The page has no intervals for this choice, so this order may be chance. The command below gives any.",
    ),
    (
        findings.one_regular_model("a", 3),
        "Only one model is regular, a, so it ranks first without a rival.",
    ),
    (
        findings.no_leader(),
        "No model leads: the regular models share no forecast.",
    ),
    (
        findings.leader(["a"], None, 0.62, True, False, False, 0.1, ["b", "c", "d", "e"], ("b", 1.01)),
        "a leads, with 38% less error than the baseline, but the lead is not clear. 4 other models are within 10% "
        "of the lead: b, c, d and 1 more.",
    ),
    (
        findings.leader(["E"], "ensemble", 0.62, True, True, False, 0.1, [], ("b", 1.25)),
        "The ensemble leads, and the lead is clear. No other model is within 10%: b is next, with 25% more error.",
    ),
    (
        findings.leader(["E"], "ensemble", 0.62, True, False, False, 0.1, [], ("b", 1.103)),
        "The ensemble leads, but the lead is not clear. No other model is within 10%: b is next, and just outside.",
    ),
    (
        findings.leader(["B"], "baseline", 1, True, None, True, 0.1, ["b"], ("b", 1.05)),
        "The baseline (B) leads, but there are too few rounds to tell whether the lead is clear. 1 other model is "
        "within 10% of the lead: b.",
    ),
    (
        findings.leader(["a", "b"], None, 0.9, False, None, False, 0.1, [], None),
        "a and b share the lead, with 10% less error than the average model.",
    ),
    (
        findings.models_that_beat([BASELINE, ENSEMBLE], "log", 0.9, None),
        "2 of 41 models clearly beat the baseline (14 on the log scale), and none clearly beat the ensemble; chance"
        " alone would give about 2.",
    ),
    (
        findings.models_that_beat([Beaten("against", "b", [], 1, 6, 2, None)], None, 0.9, None),
        "None of 6 models clearly beat b; chance alone would give about 0.3. 1 model did clearly worse than b. 2 "
        "more have too few rounds to judge.",
    ),
    (
        findings.models_that_beat([BASELINE, ENSEMBLE._replace(n_judged=39)], "log", 0.9, "block"),
        "By the block test, 2 of 41 models clearly beat the baseline (14 on the log scale), and none of 39 models "
        "clearly beat the ensemble.",
    ),
    (
        findings.order_may_be_chance(4),
        "With 4 rounds, this order may be chance. Intervals need at least 8 rounds, and at least 2.5 times as many "
        "as the forecasts look ahead.",
    ),
    (
        findings.order_may_be_chance(0),
        "With no forecast dates, this order may be chance. Intervals need at least 8 rounds, and at least 2.5 times"
        " as many as the forecasts look ahead.",
    ),
    (
        findings.interval_coverage(RIGHT, NARROW),
        "The ensemble's prediction intervals were about right: its 50% and 95% intervals held 52% and 93% of the "
        "observations. The typical other model's were too narrow (43% and 77%).",
    ),
    (
        findings.interval_coverage(None, NARROW),
        "The typical model's prediction intervals were too narrow: its 50% and 95% intervals held 43% and 77% of "
        "the observations.",
    ),
    (
        findings.interval_coverage(None, IntervalCoverage({90: 0.75}, None, 1)),
        "The model's 90% intervals held 75% of the observations.",
    ),
    (
        findings.how_judged(0.9),
        "A difference is clear if the 90% interval of the ratio of two skills excludes 1. Models that cannot be "
        "told apart need not be equal.",
    ),
    (
        findings.how_tested("scaled-block", "holm", 0.05),
        "A difference is clear if p ≤ 0.05 in the scaled-block test after Holm's correction. So a verdict can "
        "differ from the interval beside it.",
    ),
    (
        findings.how_tested("wilcoxon", "none", 0.05),
        "A difference is clear if p ≤ 0.05 in the wilcoxon test, which finds too many differences. So a verdict can"
        " differ from the interval beside it.",
    ),
    (
        findings.how_tested("block", "bh", 0.05),
        "A difference is clear if p ≤ 0.05 in the block test after Benjamini and Hochberg's correction. So a "
        "verdict can differ from the interval beside it.",
    ),
    (
        findings.verdicts_from_test("scaled-block"),
        "The verdicts come from the scaled-block test, and may contradict the intervals. To read them off the "
        "intervals, leave out --test and --adjust, or those two lines of the config.",
    ),
]
