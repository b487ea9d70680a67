"""Results that a config's run keeps in the store, so that the next run costs only what has changed."""
