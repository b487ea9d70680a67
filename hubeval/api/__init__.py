"""The steps as Python functions."""
