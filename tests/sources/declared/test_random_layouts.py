"""For a longer search, set HUBEVAL_RANDOM_HUBS to the number of hubs."""

import os
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path
from random import Random

import polars as pl
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import hubeval
from tests.sources.declared.random_layouts import random_hub, write_in_random_layout

SEARCH = settings(max_examples=int(os.environ.get("HUBEVAL_RANDOM_HUBS", 10)), phases=[Phase.generate])
SERIES = ["target_type", "location", "age_group", "target_end_date"]


def stored(table, **options):
    rows = hubeval.export(table, **options)
    return rows.select(sorted(rows.columns)).sort(pl.all())


@SEARCH
@given(st.integers(0, 2**32))
def test_one_hub_gives_the_same_store_in_any_layout(seed):
    random = Random(seed)
    forecasts, truth = random_hub(random)
    names = {"target": "target_type", "value": "predicted"}
    right = pl.DataFrame(forecasts).rename(names).join(pl.DataFrame(truth).rename(names, strict=False), on=SERIES)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        scores = []
        for number in range(2):
            shutil.rmtree("hub", ignore_errors=True)
            write_in_random_layout(random, forecasts, truth)
            hubeval.ingest("hub", store=f"store-{number}")
            found = hubeval.export("forecasts", store=f"store-{number}").select(right.columns)
            assert_frame_equal(found.cast(right.schema), right, check_row_order=False)
            scores.append(stored("scores", store=f"store-{number}"))
        assert_frame_equal(*scores, check_exact=True)


@SEARCH
@given(st.integers(0, 2**32))
def test_a_store_that_follows_its_hub_through_other_layouts_and_lost_files_is_as_a_fresh_one(seed):
    random = Random(seed)
    forecasts, truth = random_hub(random)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_in_random_layout(random, forecasts, truth)
        hubeval.ingest("hub")
        if random.random() < 0.5:
            shutil.rmtree("hub")
            write_in_random_layout(random, forecasts, truth)
            hubeval.ingest("hub")
        files = sorted(path for path in Path("hub/forecasts").rglob("*") if path.is_file())
        copied = random.choice(files)
        shutil.copy(copied, copied.with_name(copied.name.replace("data.", "copy.")))
        for path in random.sample(files, len(files) // 4):
            path.unlink()
        hubeval.ingest("hub")
        hubeval.ingest("hub", store="fresh")
        assert_frame_equal(stored("scores"), stored("scores", store="fresh"), check_exact=True)
        assert_frame_equal(hubeval.status(problems=True), hubeval.status(problems=True, store="fresh"))
