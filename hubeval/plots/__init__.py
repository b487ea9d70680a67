"""Drawing: frames in, a Vega-Lite chart or the report's page out. Nothing here reads the store or computes a score."""
