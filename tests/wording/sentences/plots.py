from hubeval.wording.findings import plots as findings

SENTENCES = [
    (findings.plot_written("ranking.png"), "Wrote the plot to ranking.png."),
    (
        findings.picture_shrunk(0.62),
        "The picture is shrunk to 62% to fit that size. For larger text, draw less: see --top and --panels.",
    ),
    (
        findings.eval_set_drawn(["2024/25 regions"]),
        "Models are ranked in the evaluation set 2024/25 regions. To choose: --eval-set NAME.",
    ),
    (
        findings.targets_outside_drawn_set(["Deaths"], "recent"),
        "Left out Deaths, with no scores in the evaluation set recent.",
    ),
    (
        findings.forecasts_outside_drawn_set(4717),
        "Left out 4,717 forecasts outside the evaluation set. --eval-set everything keeps them.",
    ),
    (findings.unscored_forecasts_not_drawn(12, "wis"), "Left out 12 forecasts with no WIS."),
    (findings.unobserved_forecasts_not_drawn(1), "Left out 1 forecast with no observation."),
    (findings.undated_forecasts_not_drawn(53), "Left out 53 forecasts with no end date."),
    (
        findings.other_output_types_not_drawn(["a", "b"], ["quantile", "pmf"]),
        "Left out 2 models with no quantile and categorical forecasts.",
    ),
    (findings.probabilities_not_drawn(5), "Left out 5 probabilities whose observation fits no category."),
    (findings.facets_limited(12, 106), "Showing the 12 of 106 facets with the most forecasts. --panels N draws more."),
    (findings.series_limited(4, 105), "Showing the 4 largest of 105 series. See --panels and --where."),
    (findings.forecasts_limited(112, 39014), "Showing 112 of 39,014 forecasts."),
    (
        findings.overlapping_rounds_skipped(),
        "Rounds are skipped so that no bands overlap. --dates names the rounds to draw; see also --horizon.",
    ),
    (findings.models_limited(64, 80), "Showing 64 of 80 models. --top N draws more."),
    (findings.dates_limited(400, 1096), "Showing the latest 400 of 1,096 dates. Choose others with --where."),
    (
        findings.axis_values_limited("location", 60, 3142),
        "Showing the 60 of 3,142 values of location with the most forecasts. See --where and --width.",
    ),
    (findings.models_not_drawn(["a", "b", "c"], 1, None), "Not drawn: 3 models (a, b and 1 more). --top N draws more."),
    (
        findings.models_not_drawn(["a"], 2, 0.8),
        "Not drawn in one facet or more: 1 model (a). See --top and --min-coverage.",
    ),
    (
        findings.models_not_drawn_in_facet("Cases", ["a", "b", "c"], 2, 0.5),
        "Cases: left out 3 models (a, b and 1 more). Provisional, with less than 50% of the forecasts: 2.",
    ),
    (findings.models_not_drawn_in_facet("Cases", ["a"], 0, 0.5), "Cases: left out 1 model (a)."),
    (
        findings.facet_below_min_coverage("Cases, Malta", 0.9),
        "Left out Cases, Malta, where every model has less than 90% of the forecasts.",
    ),
    (findings.facet_not_recalibrated("Deaths"), "Left out Deaths, which has no recalibrated forecasts."),
    (
        findings.models_ranked_on_other_forecasts(),
        "Too few of these forecasts have an observation, so other forecasts of the target also count in the ranking.",
    ),
    (
        findings.models_not_ranked([]),
        "There are no scores to rank by, so models are taken by their number of forecasts, then by name.",
    ),
    (
        findings.models_not_ranked(["Deaths"]),
        "There are no scores to rank by for Deaths, so models are taken by their number of forecasts, then by name.",
    ),
    (findings.ensemble_always_drawn(), "The hub's ensemble is drawn whatever its place."),
    (findings.derived_models_drawn_last(), "Models that hubeval derived follow the regular ones."),
    (findings.provisional_models_starred(False), "*Provisional: too few forecasts to be ranked fairly."),
    (
        findings.provisional_models_starred(True),
        "*Provisional: too few forecasts, or an infinite score, to be ranked fairly.",
    ),
    (
        findings.shares_look_too_narrow(),
        "Forecasts of shares do not allow for the noise in small counts, so they look too narrow.",
    ),
    (
        findings.drawn_means_not_comparable(),
        "Models made different forecasts, so their means are not directly comparable. See --set.",
    ),
    (findings.drawn_means_skip_undefined(), "Each mean skips the forecasts for which that score is not defined."),
    (
        findings.drawn_means_follow_location_size(),
        "Mean scores mostly show the size of each location. To compare the models in each: --relative.",
    ),
    (findings.skills_left_blank(3), "Left blank: 3 skills with no other model, no baseline or no mean above 0."),
    (findings.skills_not_in_boxes(3), "Left out 3 skills with no other model, no baseline or no finite mean above 0."),
    (findings.boxes_not_over_locations("round", []), "With no more than one location, the boxes spread over rounds."),
    (
        findings.boxes_not_over_locations("age group", ["Deaths"]),
        "With no more than one location for Deaths, the boxes spread over age groups.",
    ),
    (findings.facet_has_no_spread("Deaths"), "Left out Deaths, which has no skills in several locations or rounds."),
    (findings.forecasts_without_horizon_not_drawn("Peak", 2), "Left out 2 forecasts of Peak with no horizon."),
    (
        findings.pooled_skills_not_scaled(),
        "With no baseline, a skill is relative to the other models at the same horizon. See --baseline.",
    ),
    (findings.bar_shrunk(), "A bar with an arrow is too long, and is shrunk to fit."),
    (
        findings.leaderboard_has_fewer_forecasts(["flu"], [], [("location", "!=", ["US"]), ("horizon", ">=", ["0"])]),
        "The leaderboard uses only its main evaluation set (without US; horizon ≥ 0), but this plot uses all "
        "forecasts. For the leaderboard's numbers: --eval-set main.",
    ),
    (
        findings.leaderboard_has_fewer_forecasts(
            ["flu"], ["Flu admissions"], [("location", "=", ["Malta"]), ("n_levels", "=", ["23"])]
        ),
        "For Flu admissions, the leaderboard uses only its main evaluation set (Malta; number of quantiles 23), but"
        " this plot uses all forecasts. For the leaderboard's numbers: --eval-set main.",
    ),
    (
        findings.leaderboard_compares_other_models(["flu"], [], ["a"], None),
        "The leaderboard compares only its regular models, but this plot compares all. For the leaderboard's "
        "numbers: --eval-set main.",
    ),
    (
        findings.leaderboard_compares_other_models(["flu"], [], ["a"], 0.75),
        "The leaderboard compares only its regular models, but this plot compares those with 75% of all forecasts. "
        "For the leaderboard's numbers: --eval-set main.",
    ),
    (
        findings.leaderboard_has_other_offset(["prop ed visits"], ["Proportion of ED visits"], 1, 0.0001),
        "For Proportion of ED visits, the leaderboard scores log(x + 0.0001), but this plot scores log(x + 1). For "
        "the leaderboard's numbers: --eval-set main.",
    ),
    (
        findings.leaderboard_has_other_output_type(["flu"], [], "pmf"),
        "The leaderboard ranks categorical forecasts, which this plot does not show. For those: --where "
        "output_type=pmf.",
    ),
    (
        findings.leaderboard_has_other_metric(["flu"], [], "wis", "ae_median"),
        "The leaderboard ranks by error of median, but this plot ranks by WIS. For the leaderboard's numbers: "
        "--metric ae_median.",
    ),
    (
        findings.leaderboard_scores_shares_together(),
        "The leaderboard scores a composition's shares together, but this plot scores each by itself. For the "
        "leaderboard's numbers: --metric brier_score.",
    ),
]
