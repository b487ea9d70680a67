"""Forecasts in a single table, outside any hub."""
