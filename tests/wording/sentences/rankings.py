from hubeval.wording.findings import rankings as findings

SENTENCES = [
    (findings.single_model([]), "There is a single model, and so no relative skill."),
    (
        findings.single_model(["location DE"], "expert"),
        "There is a single expert, and so no relative skill, in: location DE.",
    ),
    (
        findings.skill_not_scaled("Hub-baseline", ["target_type Deaths"]),
        "The baseline Hub-baseline has no relative skill, so skill is not scaled by it, in: target_type Deaths.",
    ),
    (
        findings.no_shared_forecast([("a", "location DE"), ("b", "")]),
        "No relative skill for models that share no forecast with those compared: a (location DE), b.",
    ),
    (
        findings.groups_not_comparable([]),
        "The models form groups that share no forecast, so their ranks are not comparable. Choose one group with "
        "--where.",
    ),
    (
        findings.infinite_scores(3, []),
        "With 3 infinite scores, some skills are 0, infinite or missing. Another --metric avoids that.",
    ),
    (
        findings.zero_mean_score(["location IS"]),
        "A mean score of 0 makes some skills 0, infinite or missing, in: location IS. See --min-coverage.",
    ),
    (
        findings.no_intervals(2, 9),
        "No interval for 2 of 9 skills. An interval needs at least 8 rounds, and at least 2.5 times as many as the "
        "forecasts look ahead.",
    ),
    (
        findings.ratios_inverted("inside"),
        "A higher inside is better, so its ratios are inverted: below 1 still means better.",
    ),
    (
        findings.level_counts_differ([7, 23], 23),
        "The forecasts differ in their levels (7, 23 quantiles), and a WIS depends on its levels. To compare like "
        "with like, add --where n_levels=23.",
    ),
    (
        findings.level_counts_differ([7, 23], 23, "flu"),
        "The forecasts of flu differ in their levels (7, 23 quantiles), and a WIS depends on its levels. To compare"
        " like with like, add --where n_levels=23.",
    ),
    (
        findings.level_sets_differ(),
        "The forecasts have the same number of quantiles but not the same levels, and a WIS depends on its levels. "
        "`hubeval complete-set` keeps one level set.",
    ),
    (
        findings.left_out_by_min_share(0.5, 12, [("a", "target_type Cases")]),
        "A minimum share of 0.5 left out 12 forecasts. A model has too few forecasts in 1 case: a (target_type Cases).",
    ),
    (
        findings.reference_absent("a", ["location DE"]),
        "No rows where a has no scores, or too few for the minimum share: location DE.",
    ),
    (findings.scores_filled_in("worst", 12), "Filled in 12 missing scores with the worst score of the task."),
    (
        findings.gaps_not_filled(2, "Hub-baseline"),
        "2 gaps could not be filled, because Hub-baseline has no score there either.",
    ),
    (
        findings.ranking_has_no_pvalues("block"),
        "A ranking has no p-values, so the block test changes nothing. --ci 0.9 shows its uncertainty.",
    ),
    (
        findings.too_few_rounds_to_test(2, 6),
        "No p-value for 2 of 6 pairs. The test needs at least 8 rounds, and at least 2.5 times as many as the "
        "forecasts look ahead.",
    ),
    (findings.pairs_untestable(1), "No p-value for 1 pair whose scores are the same, or infinite."),
    (
        findings.pvalues_at_floor(3, 99),
        "For 3 pairs, the p-value is the lowest that 99 permutations can give, but the adjusted one is still above "
        "0.05. Raise --rounds to 20 times the number of pairs tested in a group.",
    ),
    (
        findings.pvalues_against_ratio([("a", "b")]),
        "For 1 pair with an adjusted p-value of at most 0.05, the model that is better in a typical week does not "
        "have the better mean score: a and b. There the p-value does not support the ratio. To test the mean, use "
        "--test block.",
    ),
    (findings.derived_not_compared("expert", 12), "Comparing by expert leaves out 12 forecasts of derived models."),
    (findings.no_value_to_compare("expert", 3), "Left out 3 forecasts with no expert."),
    (
        findings.scores_averaged("expert", 1200, 400),
        "Scores are averaged for each expert and task: 1,200 scores become 400.",
    ),
    (
        findings.window_too_long(8, ["target_type Deaths"]),
        "No window of 8 weeks fits in the forecasts of: target_type Deaths.",
    ),
    (findings.derived_not_in_persistence(), "Derived models are left out: persistence ranks only the hub's models."),
    (
        findings.too_short_for_persistence(4, 2, ["target_type Deaths"]),
        "No date has 4 weeks of scores before it and 2 after, for two models, in: target_type Deaths.",
    ),
    (
        findings.pvalues_too_small(),
        "These p-values assume independent forecasts, so they are too small. See --test block.",
    ),
]
