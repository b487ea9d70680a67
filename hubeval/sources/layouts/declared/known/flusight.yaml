# The US CDC's FluSight hub has no truth for its forecasts of the peak. `--layout flusight` derives it.
peaks:
  - of: wk inc flu hosp
    size: peak inc flu hosp
    week: peak week inc flu hosp
    # The weeks that each season's forecasts chose among. For a later season, copy this file and add its window.
    windows: [[2024-11-23, 2025-05-31], [2025-11-22, 2026-05-23]]
