# The European hub's first half year, on a complete set: every model kept has every forecast kept.
store: ../work/europe/store
steps:
  - fetch:
      source: https://github.com/european-modelling-hubs/covid19-forecast-hub-europe_archive
      into: ../work/europe/hub
  - ingest: {paths: [../work/europe/hub]}
  - complete-set:
      from: 2021-03-15
      to: 2021-09-27
      min-locations: 19
      where: ["target_type=Cases,Deaths", "horizon<=4"]
  - score: {scale: [natural, log]}
  - summarise: {set: complete, scale: [natural, log], output: ../work/europe/2021/summary.csv}
  - calibration: {kind: coverage, set: complete, output: ../work/europe/2021/coverage.csv}
  - pairwise: {set: complete, output: ../work/europe/2021/pairwise.csv}
  - summarise: {set: complete, baseline: auto}
  - report: {set: complete, output: ../work/europe/2021/report.html}
