"""Repairing quantile forecasts from their own past errors."""
