"""Asking the store: which forecasts the options choose, their scores, and the tournaments between their models."""
