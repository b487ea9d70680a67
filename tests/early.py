"""A pytest plugin that is loaded before polars and numpy. It gives a test process the settings of the command."""

from hubeval.parallel.machine import prepare_process

prepare_process()
