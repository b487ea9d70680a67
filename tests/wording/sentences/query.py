from datetime import date

from hubeval.wording.findings import query as findings

WINTERS = [("2023/24", date(2023, 10, 14), date(2024, 5, 4)), ("2024/25", date(2024, 11, 23), date(2025, 5, 31))]
BOTH_WINTERS = "2023/24 (2023-10-14 to 2024-05-04), 2024/25 (2024-11-23 to 2025-05-31)"

SENTENCES = [
    (
        findings.main_output_type_used("quantile", ["sample", "pmf"]),
        "Using quantile forecasts, not sample, pmf. To choose: --where output_type=sample.",
    ),
    (
        findings.models_lack_output_type("quantile", ["a", "b", "c", "d"]),
        "Excluded 4 models with no quantile forecasts: a, b, c and 1 more.",
    ),
    (
        findings.default_scenario_used("forecast", ["lockdown"]),
        "Using only the scenario 'forecast', not lockdown. To choose: --where scenario_id=NAME.",
    ),
    (findings.location_names_resolved({"California": "06", "tx": "48"}), "Locations: California is 06, tx is 48."),
    (
        findings.condition_excludes_nothing("horizon!=9", "horizon"),
        "The condition horizon!=9 excludes nothing: there is no such horizon.",
    ),
    (
        findings.excluded_value_absent("model!=a,gone", "model", "gone"),
        "The condition model!=a,gone names 'gone', but there is no such model to exclude.",
    ),
    (
        findings.stale_models_excluded(["mean"], "data"),
        "These derived models are stale and excluded, because the data has changed: mean. "
        "Make them again (`hubeval status` shows the commands), or remove them with `hubeval remove`.",
    ),
    (
        findings.seasons_inferred(["2023/24"], "forecast_date"),
        "The rounds are taken as one season, 2023/24. To choose: --where 'forecast_date>=DATE'.",
    ),
    (
        findings.seasons_inferred(["2021", "2022", "2023"], "target_end_date"),
        "The rounds are split into 3 seasons, 2021 to 2023. To choose: --where 'target_end_date>=DATE'.",
    ),
    (findings.season_dates(WINTERS[:1], False), "The only season is 2023/24 (2023-10-14 to 2024-05-04)."),
    (findings.season_dates(WINTERS, True), f"Seasons are inferred from the breaks between rounds: {BOTH_WINTERS}."),
    (
        findings.season_dates(WINTERS, False),
        f"Seasons are taken as years, because the rounds have no off-season: {BOTH_WINTERS}.",
    ),
    (
        findings.total_locations_inferred(["US"]),
        "Taken as a total of other locations: US. To choose: --where location=CODE.",
    ),
    (
        findings.total_locations_inferred([]),
        "No location is a total of others, so all are regions. To choose: --where location=CODE.",
    ),
    (
        findings.set_saved("core", "quantile", 1200),
        "Saved the set core: 1,200 quantile forecasts. Use it with --set core.",
    ),
    (findings.set_size("flu", 5, 1, 20, 4), "For flu, the set has 5 models, 1 location, 20 dates, 4 horizons."),
    (findings.set_size("flu", 5, n_dates=20), "For flu, the set has 5 models, 20 dates."),
    (
        findings.set_lacks_targets("core", ["rsv"]),
        "The set core holds no forecast of rsv, because none passes every step.",
    ),
    (
        findings.set_chosen_again("core", 1300, 1200),
        "The set core was stale, and was chosen again: 1,300 forecasts (1,200 before).",
    ),
    (
        findings.derived_models_outside_set(["mean"]),
        "Excluded derived models that lack some of the set's forecasts: mean.",
    ),
    (findings.stored_offset_used(0.01), "The log scale is log(x + 0.01), as last scored. To choose: --offset NUMBER."),
    (
        findings.offset_large_for_shares(["ed visits"]),
        "The log offset is 1, which may be too large for the shares of ed visits. To choose: --offset NUMBER.",
    ),
    (
        findings.stored_threshold_used("tw_wis", 50.0),
        "The threshold of tw_wis is 50, as last scored. To choose: --threshold X.",
    ),
    (findings.score_threshold(50.0), "The score's threshold is 50."),
    (
        findings.shares_scored_singly(),
        "Each share is scored by itself, not as part of a composition. "
        "To choose: --metric brier_score or energy_score.",
    ),
    (
        findings.shares_scored_together("clade prop", "clade"),
        "The shares of clade prop are scored together over clade, one score for each location and date.",
    ),
    (
        findings.samples_scored_jointly(["location"]),
        "Samples are scored jointly across location, not singly. To choose: --metric crps.",
    ),
    (
        findings.scores_computed_and_stored(["natural", "log"], 1200),
        "Computed and stored missing or stale scores (natural, log) for 1,200 forecasts.",
    ),
    (
        findings.scores_computed_in_memory(["log"], 12),
        "Computed scores (log) for 12 forecasts. They are not stored, because their settings differ from the store's.",
    ),
    (
        findings.scores_could_not_be_stored(["log"], 12),
        "Computed missing or stale scores (log) for 12 forecasts, but could not store them: "
        "the store is read-only, locked or full.",
    ),
    (
        findings.unscored_forecasts_excluded(3, "wis", ["log"], True),
        "Excluded 3 forecasts with no wis: a negative value has no log.",
    ),
    (
        findings.unscored_forecasts_excluded(1, "ape", ["per_100k"], False),
        "Excluded 1 forecast with no ape: the population is not known, or the score is not defined for the forecast.",
    ),
    (
        findings.unscored_forecasts_excluded(2, None, ["natural"], True),
        "Excluded 2 forecasts with no score: the score is not defined for the forecast.",
    ),
    (findings.forecasts_off_scale_excluded(2), "Excluded 2 forecasts for which the scale is not defined."),
    (findings.forecasts_without_median_excluded(2), "Excluded 2 quantile forecasts with no median."),
    (
        findings.means_skip_undefined_scores({"ape": 1200, "bias": 3}),
        "Some means use fewer than n forecasts. Skipped, because the score is not defined: ape 1,200, bias 3.",
    ),
    (
        findings.summary_mixes_targets(["cases", "deaths"], "wis"),
        "These groups mix targets (cases, deaths), whose scores may differ in units and size, so one target can "
        "decide the wis. Add target_type to --by, or choose one with --where target_type=NAME.",
    ),
]
