from hubeval.wording.findings import scoring as findings

SENTENCES = [
    (findings.forecasts_scored(1200, 0, ["natural"]), "Scored 1,200 forecasts on the natural scale."),
    (
        findings.forecasts_scored(24, 1200, ["natural", "log"]),
        "Scored 24 forecasts on the natural and log scales; 1,200 others were up to date.",
    ),
    (
        findings.forecasts_scored(0, 1200, ["natural", "log", "sqrt"]),
        "The scores of 1,200 forecasts are up to date on the natural, log and sqrt scales.",
    ),
    (findings.joint_forecasts_scored(12), "Scored 12 joint forecasts."),
    (findings.not_scored_yet(1), "1 forecast has no observation yet."),
    (findings.frame_forecasts_unobserved(3), "Excluded 3 forecasts with no observation."),
    (
        findings.no_score_for_negative(3, "log"),
        "No score on the log scale for 3 forecasts with a negative value or observation.",
    ),
    (
        findings.no_score_for_zero(3, "log"),
        "No score on the log scale for 3 forecasts with a value or observation of 0. Give an --offset above 0.",
    ),
    (
        findings.no_score_without_population(3, "per_100k"),
        "No score on the per_100k scale for 3 forecasts whose location has no known population.",
    ),
    (
        findings.wis_not_decomposed(3),
        "The WIS is not split into its three components for 3 forecasts with an unpaired quantile level.",
    ),
    (
        findings.observed_category_unlisted(3),
        "The observation is not one of the categories of 3 forecasts. Check its spelling.",
    ),
    (
        findings.infinite_log_score(3),
        "The log score is infinite for 3 forecasts that gave the observation no probability.",
    ),
    (
        findings.no_joint_score(3),
        "No joint score for 3 forecasts whose group lacks an observation or does not share its sample ids.",
    ),
    (
        findings.no_score_for_partial_composition(3),
        "No score for 3 forecasts of a composition with a member missing, "
        "or with sample ids that differ between members.",
    ),
]
