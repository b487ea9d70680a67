"""The kinds of plot, which `options.choices` lists."""
