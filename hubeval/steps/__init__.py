"""The steps. Each is one function from its options to a `Result`, in the file of its name, and listed in `registry`."""
