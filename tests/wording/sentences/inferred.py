from hubeval.wording.findings import inferred as findings

SENTENCES = [
    (findings.trend_as_known(), "Each trend is from the truth as it was known at the forecast's deadline."),
    (
        findings.trend_from_revised_truth(["Cases", "Deaths"]),
        "The trend of Cases, Deaths is from today's revised truth, up to each deadline, because it has no versions. "
        "Forecasters may have seen another trend. If the truth is in git, run `hubeval ingest --truth-history`.",
    ),
    (
        findings.trend_partly_from_revised_truth(["flu"]),
        "In the rounds that no version covers, the trend of flu is from today's revised truth, up to each deadline. "
        "Forecasters may have seen another trend.",
    ),
    (
        findings.phase_in_hindsight(),
        "A phase is known only in hindsight. It describes, but a ranking by phase rewards the wrong forecasts (the "
        "forecaster's dilemma, Lerch et al. 2017). Trend is fit to rank by.",
    ),
    (
        findings.targets_without_labels(
            "trend", {"change": "categories", "peak": "no_end_dates", "week": "categories"}
        ),
        "The trend is unknown for change, week (categories, not numbers); peak (no end dates).",
    ),
    (findings.column_from_metadata("team"), "The column team is from the models' metadata."),
    (
        findings.flag_from_latest_metadata("designated"),
        "The column designated is from the models' latest metadata, which may have changed since earlier rounds.",
    ),
    (
        findings.team_from_model_name(["a-one", "b-two"]),
        "No metadata names the team of 2 models, so it is taken from the model's name, before the hyphen: "
        "a-one, b-two.",
    ),
    (findings.models_without_value("team", ["solo"]), "The column team is empty for 1 model: solo."),
    (
        findings.team_has_several_names(["CU", "NAU"]),
        "The models of CU, NAU give different team names, and so count as different teams. "
        "The column team_abbr keeps them together.",
    ),
]
