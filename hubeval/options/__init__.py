"""One typed options class for each step. The command line, YAML configs and the Python API are all built from them.

Nothing here imports polars, and the list of metrics, which needs numpy, is imported only by the checks that use it.
So `--help`, and a run with no change, start quickly.
"""
