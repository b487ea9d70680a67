"""Findings about the store, and about bringing it up to date. Some are kept in the store."""
