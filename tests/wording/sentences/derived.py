from hubeval.wording.findings import derived as findings

SENTENCES = [
    (findings.derived_stored(1200, ["a+post", "b+post"]), "Stored 1,200 forecasts of a+post, b+post."),
    (findings.derived_up_to_date(1, ["ensemble-median"]), "Up to date: 1 forecast of ensemble-median."),
    (
        findings.derived_replaced(["ar2", "flat", "fourier", "rw"]),
        "Replacing derived models: ar2, flat, fourier and 1 more.",
    ),
    (
        findings.orphans_removed(["elm+post", "oak+post"]),
        "Removed these stale derived models, which can no longer be made: elm+post, oak+post.",
    ),
    (
        findings.auto_uses_trend(),
        "The auto method blends in the observed trend, which is more than recalibration. To choose: --no-trend.",
    ),
    (
        findings.hub_models_not_members(["Hub-baseline", "Hub-ensemble"]),
        "The hub's own models, and those made of others, are not members: Hub-baseline, Hub-ensemble. "
        "Add one with --include MODEL.",
    ),
    (
        findings.ensemble_skipped_output_types("qra", ["pmf", "sample"]),
        "Left out the pmf, sample forecasts, which the method qra does not combine. To mix the samples: --method "
        "qra,sample=linear-pool.",
    ),
    (
        findings.ensemble_too_few_members(3, 2),
        "Left out 3 tasks with fewer than 2 members. To change the limit: --min-members N.",
    ),
    (
        findings.ensemble_levels_differ(4),
        "Left out 4 forecasts of members that lack some of the levels or categories that most others gave.",
    ),
    (findings.ensemble_negative_values(4), "Left out 4 forecasts of members with a negative value, which has no log."),
    (
        findings.ensemble_observations_differ(4),
        "Left out 4 forecasts of members that have different observations for the same task.",
    ),
    (
        findings.ensemble_equal_weights(5),
        "With too little history for weights, 5 forecasts gave all members the same weight.",
    ),
    (findings.ensemble_not_recalibrated(5), "With too little history to learn from, 5 forecasts had no recalibration."),
    (
        findings.ensemble_comparison_skipped_output_types(["pmf"]),
        "Left out the pmf forecasts. Methods are compared on quantile forecasts only.",
    ),
    (
        findings.ensemble_comparison_not_split(["horizon"]),
        "The methods learn separate weights by horizon, but the table is not split. "
        "For a part of the table, use --where.",
    ),
    (
        findings.ensemble_comparison_skipped_tasks(6, "Hub-ensemble"),
        "Left out 6 tasks with no observation or no forecast of Hub-ensemble.",
    ),
    (findings.ensemble_comparison_skipped_tasks(6, None), "Left out 6 tasks with no observation."),
    (
        findings.unchanged_short_history(7),
        "Left 7 forecasts unchanged, because there was too little history. --pool gives more to learn from.",
    ),
    (
        findings.unchanged_no_gain(7),
        "Left 7 forecasts unchanged, because nothing up to that date showed that a correction would help.",
    ),
    (findings.unchanged_negative_quantile(7), "Left 7 forecasts unchanged, because a negative quantile has no log."),
    (
        findings.unchanged_no_dates(7),
        "Left 7 forecasts unchanged, because forecast_date or target_end_date is missing.",
    ),
    (
        findings.unchanged_incomplete_hierarchy(7),
        "Left 7 forecasts unchanged, because the model lacks the total or a region, or their levels differ.",
    ),
    (
        findings.unchanged_outside_hierarchy(7),
        "Left 7 forecasts unchanged, because the location is outside the hierarchy.",
    ),
    (
        findings.unchanged_not_additive(7),
        "Left 7 forecasts unchanged, because a share, or a target with an upper bound, does not add up.",
    ),
    (
        findings.wild_quantiles_cut(2),
        "Cut the quantiles of 2 forecasts that were far above the recent level. To keep them: --cap inf.",
    ),
    (findings.correction_capped(2), "The cap limited the correction of 2 forecasts. To lift it: --cap inf."),
    (
        findings.correction_exploded(2),
        "The correction made 2 forecasts over 100 times larger, which can ruin a mean score. "
        "A lower --cap limits that.",
    ),
    (
        findings.regions_far_from_total(2),
        "For 2 forecasts, the regions added up to over twice the total, or under half. "
        "Check --hierarchy, and note that rates do not add up.",
    ),
    (findings.recalibration_comparison_skipped(8), "Left out 8 forecasts with no observation or no dates."),
    (
        findings.recalibration_comparison_negative(8),
        "The ratio on the log scale leaves out 8 forecasts with a negative value.",
    ),
    (findings.backtest_negative_observations("Cases", 2), "Treated 2 negative observations of Cases as 0."),
    (
        findings.backtest_series_not_weekly("Cases", 2),
        "Left out 2 series of Cases whose dates are not whole weeks apart.",
    ),
    (findings.backtest_no_observations("Cases"), "Left out Cases, because it has no observations."),
    (
        findings.backtest_short_history(9, ["rw", "ar2"], [4, 10], 8),
        "Skipped 9 forecasts with too few weeks of observations (rw needs 4, ar2 needs 10), "
        "or none in the last 8 weeks.",
    ),
    (findings.importance_ensemble("median", 3), "The ensemble is the median of 3 models."),
    (
        findings.importance_not_members(["Hub-baseline"]),
        "These models are not members: Hub-baseline. Add one with --include MODEL.",
    ),
    (
        findings.importance_levels_differ(3),
        "Left out 3 forecasts whose levels or categories differ from those of the other members.",
    ),
    (findings.importance_observations_differ(3), "Left out 3 forecasts whose models have different observations."),
    (findings.importance_lone_member(3), "Left out 3 forecasts with no other member to make an ensemble with."),
    (
        findings.importance_unscored(3, "wis"),
        "Left out 3 forecasts where the ensemble, with or without the member, has no wis.",
    ),
]
