"""The rules of a hubverse submission, which only `validate` applies. `rules.py` runs those on its content."""
