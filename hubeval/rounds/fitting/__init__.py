"""Making stored forecasts into those that a round accepts, with a count of every change."""
