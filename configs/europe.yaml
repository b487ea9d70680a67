# The European COVID-19 Forecast Hub, 2021 to 2024.
store: ../work/europe/store
steps:
  - fetch:
      source: https://github.com/european-modelling-hubs/covid19-forecast-hub-europe_archive
      into: ../work/europe/hub
  - ingest: {paths: [../work/europe/hub]}
  - score: {scale: [natural, log]}
  - summarise: {baseline: EuroCOVIDhub-baseline, output: ../work/europe/results/summary.csv}
  - pairwise: {baseline: EuroCOVIDhub-baseline, output: ../work/europe/results/pairwise.csv}
  - pairwise: {baseline: EuroCOVIDhub-baseline, ranking: true}
  - leaderboard: {output: ../work/europe/results/leaderboard.csv}
  - changes: {baseline: EuroCOVIDhub-baseline, output: ../work/europe/changes.md}
  - report: {baseline: EuroCOVIDhub-baseline, output: ../work/europe/report.html}
