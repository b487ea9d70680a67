"""The layout of the European and US COVID-19 Forecast Hubs."""
