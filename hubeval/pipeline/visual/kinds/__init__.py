"""The kinds of plot. Each is a function from a `Sheet` to a `Drawing`, listed in `pipeline.steps.plot`."""
