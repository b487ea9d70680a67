"""The store: partitioned Parquet files, and a manifest that says which of them are live."""
