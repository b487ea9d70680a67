from datetime import date

from hubeval.wording.findings import verdicts as findings

SENTENCES = [
    (findings.one_regular_model("a", 1), "There is a single model, a, so there is no ranking."),
    (findings.one_regular_model("a", 3), "Only one model is regular, a, so there is no ranking."),
    (findings.no_leader(), "No model leads: the regular models share no forecast."),
    (findings.baseline_leads(["Hub-baseline"]), "Hub-baseline leads: no regular model does better than the baseline."),
    (
        findings.leader(["a"], 0.72, True, 0.9, 0.61, 0.85),
        "a leads, with a scaled skill of 0.72 (90% interval 0.61 to 0.85). Lower is better, and the baseline has 1.",
    ),
    (
        findings.leader(["a", "b"], 0.9, False, 0.9, None, None),
        "a, b share the lead, with a relative skill of 0.90. Lower is better, and the average regular model has 1.",
    ),
    (
        findings.untested_against("against", "b"),
        "No regular model could be tested against b: too few shared rounds, or equal scores.",
    ),
    (
        findings.tested_against("baseline", "Hub-baseline", "scaled-block", ["a", "b"], 1, 3, 2, 0),
        "With every round weighed alike, 2 of 8 regular models beat the baseline (Hub-baseline) beyond doubt: a, b."
        " 1 is worse, 3 cannot be told from it, 2 could not be tested.",
    ),
    (
        findings.tested_against("ensemble", "Hub-ensemble", "block", ["a"], 0, 0, 0, 0),
        "1 of 1 regular model beats the hub's ensemble (Hub-ensemble) beyond doubt: a.",
    ),
    (
        findings.tested_against("against", "b", "block", [], 2, 4, 0, 3),
        "No regular model beats b beyond doubt; 3 would without the correction for 6 tests. 2 are worse, 4 cannot "
        "be told from it.",
    ),
    (
        findings.tested_against("baseline", "Hub-baseline", "scaled-block", [], 0, 4, 0, 0),
        "With every round weighed alike, no regular model beats the baseline (Hub-baseline) beyond doubt. 4 cannot "
        "be told from it.",
    ),
    (
        findings.how_tested("scaled-block", "holm", 0.05),
        "Beyond doubt means p ≤ 0.05 in the scaled-block test after Holm's correction. It weighs every round alike,"
        " so its verdict can differ from what the interval of skill suggests. Models that cannot be told apart need"
        " not be equal.",
    ),
    (
        findings.how_tested("wilcoxon", "none", 0.05),
        "Beyond doubt means p ≤ 0.05 in the wilcoxon test. That test finds too many differences. Models that cannot"
        " be told apart need not be equal.",
    ),
    (
        findings.how_tested("block", "bh", 0.05),
        "Beyond doubt means p ≤ 0.05 in the block test after Benjamini and Hochberg's correction. Models that "
        "cannot be told apart need not be equal.",
    ),
    (
        findings.may_be_best(1, 5, 0.9, []),
        "By the mean score, at the 90% level, no other regular model may be the best.",
    ),
    (
        findings.may_be_best(3, 5, 0.9, ["c"]),
        "By the mean score, at the 90% level, 3 of the 5 regular models may be the best. Too few rounds for an "
        "interval: c.",
    ),
    (
        findings.may_be_best(2, 2, 0.9, []),
        "By the mean score, at the 90% level, either of the 2 regular models may be the best.",
    ),
    (
        findings.may_be_best(5, 5, 0.8, []),
        "By the mean score, at the 80% level, any of the 5 regular models may be the best.",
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
        findings.scales_not_comparable("log"),
        "Not every regular model has scores on the log scale, so the scales cannot be compared.",
    ),
    (
        findings.scale_agrees("log", 0.83),
        "The log scale agrees on the leader. The two rankings have a correlation of 0.83.",
    ),
    (
        findings.scale_agrees("natural", 0.2),
        "The natural scale agrees on the leader, but not on the order. The two rankings have a correlation of 0.20.",
    ),
    (findings.scale_disagrees("log", "b", "a", 2, None), "The log scale disagrees: b leads there, and a has rank 2."),
    (
        findings.location_decides("wis", "Texas", 0.3, "b", 0),
        "One location decides the lead: without Texas (30% of the total WIS), b would lead.",
    ),
    (
        findings.location_decides("wis", "Texas", 0.3, "b", 1),
        "One location decides the lead: without Texas (30% of the total WIS), b would lead. Leaving out 1 other "
        "location changes the lead too.",
    ),
    (
        findings.location_decides("wis", "Texas", 0.3, "b", 4),
        "One location decides the lead: without Texas (30% of the total WIS), b would lead. Leaving out 4 other "
        "locations, one at a time, changes the lead too.",
    ),
    (
        findings.rounds_decide("wis", [date(2024, 1, 6)], 0.4, "b"),
        "Without the heaviest round (2024-01-06; 40% of the total WIS), b would lead.",
    ),
    (
        findings.lead_holds("wis", "Texas", 0.1, None, 3, 0.35),
        "The lead holds without any one location (Texas has the most, 10% of the total WIS), and without the 3 "
        "heaviest rounds (35% of the total WIS).",
    ),
    (
        findings.lead_holds("wis", "Cook", 0.02, 100, 0, None),
        "The lead holds without any one of the 100 heaviest locations (Cook has the most, 2% of the total WIS).",
    ),
    (findings.baseline_provisional(0.3), "The baseline is provisional, with 30% of the forecasts."),
    (findings.unscored_on_scale(12, "wis"), "Left out: 12 forecasts with no WIS on this scale."),
    (findings.provisional_for_infinite_score(["a"]), "A model with an infinite score is provisional: a."),
    (
        findings.huge_scores_decide(["a"], "natural"),
        "A few huge scores decide the skill of a. They also favour the models that forecast the same tasks, so "
        "check the log scale and the standardised rank.",
    ),
    (
        findings.huge_scores_decide(["a"], "log"),
        "A few huge scores decide the skill of a. They also favour the models that forecast the same tasks, so "
        "check the standardised rank.",
    ),
    (
        findings.unusual_levels(1, ["a"], 23),
        "A WIS depends on its levels, and 1 forecast of a lacks the usual 23. To leave them out: --where n_levels=23.",
    ),
    (
        findings.unusual_levels(40, ["a", "b"], 23),
        "A WIS depends on its levels, and 40 forecasts of a, b lack the usual 23. To leave them out: --where "
        "n_levels=23.",
    ),
]
