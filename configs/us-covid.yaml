# The US CDC's COVID-19 Forecast Hub. One of its targets is a proportion, so it is scored on the natural scale.
store: ../work/us-covid/store
steps:
  - fetch:
      source: https://github.com/CDCgov/covid19-forecast-hub
      into: ../work/us-covid/hub
  - ingest: {paths: [../work/us-covid/hub]}
  - score
  - summarise: {baseline: auto, output: ../work/us-covid/results/summary.csv}
  - pairwise: {output: ../work/us-covid/results/pairwise.csv}
  - pairwise: {ranking: true, where: ["forecast_date=last:10"], output: ../work/us-covid/results/recent.csv}
  - pairwise: {ranking: true}
  - leaderboard: {output: ../work/us-covid/results/leaderboard.csv}
  - changes: {output: ../work/us-covid/changes.md}
  - report: {output: ../work/us-covid/report.html}
