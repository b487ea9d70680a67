from datetime import date

from hubeval.wording.findings import ingestion as findings

TASK = [("location", "DE"), ("horizon", "1")]
CHECK_BOTH = "Check both before you trust the scores."
LISTED = "`hubeval status --problems` lists them."
GIVE_TRUTH = (
    "Give it with --truth FILE, and if its columns have other names, add "
    "--column observed=NAME --column target_end_date=NAME. Or declare it in a layout file, with --layout FILE."
)

SENTENCES = [
    (findings.waiting_for_lock("store", 30.0), "Another hubeval run is writing to store. Waiting for up to 30 s."),
    (
        findings.scores_damaged("store", 2),
        "The store store has 2 damaged or missing files of scores. "
        "Those scores are computed again from the forecasts when they are needed.",
    ),
    (findings.removed_from_store(["mean"], ["complete"], ["t.csv"]), "Removed mean, complete, t.csv."),
    (findings.removed_from_store([], [], []), "Removed nothing: there are no derived models."),
    (
        findings.source_read("hub", None, 178, 0, 18, [("quantile", 43053)], 0),
        "Read hub: 178 files, 18 models, 43,053 quantile forecasts.",
    ),
    (
        findings.source_read("hub", "9246969abcdef", 7, 6, 2, [("pmf", 5), ("quantile", 20)], 3),
        "Read hub at commit 9246969abc: 7 files (6 unchanged), 2 models, 25 forecasts (5 pmf, 20 quantile), "
        "3 with no observation.",
    ),
    (findings.truth_source_read("truth.csv", 1), "Read truth.csv: 1 file of observations."),
    (
        findings.store_filled(755, 687, 71),
        "The new store has 755 forecasts, of which 687 can be scored, and 71 observations.",
    ),
    (
        findings.store_changed(new_forecasts=1200, changed_forecasts=2, removed_forecasts=3, newly_scoreable=4),
        "Forecasts: 1,200 new, 2 changed, 3 removed, 4 newly scoreable. Observations: no change.",
    ),
    (
        findings.store_changed(
            newly_scoreable=4, new_observations=5, revised_observations=6, removed_observations=7, scored=True
        ),
        "Forecasts: 4 newly scored. Observations: 5 new, 6 revised, 7 removed.",
    ),
    (findings.store_unchanged(), "No forecast or observation changed."),
    (findings.source_moved("hub", ["clone"]), "The store's source hub is now read from clone."),
    (findings.source_dropped("t.csv"), "Dropped the source t.csv."),
    (findings.frame_replaced("frame"), "This replaces the store's earlier frame."),
    (
        findings.source_reread_after_upgrade("t.csv"),
        "Read t.csv again, because an earlier version of hubeval stored it.",
    ),
    (
        findings.source_not_refreshed("t.csv", "t.csv is gone."),
        "The forecasts of t.csv stay as they were read: t.csv is gone.",
    ),
    (
        findings.truth_sources_ordered(["a.csv", "b.csv"]),
        "Where sources of truth overlap, priority goes to a.csv, then b.csv.",
    ),
    (
        findings.derived_models_now_stale(["ensemble-mean"], "bounds"),
        "These derived models are now stale, because a target's bounds have changed: ensemble-mean. "
        "They are left out of results until they are made again. "
        "`hubeval status` shows the commands that make them.",
    ),
    (findings.input_problem("repeated", "nothing", "a.csv", 4, "it repeats."), "a.csv, line 4: it repeats."),
    (
        findings.input_problem("empty", "file", "a.csv", None, "it is empty."),
        "a.csv: it is empty. The file was left out.",
    ),
    (
        findings.input_problem("repeated", "nothing", "a.csv", 4, "it repeats.", 3, 2),
        "Found 3 cases of 'repeated' in 2 files, and kept the data. For example, a.csv, line 4: it repeats.",
    ),
    (
        findings.input_problem("empty", "file", "a.csv", None, "it is empty.", 2, 2),
        "Left out 2 files (empty). For example, a.csv: it is empty.",
    ),
    (
        findings.input_problem("crossing quantiles", "forecast", "a.csv", 4, "its values fall.", 90, 3),
        "Left out 90 forecasts in 3 files (crossing quantiles). For example, a.csv, line 4: its values fall.",
    ),
    (
        findings.input_left_out([("file", "empty", 1), ("forecast", "crossing quantiles", 6)]),
        f"Left out: 1 file (empty), 6 forecasts (crossing quantiles). {LISTED}",
    ),
    (findings.input_kept_despite_problems([("repeated", 3)]), f"Data kept despite: 3 warnings (repeated). {LISTED}"),
    (findings.no_input_left_out(), "Ingest left nothing out."),
    (
        findings.unknown_score_columns(["mine"]),
        "These columns are no known metric, and are not read: mine. Give their functions as metrics.",
    ),
    (findings.hub_has_no_truth("hub", []), f"No truth was found in hub, so nothing can be scored yet. {GIVE_TRUTH}"),
    (
        findings.hub_has_no_truth("hub", ["data/cases.csv"]),
        f"No truth was found in hub, so nothing can be scored yet. It may be in data/cases.csv. {GIVE_TRUTH}",
    ),
    (
        findings.hub_truth_unusable("hub"),
        "The truth in hub cannot be used, so nothing can be scored yet. `hubeval status` says why.",
    ),
    (
        findings.locations_not_in_truth("hub", ["FR"], ["DE", "IT"]),
        "The truth has no location FR, so those forecasts of hub are not scored. "
        "Its locations are written like DE, IT.",
    ),
    (
        findings.models_without_observations(["a"], ["flu"]),
        "a cannot be ranked on flu: none of its forecasts has an observation. "
        "`hubeval status --where model=a` shows their dates.",
    ),
    (
        findings.models_wholly_left_out(["a", "b"]),
        "a, b cannot be ranked: all their forecasts were left out. `hubeval status --problems` says why.",
    ),
    (
        findings.column_keeps_models_apart("run", ["location", "run", "horizon"]),
        "The column run keeps models apart: forecasts are compared only if it has the same value. "
        "If it only describes the forecasts, ingest with --unit location,horizon.",
    ),
    (
        findings.source_shares_no_task("t.csv", TASK, [("location", "FR")]),
        "No forecast of t.csv shares a task with the store's other models, so they cannot be compared. "
        "One of its tasks: location DE, horizon 1. One of theirs: location FR.",
    ),
    (
        findings.observations_differ_by_model(3, 2.0, 10.0, TASK),
        "For 3 tasks, models are scored against different observations, such as 2 and 10 for location DE, horizon 1. "
        "For a fair ranking, give the table without its observations, or give all models one truth with "
        "`hubeval ingest --truth FILE`.",
    ),
    (
        findings.one_observation_for_all_rounds(["peak"], date(2023, 1, 7), date(2024, 1, 6)),
        "peak has no target_end_date, so one observation scores all rounds from 2023-01-07 to 2024-01-06. "
        "If it is for one season, choose that with --where.",
    ),
    (
        findings.truth_far_from_forecasts("flu", 7.04, True, 12),
        "The truth of flu is about 7 times larger than the typical forecast, over 12 observations. "
        f"One side may be for a day and the other for a week. {CHECK_BOTH} See --truth-aggregate.",
    ),
    (
        findings.truth_far_from_forecasts("flu", 30.4, True, 12),
        "The truth of flu is about 30 times larger than the typical forecast, over 12 observations. "
        f"One side may be for a day and the other for a month, or be cumulative. {CHECK_BOTH} See --truth-aggregate.",
    ),
    (
        findings.truth_far_from_forecasts("flu", 103.0, False, 1),
        "The truth of flu is about 100 times smaller than the typical forecast, over 1 observation. "
        f"One side may be in per cent and the other a proportion. {CHECK_BOTH}",
    ),
    (
        findings.truth_far_from_forecasts("flu", 1020.0, True, 12),
        "The truth of flu is about 1,000 times larger than the typical forecast, over 12 observations. "
        f"One side may be in thousands, or per 1,000. {CHECK_BOTH}",
    ),
    (
        findings.truth_far_from_forecasts("flu", 52300.0, True, 12),
        "The truth of flu is about 52,000 times larger than the typical forecast, over 12 observations. "
        f"One side may be a count and the other a rate or a share, or be cumulative. {CHECK_BOTH}",
    ),
    (
        findings.model_in_other_unit("elm", "flu", 830.0, False, 37, 57),
        "elm may forecast flu in another unit, such as rates for counts or the reverse: its values are about 830 times "
        "smaller than the truth, in 37 of its 57 rounds. They are scored as they stand. Correct them, or leave the "
        "model out with --where 'model!=elm'.",
    ),
    (
        findings.model_in_other_unit("elm", "flu", 1000.0, True, 12, 12),
        "elm may forecast flu in another unit, such as rates for counts or the reverse: its values are about 1,000 "
        "times larger than the truth. They are scored as they stand. Correct them, or leave the model out with --where "
        "'model!=elm'.",
    ),
    (
        findings.declared_total_not_found("age_group", "all", ["00+", "00-14"]),
        "The total of age_group is declared to be all, which no forecast has, so none is ranked apart. They have 00+, "
        "00-14. Check `totals:` in the layout file.",
    ),
    (
        findings.declared_total_not_found("age", "all", []),
        "The total of age is declared to be all, which no forecast has, so none is ranked apart. They have no such "
        "column. Check `totals:` in the layout file.",
    ),
    (
        findings.truth_out_of_bounds("flu", 0.0, 1, -3.0),
        "1 observation of flu is below the hub's bound of 0, such as -3. Check the truth's values and units.",
    ),
    (
        findings.truth_out_of_bounds("flu", 1.0, 2, 30.0),
        "2 observations of flu are above the hub's bound of 1, such as 30. The truth may be in per cent, or be counts.",
    ),
    (
        findings.truth_lacks_task_column(["flu"], "age"),
        "The truth of flu has no column age, so forecasts that differ in that column are scored against the same "
        "observation. Choose the value that the truth is for with --where age=VALUE; or if the truth has the column "
        "under another name, ingest with --column age=NAME.",
    ),
    (
        findings.share_not_forecast("clade share", "clade", 2, 8),
        "The truth of clade share has a clade that no model forecasts, in 2 of 8 compositions, so the other shares "
        "do not add up. If it belongs to a clade such as 'other', add it to that in the truth.",
    ),
    (
        findings.hub_without_submissions("hub", "model-output"),
        "hub has no forecast files in model-output, so only its truth was read. If the hub is new, `hubeval "
        "backtest --model flat --round next` makes its first baseline.",
    ),
]
