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
"""


def test_respinow_gives_the_reference_scores(shared, real_hub):
    hubeval.ingest(real_hub("respinow"), layout=write("layout.yaml", RESPINOW))
    keys = ["model", "target_type"]
    summary = hubeval.summarise(by=keys, metric="wis", where="output_type=quantile")
    assert_agrees(summary, read_reference(shared / "reference/respinow/summary.csv"), keys)
