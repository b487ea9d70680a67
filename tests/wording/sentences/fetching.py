from hubeval.wording.findings import fetching as findings

SENTENCES = [
    (findings.bucket_fetched("s3://flu", "hub", 1200), "Fetched s3://flu into hub: 1,200 files."),
    (findings.bucket_copy_up_to_date("hub"), "hub is up to date."),
    (findings.bucket_copy_updated("hub", 1200, 3, 2), "Updated hub. Files: 1,200 added, 3 changed, 2 removed."),
    (
        findings.unsafe_keys_skipped(2, "a/../x"),
        "Skipped 2 keys of the bucket that cannot be a path in the folder, such as 'a/../x'.",
    ),
    (
        findings.submissions_taken_unconverted(2, "raw/model-output/m/a.csv"),
        "Took 2 submissions from raw/, for want of a Parquet copy, such as raw/model-output/m/a.csv.",
    ),
    (findings.commits_dated_in_zone("US/Eastern"), "Commits are dated in the hub's time zone, US/Eastern."),
    (
        findings.timezone_unknown("Eastern"),
        "The hub's timezone 'Eastern' is not known, so each commit is dated by its committer's clock. A hub should "
        "name one such as America/New_York.",
    ),
    (
        findings.truth_followed_through_moves(["flu"], ["target-data/flu.csv"]),
        "In earlier commits, the truth of flu is read from target-data/flu.csv.",
    ),
]
