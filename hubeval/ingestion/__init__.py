"""Bringing the store up to date with its sources. Deciding that nothing has changed needs no polars, and is quick."""
