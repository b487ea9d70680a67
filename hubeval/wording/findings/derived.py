"""Findings about ensembles, recalibrated models and backtests. Most are kept in the store."""
