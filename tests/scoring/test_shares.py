"""Compositions: shares made of counts, and their scores."""

import itertools
import math
from pathlib import Path

import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.builders import described, hubverse_config, hubverse_rows, hubverse_task, submit_rows, write, write_rows

STRAINS = ("red", "blue", "grey")


def hub(counts=(3, 1, 0), **more):
    """t-mean gives means; t-sampled gives two samples, whose mean is the same; t-both gives both, and they differ."""
    task = hubverse_task({"mean": None, "sample": None}, kind="compositional", strain=STRAINS, **more)
    hubverse_config("hub", [described(task, target_units="proportion")])
    keys = {name: values[0] for name, values in more.items()}

    def rows(kind, draws):
        each = (dict(zip(("a", "b") if kind == "sample" else ("NA",), values, strict=True)) for values in draws)
        return [
            row for s, items in zip(STRAINS, each, strict=True) for row in hubverse_rows(items, kind, strain=s, **keys)
        ]

    samples = rows("sample", [(0.6, 0.4), (0.2, 0.4), (0.2, 0.2)])
    submit_rows("t-mean", rows("mean", [(0.5,), (0.3,), (0.2,)]))
    submit_rows("t-sampled", samples)
    submit_rows("t-both", samples + rows("mean", [(0.75,), (0.25,), (0,)]))
    truth = {"location": "01", "target_end_date": "2023-01-14", **keys}
    given = [(strain, n) for strain, n in zip(STRAINS, counts, strict=True) if n is not None]
    write_rows("hub/target-data/oracle-output.csv", [truth | {"strain": s, "oracle_value": n} for s, n in given])


def shares(**options):
    hubeval.ingest("hub", **options)
    return dict(hubeval.export("scores", where="model=t-mean").select("strain", "observed").rows())


@pytest.mark.parametrize("counts", [(3, 1, 0), (3, 1, None), (0.75, 0.25, 0), (7.5, 2.5, 0)])
def test_counts_become_shares_and_a_member_without_a_row_was_not_seen(counts):
    hub(counts)
    assert shares() == {"red": 0.75, "blue": 0.25, "grey": 0}
    assert not any(name.startswith("_") for name in hubeval.export("observations").columns)


@pytest.mark.parametrize("counts", [(0, 0, 0), (3, 1, "NA")])
def test_without_a_total_nothing_was_observed(counts):
    hub(counts)
    assert hubeval.ingest("hub")["with_truth"].to_list() == [0, 0]


def test_a_doubt_about_the_column_stops_the_run(cli):
    hub(lineage=["x"])
    result = cli("ingest hub")
    assert (result.code, "--shares-across" in result.err) == (2, True)
    assert shares(shares_across="strain")["red"] == 0.75


def test_the_brier_score_is_of_the_mean_and_ranks_every_model():
    hub()
    hubeval.ingest("hub")
    # Half the mean over the four sequences of their squared errors: three red ones and a blue one.
    usual = (3 * (0.25 + 0.09 + 0.04) + (0.25 + 0.49 + 0.04)) / 8
    ranking = hubeval.pairwise(ranking=True, metric="brier_score")
    assert ranking.select("model", "n", "brier_score").rows() == [
        ("t-both", 1, approx(0.75 * 0.25)),
        ("t-mean", 1, approx(usual)),
        ("t-sampled", 1, approx(usual)),
    ]


def exact_energy_score(counts, samples):
    total = sum(counts)
    outcomes = [each for each in itertools.product(range(total + 1), repeat=3) if sum(each) == total]

    def probability(outcome):
        ways = math.factorial(total) / math.prod(map(math.factorial, outcome))
        return ways * sum(math.prod(map(pow, sample, outcome)) for sample in samples) / len(samples)

    error = sum(probability(x) * math.dist(x, counts) for x in outcomes)
    return error - sum(probability(x) * probability(y) * math.dist(x, y) for x in outcomes for y in outcomes) / 2


@pytest.mark.parametrize("counts", [(3, 1, 0), (6, 2, 0)])
def test_the_energy_score_is_of_counts_of_the_observed_size_whatever_else_is_scored(counts):
    hub((9, 3, 0))
    hubeval.ingest("hub")
    hub(counts)
    hubeval.ingest("hub")
    scores = hubeval.summarise(by="model", metric="energy_score")
    assert scores["model"].to_list() == ["t-both", "t-sampled"]
    assert scores["energy_score"][1] == approx(exact_energy_score(counts, [(0.6, 0.2, 0.2), (0.4, 0.4, 0.2)]), rel=0.03)
    assert (
        hubeval.summarise(metric="energy_score", where="model=t-sampled")["energy_score"][0]
        == scores["energy_score"][1]
    )


def test_an_ensemble_is_scored_as_a_composition_too():
    hub()
    hubeval.ingest("hub")
    hubeval.ensemble(method="mean", where="output_type=mean")
    assert "ensemble-mean" in hubeval.summarise(metric="brier_score")["model"]


def test_a_part_of_a_composition_is_not_scored(cli):
    hub()
    hubeval.ingest("hub")
    result = cli("summarise --metric brier_score --where strain=red,grey")
    assert (result.code, "no_score_for_partial_composition" in result.findings) == (1, True)


