from datetime import date

from hubeval.wording.findings import caveats as findings

SENTENCES = [
    (
        findings.error_is_reciprocal("closeness"),
        "A higher closeness is better, so a model's error is taken to be 1 divided by its mean closeness.",
    ),
    (
        findings.scales_not_comparable("log"),
        "Not every model here is ranked on the log scale too, so the two rankings cannot be compared.",
    ),
    (
        findings.scales_disagree_on_leader("log", "b", 0.1, 9, "a", 2),
        "The scales disagree: on the log scale, where all places and weeks count about the same, b leads with 9 "
        "models within 10% of it, and a is 2nd.",
    ),
    (
        findings.scales_disagree_on_leader("natural", "b", 0.1, 0, "a", 13),
        "The scales disagree: on the natural scale, where large places and peaks count most, b leads, and a is 13th.",
    ),
    (
        findings.scales_disagree_on_order("log", "c", 7, 3),
        "The scales agree on the leader, but not on the order: c is 7th here, and 3rd on the log scale, where all "
        "places and weeks count about the same.",
    ),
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
        findings.baseline_provisional(0.3),
        "The baseline is provisional, with 30% of the forecasts.",
    ),
    (
        findings.unscored_on_scale(12, "wis"),
        "Left out: 12 forecasts with no WIS on this scale.",
    ),
    (
        findings.provisional_for_infinite_score(["a"]),
        "A model with an infinite score is provisional: a.",
    ),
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
