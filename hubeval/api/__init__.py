"""The Python door to the steps."""
