import hubeval
from tests.reference.agreement import assert_agrees, read_reference


def test_truth_with_a_column_for_each_virus_and_a_folder_for_each_season(real_store, shared):
    ours = hubeval.summarise(store=real_store("ontario"), metric="wis")
    assert_agrees(ours, read_reference(shared / "reference/ontario/summary.csv"), ["model", "target_type"])
