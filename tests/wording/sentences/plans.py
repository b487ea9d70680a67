from hubeval.wording.findings import plans as findings

SENTENCES = [
    (
        findings.regular_share(0.5),
        "Regular models have at least 50% of a set's forecasts. To choose: --min-coverage SHARE.",
    ),
    (
        findings.regular_share_lowered("flu", 0.4),
        "Regular models of flu need only 40% of the forecasts: half would leave too few. To choose: --min-coverage "
        "SHARE.",
    ),
    (
        findings.baseline_of_target("Deaths", "Hub-baseline_cat"),
        "The baseline of Deaths is Hub-baseline_cat. To choose: --baseline MODEL.",
    ),
    (
        findings.offset_of_share("visits", 0.0001),
        "visits is a share, so its log scale is log(x + 0.0001). To choose: --offset NUMBER.",
    ),
    (
        findings.output_type_ranked("flu", "quantile", ["a"]),
        "flu is ranked by quantile forecasts, which a did not give. To choose: --where output_type=NAME.",
    ),
    (
        findings.hindcasts_excluded("flu", 2782, [-1]),
        "Excluded 2,782 hindcasts of flu (horizon -1). To choose: --where horizon=LIST.",
    ),
    (
        findings.only_whole_population("age_group", "0-130"),
        "The truth is not split by age_group, so only 0-130 is ranked. To choose: --where age_group=VALUE.",
    ),
    (
        findings.totals_ranked_apart(["US"]),
        "US is a total of other locations, so it is ranked apart. To choose: --eval-set NAME.",
    ),
    (
        findings.totals_ranked_apart(["DE", "PL"]),
        "DE, PL are totals of other locations, so they are ranked apart. To choose: --eval-set NAME.",
    ),
    (findings.seasons_ranked_apart(), "The hub runs in seasons, so each is ranked apart."),
    (
        findings.season_too_young("2025/26", 4),
        "2025/26 becomes the main season once several models have scores in 4 rounds. To choose: --eval-set NAME.",
    ),
    (findings.recent_set(10), "The recent set is the last 10 rounds with at least half the usual number of models."),
    (findings.pooled_set(), "This set pools all forecasts, whatever their season, place and horizon."),
    (
        findings.other_sets(["total", "recent regions"]),
        "Other evaluation sets: total; recent regions. To choose: --eval-set NAME.",
    ),
    (findings.sets_without_scores(["later"]), "These evaluation sets have no scores, and are left out: later."),
    (findings.target_not_in_sets("flu", ["recent"]), "flu has no scores in recent."),
    (findings.target_not_in_sets("flu", []), "flu has no scores in any evaluation set."),
    (
        findings.unscored_dates_kept(),
        "The dates that the hub lists as not scored are kept. To choose: --exclude-unscored.",
    ),
    (
        findings.n_last_counts_stored_rounds(["Last 4 weeks"]),
        "n_last counts the rounds that the store holds, because no hub-config/tasks.json can be read where the "
        "forecasts came from. So a round without forecasts does not count in: Last 4 weeks.",
    ),
    (
        findings.unknown_filter_values("p.yml", 7, "location", ["99"]),
        "p.yml, line 7: the hub has no location '99'. Check the spelling.",
    ),
]
