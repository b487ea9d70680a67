"""What a step returns, and writing it to files."""
