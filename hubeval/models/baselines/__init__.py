"""Simple time-series models, to set beside a hub's."""
