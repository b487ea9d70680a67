from datetime import date

from hubeval.wording.findings import unreliable_truth as findings

FLU = ["flu"]
EARLIER = date(2024, 1, 6)
DAY = date(2024, 1, 13)

SENTENCES = [
    (
        findings.unsettled_forecasts_excluded(12, 1200, 14),
        "Excluded 12 of 1,200 forecasts with an observation, because it is less than 14 days old.",
    ),
    (findings.unsettled_observations_excluded(2, 30, 14), "Excluded 2 of 30 observations as less than 14 days old."),
    (
        findings.age_measured_from({DAY: FLU}, {}),
        "Age is measured from the date of the truth: 2024-01-13, the latest version.",
    ),
    (
        findings.age_measured_from({DAY: FLU}, {EARLIER: ["rsv"]}),
        "Age is measured from the date of the truth: 2024-01-13, the latest version of flu; 2024-01-06, the latest "
        "observation of rsv.",
    ),
    (findings.age_measured_from({}, {}), "Age is measured from the date of the truth: none is known."),
    (
        findings.undated_observations_kept(["peak week"], 8),
        "Kept 8 forecasts of peak week whose observation has no date, and may still change. To leave them out, use "
        "--where.",
    ),
    (
        findings.anomalies_excluded(10, 100, {"large spike": 4, "negative value": 6}),
        "Excluded 10 of 100 forecasts (negative value: 6; large spike: 4).",
    ),
    (
        findings.anomalies_excluded(10, 100, {"large spike": 4}, max_revision=0.1, n_revised=7, n_unscored=0),
        "Excluded 10 of 100 forecasts (revised by more than 10%: 7; large spike: 4; listed by the hub as unscored: "
        "0). Some are counted under several kinds.",
    ),
    (findings.anomalies_excluded(0, 100, {}), "Excluded 0 of 100 forecasts (no anomaly is listed)."),
    (
        findings.bookkeeping_anomalies_ignored("Replaced data source", 2),
        "Ignored 2 anomalies of the kind 'Replaced data source'. --anomaly-kind all counts them.",
    ),
    (findings.revisions_unknown(FLU), "No forecast of flu is excluded as revised, because that truth has no versions."),
    (
        findings.unscored_locations_unknown(2, ["Texas"]),
        "The hub's list of unscored dates has 2 rows whose location is not one of its codes (Texas). Those forecasts"
        " are still scored.",
    ),
    (findings.anomaly_file_empty("anomalies.csv"), "anomalies.csv lists no anomalies."),
    (
        findings.anomalies_match_no_forecast("anomalies.csv", "target_type", 2, ["Case"], ["Cases", "Deaths"]),
        "anomalies.csv: no forecast has the target_type of 2 rows (Case). Did you mean 'Cases'?",
    ),
    (
        findings.versions_not_shown("flu", "the hub is gone."),
        "The report does not show earlier versions of flu: the hub is gone.",
    ),
]
