"""For a longer search, set HUBEVAL_RANDOM_HUBS to the number of hubs."""

import os
import tempfile
from contextlib import chdir

import polars as pl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.sources.random_hubs import BEST, MODELS, random_hub, thresholds, write_hub

# A smaller seed is no simpler hub, so shrinking would gain nothing.
SEARCH = settings(max_examples=int(os.environ.get("HUBEVAL_RANDOM_HUBS", 12)), phases=[Phase.generate])


def assert_observations_are_right(hub, scores):
    questions = list(hub.questions())
    expected = {
        (model, output, asked.target.id, asked.location, asked.origin, asked.horizon): asked
        for asked in questions
        for output in asked.task.outputs
        for model in MODELS
    }
    keys = ("model", "output_type", "target_type", "location", "forecast_date", "horizon")
    found = {tuple(row[key] for key in keys): row for row in scores.to_dicts()}
    assert found.keys() == expected.keys()
    assert scores.height == len(expected)
    for key, asked in expected.items():
        row = found[key]
        assert row["target_end_date"] == asked.end, key
        if asked.target.categorical:
            assert row["observed_label"] == asked.observed, key
        elif row["output_type"] == "cdf" and hub.in_oracle(asked.target) and row.get("observed") is None:
            first_above = min(cut for cut in thresholds(questions, asked.task) if cut >= asked.observed)
            assert float(row["observed_label"]) == first_above, key
        else:
            assert row["observed"] == pytest.approx(asked.observed, rel=1e-12), key
        if asked.target.type == "ordinal" and row["model"] == BEST:
            assert row["rps"] == pytest.approx(0.4**2), key


def assert_best_model_wins(hub, cli):
    pairs = {(output, asked.target) for asked in hub.questions() for output in asked.task.outputs}
    for output in sorted({output for output, _ in pairs}):
        # Ordered and unordered categories are ranked by different scores, so each is asked for by itself.
        targets = sorted(target.id for given_as, target in pairs if given_as == output)
        for chosen in [[target] for target in targets] if output == "pmf" else [targets]:
            ranking = cli(f"pairwise --ranking --where output_type={output} --where", f"target_type={','.join(chosen)}")
            winners = ranking.table.filter(pl.col("rank") == 1).select("target_type", "model")
            assert sorted(winners.rows()) == [(target, BEST) for target in chosen], output


@SEARCH
@given(seed=st.integers(0, 2**32))
def test_valid_hub_is_understood_without_options(cli, seed):
    hub = random_hub(seed)
    with tempfile.TemporaryDirectory(dir=".") as folder, chdir(folder):
        ingested = cli("ingest", write_hub(hub, "hub"))
        assert ingested.code == 0, ingested.err
        # One model takes a day's value for a week's, or the reverse, and may rightly be suspected.
        suspected = ingested.findings.of("model_in_other_unit")
        assert ingested.findings.warnings == ["model_in_other_unit"] * len(suspected)
        assert {finding["model"] for finding in suspected} <= {"ash-wrong_span"}

        exported = cli("export scores --output scores.parquet")
        assert exported.code == 0, exported.err
        assert_observations_are_right(hub, pl.read_parquet("scores.parquet"))
        assert_best_model_wins(hub, cli)

        validated = cli("validate hub")
        assert validated.code == 0, validated.out + validated.err
        assert validated.findings.warnings == []
        # Some models are odd by design. Beside levels, a listed sample id is written 1.0, which gets a note.
        # Its config and its truth need not follow the standard, which gets others.
        rows = [line for line in validated.out.splitlines()[1:] if not line.startswith(("hub-config", "target-data"))]
        notes = [line for line in rows if not line.endswith(",warning")]
        assert [line for line in notes if "the file writes sample" not in line] == []
