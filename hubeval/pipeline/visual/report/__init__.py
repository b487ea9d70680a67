"""The content of the report, all from one state of the store."""
