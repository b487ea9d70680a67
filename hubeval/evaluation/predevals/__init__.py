"""A hubverse dashboard's `predevals-config.yml`, read as targets and evaluation sets."""
