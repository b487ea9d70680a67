# The whole pipeline on the synthetic example hub. Paths are relative to this file.
store: ../work/example/store
steps:
  - ingest: {paths: [../data/example-hub]}
  - complete-set: {to: 2024-06-10, min-locations: 3, output: ../work/example/results/complete-set.csv}
  - score: {scale: [natural, log]}
  - summarise: {set: complete, by: [model, target_type, horizon], output: ../work/example/results/by-horizon.csv}
  - pairwise: {output: ../work/example/results/pairwise.csv}
  - summarise: {baseline: auto}
  - leaderboard: {output: ../work/example/results/leaderboard.csv}
  - report: {output: ../work/example/report.html}
