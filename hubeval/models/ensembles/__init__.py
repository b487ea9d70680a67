"""Combining several models' forecasts into one."""
