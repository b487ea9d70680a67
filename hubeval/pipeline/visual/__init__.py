"""Gathering what plots and the report show, with the functions that the tables are made by."""
