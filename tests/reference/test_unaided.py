"""Real hubs, from their files to a report, with no option that explains the hub."""

from pathlib import Path

import polars as pl
import pytest

import hubeval
from tests.reference import separately
from tests.reference.agreement import assert_agrees, read_reference

KEYS = ["target_type", "model"]
ROUND = ["model", "nowcast_date"]
# The only warnings that a hub may give, each with some of its values. Each is true of its files.
FEW_DATES = ("no_intervals", {})
WARNINGS = {
    "china": [
        ("input_problem", {"kind": "crossing quantiles", "n_cases": 6}),
        ("level_counts_differ", {"n_levels": [5, 23]}),
        FEW_DATES,
    ],
    "example": [FEW_DATES],
    "flusight": [
        ("peak_has_no_truth", {"targets": ["peak inc flu hosp", "peak week inc flu hosp"]}),
        FEW_DATES,
    ],
    "scenario": [("truth_lacks_task_column", {"targets": ["inc case", "inc death"], "column": "age_group"}), FEW_DATES],
    "us-covid": [FEW_DATES],
    "variant": [
        ("input_problem", {"kind": "conflicting duplicate", "n_cases": 126}),
        ("no_score_for_partial_composition", {}),
        FEW_DATES,
    ],
    "europe": [
        ("models_without_observations", {"models": ["epiMOX-SUIHTER"], "targets": ["Hospitalizations"]}),
        ("level_counts_differ", {}),
        FEW_DATES,
    ],
}


def assert_only_true_warnings(name, *outcomes):
    for outcome in outcomes:
        assert outcome.code == 0, outcome.err
        for finding in outcome.findings:
            if finding.severity == "warning":
                known = [values for code, values in WARNINGS[name] if code == finding.code]
                assert any(values.items() <= finding.values.items() for values in known), finding


def means(scores, metric, by):
    return scores.drop_nulls("score").group_by(by).agg(pl.col("score").mean().alias(metric), n=pl.len())


@pytest.mark.parametrize(
    ("name", "score", "metric", "baseline"),
    [
        pytest.param(*row, id=row[0])
        for row in [
            ("china", separately.quantile_scores, "wis", None),
            ("example", separately.quantile_scores, "wis", "Flusight-baseline"),
            ("flusight", separately.quantile_scores, "wis", "FluSight-baseline"),
            ("scenario", separately.scenario_scores, "crps", None),
            ("us-covid", separately.quantile_scores, "wis", "CovidHub-baseline"),
            ("variant", separately.variant_scores, "crps", "Hub-baseline"),
        ]
    ],
)
def test_hub_is_ranked_as_its_raw_files_say(cli, real_hub, name, score, metric, baseline):
    hub = real_hub(name)
    ingested, ranked, reported = cli("ingest", hub), cli("pairwise --ranking --ci 0.9"), cli("report")
    assert_only_true_warnings(name, ingested, ranked, reported)
    assert_agrees(ranked.table, separately.ranking(score(hub), metric, baseline), KEYS)
    assert ranked.table.sort("rank")["model"][0] in Path("report.html").read_text()


@pytest.mark.parametrize("name", ["china", "example", "us-covid"])
def test_evaluate_ranks_the_regular_models_on_the_regions_and_the_future(cli, real_hub, name):
    table = cli("evaluate", real_hub(name)).table.filter(output_type="quantile", status="regular")
    scores = separately.quantile_scores(real_hub(name)).drop_nulls("score")
    scores = scores.filter(pl.col("location") != "US", pl.col("horizon") != "-1")
    possible = pl.struct(separately.WEEKLY).n_unique().over("target")
    regular = scores.filter(2 * pl.len().over("target", "model") >= possible)
    theirs = separately.ranking(regular, "wis").drop("wis_scaled_relative_skill")
    assert_agrees(table, theirs, KEYS)


def test_europe_is_ranked_and_reported_with_only_true_warnings(cli, real_store):
    store = real_store("europe")
    ranked, reported = cli("pairwise --ranking --ci 0.9 --store", store), cli("report --store", store)
    assert_only_true_warnings("europe", ranked, reported)
    assert ranked.table["n"].sum() == 344_116
    assert "EuroCOVIDhub-ensemble" in Path("report.html").read_text()


def test_europe_is_ranked_as_in_scoringutils_against_its_own_baseline(cli, real_store, shared):
    """The reference has no WIS for forecasts with unpaired levels, so they are left out here."""
    ranked = cli("pairwise --ranking --ci 0.9 --where n_levels!=19,20,22 --store", real_store("europe")).table
    means = read_reference(shared / "reference/europe/summary.csv").select(*KEYS, "n", "wis")
    pairs = read_reference(shared / "reference/europe/pairwise.csv.gz")
    assert_agrees(ranked, means, KEYS)
    assert_agrees(ranked, pairs.select(*KEYS, "wis_relative_skill", "wis_scaled_relative_skill").unique(KEYS), KEYS)


@pytest.fixture(scope="module")
def brier_scores(real_hub):
    return separately.brier_scores(real_hub("variant"))


def brier_by_round(cli, store, *options):
    table = cli("summarise --metric brier_score --by model,forecast_date --store", store, *options).table
    return table.rename({"forecast_date": "nowcast_date"}).cast({"nowcast_date": pl.String})


def test_brier_score_of_clades_takes_the_mean_forecast_else_the_mean_of_samples(cli, real_store, brier_scores):
    ours = brier_by_round(cli, real_store("variant"))
    assert_agrees(ours, means(brier_scores, "brier_score", ROUND), ROUND, same_rows=False)


def test_composition_with_a_clade_left_out_has_no_brier_score(cli, real_store, brier_scores):
    """Scoring it only on the days when that clade was not seen would let the outcome choose the days."""
    ours = brier_by_round(cli, real_store("variant")).drop_nulls("brier_score")
    assert brier_scores["score"].null_count() > 0
    assert set(ours.select(ROUND).rows()) == set(brier_scores.drop_nulls("score").select(ROUND).rows())


def test_exclude_unscored_drops_the_dates_that_were_partly_known(cli, real_hub, real_store, brier_scores):
    kept = brier_scores.join(separately.unscored(real_hub("variant")), on=separately.COMPOSITION, how="anti")
    assert 0 < kept.height < brier_scores.height
    ours = brier_by_round(cli, real_store("variant"), "--exclude-unscored")
    assert_agrees(ours, means(kept, "brier_score", ROUND), ROUND, same_rows=False)


def test_energy_score_of_clades_is_that_of_multinomial_counts(cli, real_hub, real_store):
    ours = cli("summarise --metric energy_score --where location=CA --store", real_store("variant"))
    theirs = means(separately.energy_scores(real_hub("variant"), "CA"), "energy_score", "model")
    assert_agrees(ours.table, theirs, ["model"], rtol=0.02)


def test_the_uks_daily_forecasts_need_only_their_truth(real_hub, shared):
    folder = real_hub("uk")
    hubeval.ingest(folder / "daily-forecasts.csv", truth=folder / "daily-truth.csv")
    right = pl.read_csv(shared / "reference/uk/daily-summary.csv").sort("model", "target_type")
    ours = hubeval.summarise(metric="wis")
    assert ours.drop("wis").rows() == right.drop("wis").rows()
    assert ours["wis"].to_list() == pytest.approx(right["wis"].to_list(), rel=1e-9)
