"""Benchmarks and simulations. `make bench` runs them; the figures are in docs/performance.md."""
