"""One module for each layout of forecasts or truth."""
