"""A hub's rounds: which there are, their tasks, their members, and which submissions are odd."""
