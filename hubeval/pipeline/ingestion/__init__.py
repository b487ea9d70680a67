"""The work of `ingest`. `index`, `requests` and `account` do not import polars, so a run with no change is quick."""