@pytest.mark.parametrize(("known", "left"), [(0, 3), (2, 0)])
def test_the_hubs_unscored_dates_are_left_out_on_request(cli, known, left):
    hub()
    write(
        "hub/auxiliary-data/unscored-location-dates/2023-01-07.csv",
        f"target_date,location,count\n2023-01-14,01,{known}",
    )
    write("hub/auxiliary-data/unscored-location-dates/2023-01-14.csv", "target_date,location,count\n2023-01-14,01,1")
    hubeval.ingest("hub")
    assert hubeval.summarise(where="model=t-mean")["n"].to_list() == [3]
    excluded = cli("summarise --where model=t-mean --exclude-unscored").findings.one("anomalies_excluded")
    assert (excluded["n_excluded"], excluded["n_forecasts"]) == (3 - left, 3)


def test_joint_scores_follow_the_compound_set_on_request():
    task = hubverse_task({"sample": None})
    task["output_type"]["sample"]["output_type_id_params"] = {"compound_taskid_set": ["reference_date", "location"]}
    hubverse_config("hub", [task])
    dates = {0: "2023-01-07", 1: "2023-01-14"}
    draws = {0: {"a": 1, "b": 4}, 1: {"a": 2, "b": 6}}
    submit_rows(
        "t-a", [r for h, d in dates.items() for r in hubverse_rows(draws[h], "sample", horizon=h, target_end_date=d)]
    )
    write_rows("hub/target-data/time-series.csv", [{"location": "01", "date": dates[h], "value": h + 1} for h in dates])
    hubeval.ingest("hub")
    # One trajectory is the observation, and the other is 5 away.
    assert hubeval.score(joint_across="auto")["energy_score"].to_list() == approx([5 / 2 - 5 / 4])


def counts_by_day(rows):
    """In place of the oracle output; `rows` are days of January 2023, strains and counts."""
    Path("hub/target-data/oracle-output.csv").unlink()
    truth = [{"location": "01", "date": f"2023-01-{day:02}", "strain": s, "value": n} for day, s, n in rows]
    write_rows("hub/target-data/time-series.csv", truth)


def test_sparse_daily_counts_are_summed_to_the_week_before_they_are_divided():
    hub()
    rows = [*((day, "red", 2) for day in (7, 8, 9, 10, 12, 13, 14, 15)), (9, "blue", 4), (1, "grey", 9)]
    counts_by_day(rows)
    assert shares() == {"red": 0.75, "blue": 0.25, "grey": 0}
    hub()
    counts_by_day([*rows, (10, "grey", "NA")])
    assert hubeval.ingest("hub")["with_truth"].to_list() == [0, 0]


def test_a_row_of_totals_is_no_member(cli):
    hub()
    counts_by_day([(14, "red", 3), (14, "blue", 1), (14, "Total", 4)])
    assert cli("ingest hub").findings.one("total_rows_excluded")["n_rows"] == 1
    assert shares() == {"red": 0.75, "blue": 0.25, "grey": 0}


def test_a_member_that_nobody_forecasts_is_a_warning(cli):
    hub()
    assert cli("ingest hub").findings.warnings == []
    counts_by_day([(14, "red", 3), (14, "blue", 1), (14, "green", 4)])
    hubeval.ingest("hub")
    unforecast = cli("pairwise").findings.one("share_not_forecast")
    assert (unforecast["column"], unforecast["n_incomplete"], unforecast["n_compositions"]) == ("strain", 1, 1)


def test_the_count_of_one_member_alone_makes_no_shares(cli):
    hub()
    hubeval.ingest("hub")
    write("fix.csv", "location,date,strain,value\n01,2023-01-14,blue,2\n")
    result = cli("ingest --truth fix.csv")
    assert (result.code, "only the strain blue" in result.err) == (1, True)
    assert shares() == {"red": 0.75, "blue": 0.25, "grey": 0}


@pytest.mark.parametrize(("units", "counts"), [("percent", (75, 25)), ("percent", (3, 1)), ("", (75.0001, 24.9999))])
def test_shares_in_per_cent_stay_in_per_cent(cli, units, counts):
    task = hubverse_task({"mean": None}, kind="compositional", strain=STRAINS[:2])
    hubverse_config("hub", [described(task, target_units=units)])
    submit_rows("t-mean", [row for s in STRAINS[:2] for row in hubverse_rows({"NA": 50}, "mean", strain=s)])
    write("hub/target-data/oracle-output.csv", "")
    counts_by_day([(14, strain, n) for strain, n in zip(STRAINS, counts, strict=False)])
    assert cli("ingest hub").findings.warnings == []
    assert shares() == approx({"red": 75, "blue": 25}, abs=1e-3)
    assert hubeval.summarise(metric="brier_score")["brier_score"].to_list() == approx([0.25])


def test_a_model_that_leaves_out_a_member_is_not_scored_even_if_that_was_not_seen():
    hub()
    submit_rows("t-short", [row for s in STRAINS[:2] for row in hubverse_rows({"NA": 0.5}, "mean", strain=s)])
    hubeval.ingest("hub")
    assert hubeval.summarise(metric="brier_score")["model"].sort().to_list() == ["t-both", "t-mean", "t-sampled"]
