"""Asking the store: which forecasts the options choose, and their scores."""
