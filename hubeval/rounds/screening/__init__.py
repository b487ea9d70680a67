"""Which submissions look odd, before their truth is in. `files.py` needs no store, and `stored.py` reads one."""
