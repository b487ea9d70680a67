"""The account of what the last ingest changed."""
