"""Running one function on many partitions: in threads, in worker processes, or on a Dask cluster."""
