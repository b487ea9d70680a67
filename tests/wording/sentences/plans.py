from datetime import date

from hubeval.wording.findings import plans as findings

SENTENCES = [
    (
        findings.nowcasts_ranked_apart(0),
        "Nowcasts (up to horizon 0) and forecasts come from different models, so they are ranked apart. To choose: "
        "--eval-set NAME.",
    ),
    (
        findings.early_rounds_excluded([], date(2025, 11, 22), 12, had_teams=False),
        "The ranking begins on 2025-11-22. Excluded 12 earlier rounds, in which only the organisers' models forecast. "
        "To choose: --where 'forecast_date>=DATE'.",
    ),
    (
        findings.early_rounds_excluded(["flu"], date(2025, 11, 22), 12, had_teams=True),
        "The ranking of flu begins on 2025-11-22. Excluded 12 earlier rounds, in which at most one team "
        "forecast. To choose: --where 'forecast_date>=DATE'.",
    ),
    (
        findings.organisers_rounds_excluded(["flu"], [date(2026, 5, 2), date(2026, 5, 9)]),
        "Excluded 2 rounds of flu in which only the organisers' models forecast: 2026-05-02, 2026-05-09. To choose: "
        "--where 'forecast_date>=DATE'.",
    ),
    (
        findings.rounds_before_declared_first(date(2025, 11, 22), 12),
        "The hub's first round is declared to be 2025-11-22. Excluded 12 earlier rounds. To choose: --where "
        "'forecast_date>=DATE'.",
    ),
    (
        findings.target_before_first_round("flu", "2025-11-22"),
        "flu is not ranked: it has no scores from the hub's declared first round, 2025-11-22, on. `--eval-set "
        "everything` has the earlier rounds.",
    ),
    (
        findings.models_without_row(["flu"], "regions", ["a"]),
        '1 model has no score in the set "regions" of flu, and so no row: a. `--eval-set everything` has every model.',
    ),
    (
        findings.models_without_row(["flu", "rsv"], "regions", ["a", "b"]),
        '2 models have no score in the set "regions" of flu, rsv, and so no row: a, b. `--eval-set everything` has '
        "every model.",
    ),
    (
        findings.group_totals_ranked_apart("age_group", ["00+"]),
        "00+ is a total of other values of age_group, so it is ranked apart. To choose: --eval-set NAME.",
    ),
    (
        findings.group_totals_ranked_apart("age_group", ["00+", "60+"]),
        "00+, 60+ are totals of other values of age_group, so they are ranked apart. To choose: --eval-set NAME.",
    ),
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
