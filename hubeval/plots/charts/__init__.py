"""Drawing: frames in, Vega-Lite charts out. Nothing here reads the store or computes a score."""
