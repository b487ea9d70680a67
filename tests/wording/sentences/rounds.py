from datetime import date

from hubeval.wording.findings import rounds as findings

SENTENCES = [
    (
        findings.next_round_is_open("2026-01-17"),
        "The next round is 2026-01-17, which is open today. To choose: --round DATE.",
    ),
    (
        findings.next_round_follows_submissions("2026-01-17", date(2026, 1, 10)),
        "The next round is 2026-01-17, since the last with submissions is 2026-01-10. To choose: --round DATE.",
    ),
    (
        findings.next_round_follows_truth("2026-01-17"),
        "The next round is 2026-01-17, going by the last observation. To choose: --round DATE.",
    ),
    (
        findings.round_data_ends("2026-01-17", "2026-01-14", ["flu", "rsv"], ["2026-01-10", "2026-01-10"]),
        "The round 2026-01-17 is due on 2026-01-14. The data known for it runs to 2026-01-10.",
    ),
    (
        findings.round_data_ends("2026-01-17", "2026-01-14", ["flu", "rsv"], ["2026-01-10", "2026-01-03"]),
        "The round 2026-01-17 is due on 2026-01-14. The data known for it runs to 2026-01-10 for flu, "
        "2026-01-03 for rsv.",
    ),
    (
        findings.submission_written("out/a-b/2026-01-17-a-b.csv", 1200, "flat", "2026-01-17"),
        "Wrote out/a-b/2026-01-17-a-b.csv: 1,200 forecasts of flat for 2026-01-17. It passes the hub's checks.",
    ),
    (
        findings.submission_needs_metadata("model-metadata/a-b.yml"),
        "The hub will also want the model's metadata. Send model-metadata/a-b.yml with the submission.",
    ),
    (
        findings.submission_tasks_not_asked(3, "location 99"),
        "Left out 3 forecasts that fit no single task of the round, such as location 99.",
    ),
    (
        findings.submission_types_not_taken(3, ["mean"]),
        "Left out 3 forecasts of an output type that the hub does not take: mean.",
    ),
    (
        findings.submission_lacks_levels(3),
        "Left out 3 forecasts whose quantiles do not reach the levels that the hub asks for.",
    ),
    (
        findings.submission_has_other_categories(3),
        "Left out 3 forecasts whose categories or thresholds are not the round's.",
    ),
    (findings.submission_has_few_samples(3), "Left out 3 forecasts with fewer samples than the hub requires."),
    (
        findings.submission_samples_not_joint(3),
        "Left out 3 forecasts whose samples are not the whole trajectories that the hub requires.",
    ),
    (findings.submission_levels_dropped(3), "Dropped the levels that the hub does not list from 3 forecasts."),
    (
        findings.submission_levels_interpolated(3),
        "Interpolated the required levels that 3 forecasts lacked, along straight lines.",
    ),
    (
        findings.submission_categories_added(3),
        "Gave a probability of 0 to the required categories that 3 forecasts lacked.",
    ),
    (findings.submission_probabilities_rescaled(3), "Scaled the probabilities of 3 forecasts to add up to exactly 1."),
    (
        findings.submission_samples_thinned(3),
        "Kept fewer samples of 3 forecasts, so that all have one number that the hub allows.",
    ),
    (
        findings.submission_samples_renumbered(3),
        "Numbered the samples of 3 forecasts anew, as the hub wants. Trajectories stay whole.",
    ),
    (
        findings.submission_samples_separated(3),
        "Numbered the samples of 3 forecasts anew, because their ids overlap unevenly. They are now joint "
        "only where the hub requires it.",
    ),
    (findings.submission_values_clipped(3), "Moved values of 3 forecasts to the hub's minimum or maximum."),
    (
        findings.round_targets_not_numeric(["peak week"]),
        "Left out peak week: these models forecast only numbers that have an end date.",
    ),
    (
        findings.submission_up_to_date("out/a-b/2026-01-17-a-b.csv", 1200, "flat", "2026-01-17"),
        "out/a-b/2026-01-17-a-b.csv is up to date: 1,200 forecasts of flat for 2026-01-17.",
    ),
    (findings.submission_shares_rescaled(3), "Scaled the shares of 3 forecasts, so that they add up to the whole."),
    (
        findings.submission_values_rounded(3),
        "Rounded 3 forecasts to whole numbers. Quantiles go down below the median, else up.",
    ),
    (
        findings.submission_type_converted(3, "sample", "quantile"),
        "Made 3 quantile forecasts from the model's sample forecasts.",
    ),
    (
        findings.hub_columns_unknown("/data/hub"),
        "The hub is no longer at /data/hub, so the files have the hubverse's usual columns, which may not be "
        "its own. Run `hubeval ingest` on its new place.",
    ),
]
