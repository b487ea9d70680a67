"""Benchmarks and simulations. `make bench` runs them; README.md has the figures and targets."""
