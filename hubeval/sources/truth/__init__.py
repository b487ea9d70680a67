"""Reading one file of observations."""
