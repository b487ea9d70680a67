"""Findings from reading the forecasts of a hub or a table. They are kept in the store."""
