"""A real hub in a layout of its own."""

import hubeval
from tests.builders import write
from tests.reference.agreement import assert_agrees, read_reference

RESPINOW = """\
forecasts:
  - files: submissions/{source}/{disease}/{model}/*.csv
    columns:
      model: "{model}"
      target: "{source}-{disease}"
      location: "{location}"
      age_group: "{age_group}"
      forecast_date: "{forecast_date}"
      target_end_date: "{target_end_date}"
      horizon: "{horizon}"
      output_type: "{type}"
      output_type_id: "{quantile}"
      value: "{value}"
truth:
  - files: data/{source}/{disease}/target-*.csv
    columns:
      target: "{source}-{disease}"
      location: "{location}"
      age_group: "{age_group}"
      target_end_date: "{date}"
      observed: "{value}"
totals: {location: DE, age_group: 00+}
ensemble: KIT-MeanEnsemble
first_round: 2024-10-17
"""


def test_respinow_gives_the_reference_scores(shared, real_hub):
    hubeval.ingest(real_hub("respinow"), layout=write("layout.yaml", RESPINOW))
    keys = ["model", "target_type"]
    summary = hubeval.summarise(by=keys, metric="wis", where="output_type=quantile")
    assert len(RESPINOW.splitlines()) <= 25
    assert_agrees(summary, read_reference(shared / "reference/respinow/summary.csv"), keys)


def test_respinow_ranks_forecasters_apart_from_nowcasters_and_names_the_model_in_rates(real_hub, findings):
    hubeval.ingest(real_hub("respinow"), layout=write("layout.yaml", RESPINOW))
    table = hubeval.leaderboard(where="target_type=icosari-sari")
    assert set(table.drop_nulls("rank")["model"]) == {"KIT-MeanEnsemble", "KIT-TSMixer", "KIT-LightGBM", "KIT-hhh4"}
    assert {model for finding in findings if "unit" in finding.code for model in finding.models} == {
        "KIT-simple_nowcast"
    }
