from hubeval.wording.findings import gate as findings

SENTENCES = [
    (findings.files_validated(1200, 1, 0), "Checked 1,200 files of forecasts: 1 problem."),
    (findings.files_validated(1, 0, 2), "Checked 1 file of forecasts: 0 problems and 2 notes."),
    (findings.files_validated(0, 0, 0), "Checked 0 files of forecasts: 0 problems."),
    (findings.files_validated(0, 3, 0, n_config=1), "Checked 1 file of config: 3 problems."),
    (
        findings.files_validated(2, 1, 4, n_warnings=3, n_metadata=1, n_truth=5),
        "Checked 2 files of forecasts, 1 file of model metadata and 5 files of target data: 1 problem, 3 warnings and "
        "4 notes.",
    ),
    (findings.files_not_checked(["README.md", "src/a.R"]), "There is no check for 2 other files: README.md, src/a.R."),
    (findings.nothing_changed("origin/main"), "No file has changed since this branch left origin/main."),
    (findings.changes_elsewhere(3), "Passed over 3 changed files outside the paths given."),
    (
        findings.windows_not_checked(),
        "New submissions are not checked for being late. Add --submitted now, or the time when they were sent.",
    ),
    (
        findings.only_latest_rounds(["2024-02-03"], "model-output", timed=False),
        "Only the submissions of 2024-02-03 are checked for odd forecasts. For others, name their files, or the folder "
        "model-output.",
    ),
    (
        findings.only_latest_rounds(["2024-02-03", "2024-02-10"], "", timed=True),
        "Only the submissions of 2024-02-03 and 2024-02-10 are checked for odd or late forecasts. For others, name "
        "their files.",
    ),
    (
        findings.window_around_file_date(),
        "The hub declares no window, so the classic hubs' rule applies: a file is sent within a day of its date.",
    ),
    (
        findings.window_in_utc(""),
        "The hub declares no time zone, so its windows are taken to be in UTC. Set `timezone` in admin.json or in a "
        "layout file.",
    ),
    (
        findings.window_in_utc("Eastern"),
        "The hub's time zone 'Eastern' is not known, so its windows are taken to be in UTC. Set `timezone` in "
        "admin.json or in a layout file.",
    ),
]
