from hubeval.wording.findings import sources as findings

SENTENCES = [
    (
        findings.hub_fetched("https://example.org/hub", "0123456789abcdef", "hub", 1200),
        "Fetched https://example.org/hub at 0123456789 into hub: 1,200 files.",
    ),
    (findings.checkout_up_to_date("hub", "0123456789abcdef"), "hub is up to date, at 0123456789."),
    (
        findings.checkout_updated("hub", "0123456789abcdef", "fedcba9876543210", 1200, 3, 2),
        "Updated hub from 0123456789 to fedcba9876. Files: 1,200 added, 3 changed, 2 removed.",
    ),
    (
        findings.truth_history_fetched("hub", 12),
        "hub holds 12 versions of the truth's files. Read them with ingest --truth-history.",
    ),
    (
        findings.submodules_not_fetched(["model-output", "target-data"]),
        "Git submodules are not fetched, so ingest will find nothing in model-output, target-data. Clone the hub "
        "with `git clone --recurse-submodules`, and ingest that folder.",
    ),
    (
        findings.daily_rounds_inferred(),
        "There is a round every day, so daily targets keep their forecast dates. To choose: --round-dates monday.",
    ),
    (
        findings.end_dates_shifted(["cases"], 6),
        "Forecasts of cases end 6 days after their horizon, as dated ones do. To choose: --end-offset DAYS.",
    ),
    (
        findings.end_dates_shifted(["cases", "deaths"], -1),
        "Forecasts of cases, deaths end 1 day before their horizon, as dated ones do. To choose: --end-offset DAYS.",
    ),
    (
        findings.end_dates_on_weekday(["cases"], "Saturday"),
        "Forecasts of cases end on the Saturday before their horizon, like the truth. To choose: --end-offset DAYS.",
    ),
    (
        findings.end_dates_on_day_of_month(["cases"], "first"),
        "Forecasts of cases are dated by the first day of the month, like the truth. To choose: --end-offset DAYS.",
    ),
    (
        findings.periods_read_as_dates("epiweek", "MMWR weeks", "target_end_date"),
        "The column epiweek is read as MMWR weeks, dated by their Saturday, for the target_end_date.",
    ),
    (
        findings.period_calendar_inferred("week", "ISO weeks"),
        "The column week is read as ISO weeks, dated by their Sunday. To choose: --column epiweek=week.",
    ),
    (
        findings.period_calendar_inferred("date", "months"),
        "The column date is read as months, dated by their last day. To choose: --column epiweek=date or --column "
        "isoweek=date.",
    ),
    (findings.round_from_file_names("2024-03"), "The column round is taken from the file names, such as 2024-03."),
    (
        findings.forecast_date_from_file_names("2024-01-08"),
        "The forecast_date is taken from the file names, such as 2024-01-08.",
    ),
    (
        findings.models_from_folders(["alpha", "beta"]),
        "Each folder is read as a model: alpha, beta. To choose: --model NAME.",
    ),
    (
        findings.models_from_columns(["AutoARIMA", "Naive"]),
        "The table has these models side by side: AutoARIMA, Naive. To choose: --model NAME.",
    ),
    (
        findings.median_assumed(["yhat"], "yhat", None),
        "The value between the bounds (yhat) is read as the median. To choose: --column mean=yhat.",
    ),
    (
        findings.median_assumed(["AutoARIMA", "Naive"], "autoarima", "autoarima"),
        "The value between the bounds (AutoARIMA, Naive) is read as the median. To choose: --column "
        "autoarima-mean=autoarima.",
    ),
    (findings.levels_in_percent(), "Quantile levels above 1 are read as per cent."),
    (
        findings.levels_without_values(1200),
        "Some levels have no value in 1,200 forecasts. A forecast is scored on the levels it has.",
    ),
    (
        findings.bins_read_as_categories(),
        "An observation is scored in the bin that holds it. For FluSight's own score, use --metric multibin_log_score.",
    ),
    (
        findings.keys_respelled("location", ["1", "us"], ["01", "US"]),
        "Letter case and leading zeros are ignored in location: read 1 as 01, us as US.",
    ),
    (
        findings.columns_not_read(["cap", "trend"]),
        "These columns are not read: cap, trend. To read one, name it with --column.",
    ),
    (
        findings.numbers_read_as_keys(["cases"], "observed"),
        "The numbers in cases are read as part of the forecast unit, and are not scored. If they are something "
        "else, say so, as in --column observed=cases. To choose the unit: --unit.",
    ),
    (
        findings.several_points_per_task("draw"),
        "The rows are read as point forecasts, several for each task, which differ only in draw. If they are "
        "quantiles or samples, add --column quantile_level=draw or --column sample_id=draw.",
    ),
    (
        findings.truth_read_as_forecasts("truth.csv"),
        "truth.csv is read as point forecasts. If it is truth, give it with --truth.",
    ),
    (
        findings.truth_file_inferred("cases", ["target-data/cases.csv"], "name"),
        "The truth of cases is taken from target-data/cases.csv, going by its name. To choose: --truth FILE.",
    ),
    (
        findings.truth_file_fits_several_targets("cases", ["target-data/data.csv"], ["cases", "deaths"]),
        "The truth of cases may be in target-data/data.csv, but nothing tells cases, deaths apart there. Give the "
        "right one with --truth FILE --truth-target TARGET.",
    ),
    (
        findings.truth_candidates_disagree("cases", ["target-data/a.csv", "target-data/b.csv"]),
        "The truth of cases may be in target-data/a.csv, target-data/b.csv, but they disagree. Give the right one "
        "with --truth FILE --truth-target TARGET.",
    ),
]
