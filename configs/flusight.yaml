# The US CDC's FluSight Forecast Hub.
store: ../work/flusight/store
steps:
  - fetch:
      source: https://github.com/cdcepi/FluSight-forecast-hub
      into: ../work/flusight/hub
  - ingest: {paths: [../work/flusight/hub], layout: flusight}
  - score
  - summarise: {baseline: auto, output: ../work/flusight/results/summary.csv}
  - pairwise: {output: ../work/flusight/results/pairwise.csv}
  - pairwise: {ranking: true, where: ["forecast_date=last:10"], output: ../work/flusight/results/recent.csv}
  - pairwise: {ranking: true}
  - leaderboard: {output: ../work/flusight/results/leaderboard.csv}
  - changes: {output: ../work/flusight/changes.md}
  - report: {output: ../work/flusight/report.html}
