"""The layouts of hubs. `base` says what a layout must know, and `registry` lists them."""
