"""The steps. Each is one function from an options object to a `Result`, listed in `registry`."""
