"""The hubverse layout, in which a config describes the rounds, the targets and the files."""
