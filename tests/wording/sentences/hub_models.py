from hubeval.wording.findings import hub_models as findings

SENTENCES = [
    (
        findings.baseline_not_named(["lab-persistence"]),
        "No model is called a baseline, but lab-persistence may be meant as one. Name one with --baseline MODEL.",
    ),
    (
        findings.hub_ensemble_not_named(["lab-MeanEnsemble"]),
        "No model is known to be the hub's ensemble, but lab-MeanEnsemble may be. Name one with --ensemble MODEL.",
    ),
    (
        findings.baseline_inferred("Hub-baseline"),
        "The likeliest baseline is Hub-baseline. To choose: --baseline MODEL.",
    ),
    (findings.baseline_known("Hub-baseline"), "The baseline is Hub-baseline."),
    (findings.no_baseline(), "There is no baseline. Name one with --baseline MODEL."),
    (
        findings.baseline_ambiguous(["ash-baseline", "elm-baseline"]),
        "The skill is not scaled, because several models could be the baseline: ash-baseline, elm-baseline. "
        "Choose one with --baseline MODEL, or record it with `hubeval ingest --baseline MODEL`.",
    ),
    (
        findings.recorded_baseline_missing("ash-flat"),
        "The recorded baseline ash-flat is no longer in the store. "
        "Record another with `hubeval ingest --baseline MODEL`.",
    ),
    (
        findings.hub_ensemble_inferred("Hub-ensemble"),
        "The likeliest to be the hub's ensemble is Hub-ensemble. To choose: --ensemble MODEL.",
    ),
    (findings.hub_ensemble_known("Hub-ensemble"), "The hub's ensemble is Hub-ensemble."),
    (
        findings.hub_ensemble_ambiguous(["Hub-mean_ensemble", "Hub-trained_ensemble"]),
        "Several models could be the hub's ensemble: Hub-mean_ensemble, Hub-trained_ensemble. "
        "Name one with --ensemble MODEL.",
    ),
]
