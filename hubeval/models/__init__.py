"""Making forecasts: recalibration, ensembles and time-series baselines. Frames or arrays in and out."""
