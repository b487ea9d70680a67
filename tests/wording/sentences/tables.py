from hubeval.wording.findings import tables as findings

IF_NOT_MODELS = (
    "If the paths also name what is forecast, describe them in a layout file, with --layout FILE. If not, "
    "--same-target ends this warning."
)
SENTENCES = [
    (
        findings.model_has_several_ids("arima", ["ash-arima", "elm-arima"]),
        "The table has both a model and a model_id, and ash-arima, elm-arima are all scored as the model arima. If "
        "those are the models, add --column model=model_id. Otherwise list the forecast unit with --unit.",
    ),
    (
        findings.models_from_crossed_paths(["ash-ar", "ash-ets", "elm-ar"], ["ash", "elm"], ["ar", "ets"]),
        f"Two parts of the paths together are read as the models ash-ar, ash-ets, elm-ar. {IF_NOT_MODELS}",
    ),
    (
        findings.models_named_for_subjects(["CU-ili", "UGA-flu"], ["ILI", "influenza"]),
        f"CU-ili, UGA-flu are read as models of one target, although they name ILI, influenza. {IF_NOT_MODELS}",
    ),
    (
        findings.truth_named_for_a_model("truth_RKI.csv", "RKI", "KIT"),
        f"truth_RKI.csv is named for RKI, and also scores KIT. Both are read as models. {IF_NOT_MODELS}",
    ),
    (
        findings.models_named_for_another_disease(["ash-rsv"], "flu.csv", ["influenza"]),
        "flu.csv seems to hold the truth of influenza, and scores ash-rsv, named for another disease. "
        "Give each disease a store of its own. If the truth is right, ingest with --same-target.",
    ),
    (
        findings.diseases_share_a_target("rsv", ["RSV"], "flu.csv", ["influenza"]),
        "rsv seems to be of RSV. Where its own truth has a gap, it is scored against flu.csv, which seems to be of "
        "influenza. Give each disease a store of its own. If they are one target, ingest with --same-target.",
    ),
    (findings.plain_date_read_as_end(), "The column date is read as the target_end_date."),
    (
        findings.truth_may_be_matched_by_round("f.csv", ["anno", "settimana"]),
        "The truth of f.csv is matched by anno and settimana, which may be the round. If so, each forecast is scored "
        "against its round's own observation, whatever its horizon. Give the forecasts and the truth a "
        "target_end_date, or date them in a layout file.",
    ),
    (
        findings.cut_levels_restored(["Net-q-2", "Net-q-97"], [0.025, 0.975], "net-q-2"),
        "The columns Net-q-2, Net-q-97 are read as the levels 0.025, 0.975. To choose: --column net-q-2.0=net-q-2.",
    ),
    (
        findings.end_dates_from_rounds("week"),
        "The horizon is read as weeks from the end of the round's week. To choose: --end-offset DAYS.",
    ),
    (
        findings.observations_in_no_category("flu", 2, "7", ["0", "1", "2", "3", "4", "5"]),
        "For 2 forecasts of flu, the observation matches no category, such as 7 beside 0, 1, 2, 3, 4 and more. "
        "Check its spelling, or list all categories with --categories.",
    ),
]
