"""Observations: reading them, and merging them with forecasts."""
