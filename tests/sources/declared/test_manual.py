from pathlib import Path

import polars as pl

from tests.sources.declared.hubs import own_hub
from tests.test_docs import blocks


def test_the_manuals_page_leads_from_a_folder_to_a_ranking(cli):
    (layout,) = blocks("docs/layouts.md", "yaml")
    (command,) = blocks("docs/layouts.md", "sh")
    own_hub(layout, "layout.yaml")
    assert "Save this draft" in cli("evaluate hub").err
    assert cli(command.removeprefix("hubeval ")).code == 0
    table = pl.read_csv(Path("hubeval-hub/leaderboard.csv"))
    assert table.select("model", pl.col("wis").round(5)).rows() == [("ash", 1.66667), ("elm", 3.66667)]
