"""Findings about the truth and its versions. Most are kept in the store."""
