from datetime import date
from math import log

import polars as pl
import pytest

import hubeval
from tests.builders import write
from tests.sources.problems import left_out

HEADER = "Location,Target,Type,Unit,Bin_start_incl,Bin_end_notincl,Value"
# Twenty bins of 0.1, from 0 to 2. The i-th has the probability (i + 1) / 210.
PERCENT = [f"US,2 wk ahead,Bin,percent,{i * 0.1},{(i + 1) * 0.1},{(i + 1) / 210}" for i in range(20)]
ONSET = {"1": 0.15, "2": 0.25, "51": 0.05, "52": 0.35}
WEEKS = [f"US,Season onset,Bin,week,{week},{int(week) + 1},{p}" for week, p in ONSET.items()]
WEEKS += ["US,Season onset,Bin,week,none,none,0.2", "US,Season onset,Point,week,NA,NA,52"]


def submit(name, rows):
    return write(name, "\n".join([HEADER, *rows, ""]))


def scored(store=None):
    return hubeval.export("scores", metric=["log_score", "multibin_log_score", "rps"], store=store).row(0, named=True)


@pytest.mark.parametrize("name", ["EW52-2018-lab-x.csv", "EW52-lab-x-2019-01-07.csv"])
def test_a_series_of_observations_scores_the_bin_of_the_week_ahead(name):
    hubeval.ingest(
        submit(name, PERCENT), truth=write("t.csv", "location,date,value\nUS,2019-01-05,9\nUS,2019-01-12,0.3\n")
    )
    row = scored()
    assert (row["model"], row["horizon"], row["forecast_date"]) == ("lab-x", 2, date(2019, 1, 7))
    assert (row["observed_label"], row["season"]) == ("[0.3,0.4)", "2018/2019")
    assert (row["log_score"], row["multibin_log_score"]) == pytest.approx((-log(4 / 210), -log(45 / 210)))


@pytest.mark.parametrize(
    ("observed", "single", "multi"),
    [("52", 0.35, 0.55), ("1", 0.15, 0.75), ("2", 0.25, 0.4), ("none", 0.2, 0.2), ("51 | 2", 0.3, 0.8)],
)
def test_weeks_run_over_the_new_year_and_no_onset_has_no_neighbour(cli, observed, single, multi):
    truth = write("t.csv", f"location,target,value\nUS,Season onset,{observed}\n")
    result = cli("ingest", submit("EW45-2018-lab.csv", WEEKS), "--truth", truth)
    assert left_out(result) == [("row", "point forecast of a week", 1)]
    assert "bins_read_as_categories" in result.findings
    hubeval.export("forecasts", output="out.csv")
    hubeval.ingest("out.csv", store="again")
    for row in (scored(), scored("again")):
        assert (row["log_score"], row["multibin_log_score"]) == pytest.approx((-log(single), -log(multi)))


def test_the_multibin_score_stops_at_10_and_wide_bins_have_one_neighbour_on_each_side():
    starts = [0, 0.5, 1, 1.5]
    bins = {"bin_start_incl": starts, "bin_end_notincl": [s + 0.5 for s in starts], "value": [0.7, 0.3, 0, 0]}
    frames = [pl.DataFrame(bins | {"location": str(y), "observed": y}, strict=False) for y in (1.2, 1.7)]
    scores = hubeval.score(pl.concat(frames), metric="multibin_log_score")
    assert scores["multibin_log_score"].to_list() == pytest.approx([-log(0.3), 10])


def test_a_number_in_no_bin_is_told(findings):
    frame = pl.DataFrame({"predicted_label": ["(0,1]", "(1,2]"], "predicted": [0.25, 0.75]})
    assert hubeval.score(frame.with_columns(observed=1))["log_score"].to_list() == pytest.approx([-log(0.25)])
    assert "observed_category_unlisted" not in findings
    hubeval.score(frame.with_columns(observed=0))
    assert findings.one("observed_category_unlisted") == {"n_forecasts": 1}
