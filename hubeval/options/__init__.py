"""One typed options class for each step. The command line, YAML configs and the Python API are all built from them.

Nothing here imports polars, so `--help` and config checks start quickly.
"""
