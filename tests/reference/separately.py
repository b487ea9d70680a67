"""Scores of the real hubs, straight from their files. Nothing here uses hubeval."""

from datetime import timedelta
from itertools import combinations

import numpy as np
import polars as pl

VALUE, OBSERVED = pl.col("value"), pl.col("observed")
WEEKLY = ["target", "location", "reference_date", "horizon", "target_end_date"]
COMPOSITION = ["nowcast_date", "location", "target_date"]


def scan(path):
    """Every column as text, as a CSV file has it."""
    if path.suffix == ".parquet":
        return pl.scan_parquet(path, hive_partitioning=False).cast(pl.String)
    return pl.scan_csv(path, infer_schema=False, null_values="NA")


def forecasts(hub, output_type, unit):
    paths = [path for path in hub.glob("model-output/*/*") if path.suffix in (".csv", ".parquet")]
    return pl.concat(
        scan(path)
        .filter(pl.col("output_type") == output_type)
        .select(*unit, "output_type_id", VALUE.str.strip_chars().cast(float), model=pl.lit(path.parent.name))
        .collect()
        for path in paths
    ).lazy()


def quantile_scores(hub):
    """Twice the mean pinball loss, unless the quantiles cross. The oracle's rows serve every horizon."""
    keys = ["target", "location", "target_end_date"]
    (oracle,) = hub.glob("target-data/oracle-output.*")
    truth = scan(oracle).filter(output_type="quantile").select(*keys, observed=pl.col("oracle_value").cast(float))
    level, error = pl.col("output_type_id").cast(float), OBSERVED - VALUE
    return (
        forecasts(hub, "quantile", WEEKLY)
        .join(truth.drop_nulls().unique(), on=keys, how="left")
        .group_by("model", *WEEKLY)
        .agg(
            score=2 * pl.max_horizontal(level * error, (level - 1) * error).mean(),
            crossing=(VALUE.sort_by(level).diff() < 0).any(),
        )
        .filter(crossing=False)
        .drop("crossing")
        .collect()
    )


def crps(draws, unit):
    """E|X - y| - E|X - X'| / 2. Over sorted draws, the second term is the sum of (2 i - n - 1) x_i / n^2."""
    weight = (2 * VALUE.rank("ordinal").cast(float) - pl.len() - 1) / pl.len() ** 2
    return draws.group_by("model", *unit).agg(score=(VALUE - OBSERVED).abs().mean() - (weight * VALUE).sum())


def scenario_scores(hub):
    """Each forecast against the sum of the seven days that end at origin + horizon."""
    unit = ["target", "location", "origin_date", "horizon", "scenario_id", "age_group"]
    daily = pl.scan_parquet(hub / "target-data/time-series.parquet")
    weekly = (
        pl.concat(daily.with_columns(end=pl.col("date").str.to_date() + timedelta(days)) for days in range(7))
        .group_by("target", "location", "end")
        .agg(observed=pl.col("observation").sum(), days=pl.len())
        .filter(days=7)
    )
    end = pl.col("origin_date").str.to_date() + pl.duration(weeks=pl.col("horizon").cast(int))
    draws = forecasts(hub, "sample", unit).with_columns(end=end).join(weekly, on=["target", "location", "end"])
    return crps(draws, unit).collect()


def clade_truth(hub):
    """The count and the share of each clade, on the days with any sequences."""
    count = pl.col("oracle_value").cast(int)
    oracle = pl.concat(map(scan, hub.glob("target-data/oracle-output/*/*.parquet")))
    counts = oracle.select(*COMPOSITION, "clade", count=count, total=count.sum().over(COMPOSITION))
    return counts.filter(pl.col("total") > 0).with_columns(observed=pl.col("count") / pl.col("total"))


def clade_forecasts(hub, output_type):
    keys = [*COMPOSITION, "clade"]
    return forecasts(hub, output_type, keys).join(clade_truth(hub), on=keys)


def variant_scores(hub):
    scores = crps(clade_forecasts(hub, "sample"), [*COMPOSITION, "clade"])
    return scores.with_columns(target=pl.lit("clade prop")).collect()


def brier_scores(hub):
    """One score for each location and date. It is null if a clade's mean is given twice, with different values."""
    keys = ["model", *COMPOSITION, "clade", "observed"]
    means = clade_forecasts(hub, "mean").group_by(keys).agg(p=pl.when(VALUE.n_unique() == 1).then(VALUE.first()))
    samples = clade_forecasts(hub, "sample").group_by(keys).agg(p=VALUE.mean())
    shares = pl.concat([means, samples.join(means, on=keys, how="anti")])
    p = pl.col("p")
    score = 0.5 * (OBSERVED * (1 - p) ** 2 + (1 - OBSERVED) * p**2).sum()
    return shares.group_by("model", *COMPOSITION).agg(score=pl.when(p.null_count() == 0).then(score)).collect()


def unscored(hub):
    """The locations and dates that had sequences when their round closed."""
    paths = hub.glob("auxiliary-data/unscored-location-dates/*.csv")
    listed = pl.concat(scan(path).with_columns(nowcast_date=pl.lit(path.stem)) for path in paths)
    return listed.filter(pl.col("count").cast(int) > 0).select(COMPOSITION).collect()


def energy_scores(hub, location, repeats=100):
    """The energy score of counts: each sample of shares gives `repeats` multinomial draws of the observed total."""
    random, rows = np.random.default_rng(1), []
    samples = clade_forecasts(hub, "sample").filter(location=location).sort("output_type_id", "clade").collect()
    for (model, *_), group in samples.group_by("model", *COMPOSITION, maintain_order=True):
        clades = group["clade"].n_unique()
        shares, counts = group["value"].to_numpy().reshape(-1, clades), group["count"].to_numpy()[:clades]
        shares = np.repeat(shares / shares.sum(axis=1, keepdims=True), repeats, axis=0)
        draws = random.multinomial(counts.sum(), shares)
        error, spread = (np.linalg.norm(draws - other, axis=1).mean() for other in (counts, random.permutation(draws)))
        rows.append({"model": model, "score": error - spread / 2})
    return pl.DataFrame(rows)


def ranking(scores, metric, baseline=None):
    """n, the mean score, and the geometric mean of a model's ratios of mean scores on the forecasts in common."""
    rows = []
    for (target,), group in scores.drop_nulls("score").group_by("target"):
        unit = [name for name in group.columns if name not in ("model", "score")]
        wide = group.pivot("model", index=unit, values="score").drop(unit)
        models = {column.name: column.to_numpy() for column in wide}
        logs = {model: [0.0] for model in models}
        for (one, its), (other, others) in combinations(models.items(), 2):
            if (both := ~np.isnan(its + others)).any():
                logs[one].append(np.log(its[both].mean() / others[both].mean()))
                logs[other].append(-logs[one][-1])
        skill = {model: np.exp(np.mean(values)) for model, values in logs.items()}
        for column in wide:
            row = {"target_type": target, "model": column.name, "n": column.count(), metric: column.mean()}
            row[f"{metric}_relative_skill"] = skill[column.name]
            row[f"{metric}_scaled_relative_skill"] = skill[column.name] / skill[baseline] if baseline else None
            rows.append(row)
    return pl.DataFrame(rows)
