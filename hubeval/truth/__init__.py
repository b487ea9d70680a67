"""What was observed, and what was known when."""
