"""A hub that a layout file describes."""
