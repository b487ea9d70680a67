"""The vocabulary that every other package shares: column names, output types, metrics and frame layouts."""
