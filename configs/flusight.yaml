# The US CDC's FluSight Forecast Hub.
store: ../work/flusight/store
steps:
  - fetch:
      source: https://github.com/cdcepi/FluSight-forecast-hub
      into: ../work/flusight/hub
  - ingest: {paths: [../work/flusight/hub]}
  - score
  - summarise: {baseline: FluSight-baseline, output: ../work/flusight/results/summary.csv}
  - pairwise: {baseline: FluSight-baseline, output: ../work/flusight/results/pairwise.csv}
  - pairwise: {baseline: FluSight-baseline, ranking: true, where: ["forecast_date=last:10"], output: ../work/flusight/results/recent.csv}
  - pairwise: {baseline: FluSight-baseline, ranking: true}
  - report: {baseline: FluSight-baseline, output: ../work/flusight/report.html}
