"""The vocabulary that every other package shares: column names, output types, targets and frame layouts."""
