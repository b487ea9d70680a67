from hubeval.wording.findings import outputs as findings

SENTENCES = [
    (
        findings.baseline_not_from_config("c.yaml", "a"),
        "The store records the baseline a, which c.yaml does not name. "
        "To have it inferred, give its step ingest `baseline: auto`.",
    ),
    (
        findings.output_is_read("c.yaml", "t.csv"),
        "t.csv is read as a table, although c.yaml writes it. If an earlier run wrote it, delete it once.",
    ),
    (findings.step_reused("report", "r.html"), "The inputs of the step report are the same, so r.html stands."),
    (findings.step_reused("changes", None), "The inputs of the step changes are the same, so its last result stands."),
    (findings.account_written("changes.md"), "Wrote the account of changes to changes.md."),
    (
        findings.account_not_written("changes.md"),
        "changes.md is not hubeval's, so the account of changes was not written. `hubeval changes` prints it.",
    ),
    (
        findings.baseline_left_config("c.yaml", "a"),
        "c.yaml no longer names the baseline a, so the store has forgotten it.",
    ),
    (findings.derived_left_config("c.yaml", ["a"]), "Removed 1 derived model that c.yaml no longer makes: a."),
    (findings.table_written("out.csv", 1200), "Wrote 1,200 rows to out.csv."),
    (findings.submissions_written("exported", 1), "Wrote 1 file to exported."),
    (
        findings.output_types_not_in_hubverse(["binary", "point"], 3),
        "3 forecasts are of type binary, point, which hubeval can read but the hubverse does not have. "
        "To leave them out: --where 'output_type!=binary,point'.",
    ),
    (
        findings.category_order_not_exported(),
        "These files do not hold the order of the categories, which belongs in a hub's tasks.json. "
        "Without that file, ingest the folder with --categories.",
    ),
    (findings.unpaired_quantiles_not_exported(2), "Left out 2 quantiles with no matching level to form an interval."),
    (
        findings.scales_not_exported(["natural"], ["log"]),
        "The store also has scores on 1 other scale: log. To export all: --scale natural,log.",
    ),
    (findings.dashboard_written("evals", 12), "Wrote 12 tables and predevals-options.json to evals."),
    (findings.old_dashboard_tables_removed(2), "Removed 2 tables of the last export."),
    (
        findings.foreign_dashboard_tables("evals", ["scores/flu/old/scores.csv"]),
        "evals also holds 1 table that hubeval did not write, or that changed since: scores/flu/old/scores.csv. "
        "The dashboard may show them as current. Delete them if they are old.",
    ),
    (
        findings.task_id_text_missing("location", ["01", "US"]),
        "The config's task_id_text has no text for the location 01, US. The dashboard needs it.",
    ),
    (
        findings.dashboard_is_empty(["flu"], ["2024", "2025"]),
        "The dashboard has no tables: there are no scores for its 1 target ('flu') in its 2 evaluation sets "
        "('2024', '2025').",
    ),
    (findings.dashboard_targets_without_scores(["flu"]), "No scores, and so no tables, for 1 target ('flu')."),
    (findings.dashboard_sets_without_scores(["2024"]), "No scores, and so no tables, for 1 evaluation set ('2024')."),
    (
        findings.dashboard_target_not_in_sets("flu", ["2024"]),
        "flu has no scores, and so no tables, in 1 evaluation set ('2024').",
    ),
    (
        findings.dashboard_columns_without_scores("flu", ["mean", "median"], ["se_point", "ae_point"]),
        "flu: no mean or median forecast has an observation, so these are NA: se_point, ae_point.",
    ),
    (
        findings.dashboard_scores_undefined("flu", "interval_coverage_95", "natural", 4),
        "flu: interval_coverage_95 leaves out 4 forecasts, for which the score is not defined.",
    ),
    (
        findings.dashboard_scores_undefined("flu", "wis__log", "log", 1),
        "flu: wis__log leaves out 1 forecast, for which a value is outside the transform's range, or the score is "
        "not defined.",
    ),
    (
        findings.dashboard_scores_infinite("flu trend", "log_score", 2),
        "flu trend: log_score is infinite for 2 forecasts, and so is their mean.",
    ),
    (
        findings.dashboard_levels_differ("flu", [7, 23]),
        "flu: forecasts differ in their number of quantiles (7, 23), and a WIS depends on it.",
    ),
    (
        findings.dashboard_skills_missing("flu", "hub-baseline", 3),
        "flu: 3 rows have a score but no relative skill. There the baseline hub-baseline has no score, or the model "
        "cannot be compared with it.",
    ),
    (
        findings.shipped_config_copied("flusight.yaml", "flusight"),
        "Wrote flusight.yaml, the config of flusight that comes with hubeval.",
    ),
    (findings.step_started("score", 2, 4), "Step 2 of 4: score."),
    (findings.run_stopped("validate", "hub.yaml", 3), "Stopped after the step validate at hub.yaml, line 3."),
    (findings.sources_left_config("hub.yaml", ["old.csv"]), "Removed 1 source that hub.yaml no longer names: old.csv."),
    (
        findings.options_added_to_config("out/hubeval.yaml", ["truth"]),
        "Added truth to the step ingest in out/hubeval.yaml.",
    ),
    (
        findings.evaluation_written(["out/leaderboard.csv", "out/report.html"]),
        "The results are in out/leaderboard.csv, out/report.html.",
    ),
    (
        findings.evaluation_config("out/hubeval.yaml", is_new=True),
        "To change a choice, edit out/hubeval.yaml and run this again.",
    ),
    (
        findings.evaluation_config("out/hubeval.yaml", is_new=False),
        "The choices came from out/hubeval.yaml, with any edits.",
    ),
    (
        findings.demo_hub_is_synthetic("demo/hub"),
        "The hub in demo/hub is synthetic: its places, models and numbers are made up.",
    ),
    (
        findings.demo_finished("demo/report.html", "demo/store"),
        "Done. Open demo/report.html. Or try: hubeval summarise --store demo/store --by model,horizon",
    ),
    (
        findings.columns_for_a_paper(47),
        "The table has all its 47 columns. For the few that hubs publish, under readable headings, add --columns "
        "published --caption auto.",
    ),
    (
        findings.leaderboards_not_told_apart(2, ["target_type"]),
        "The table holds 2 leaderboards, and no column tells them apart. Add target_type to --columns, or choose "
        "one with --where.",
    ),
]
