"""Leaderboards: one ranking of the regular models for each target and evaluation set, and what it means."""
