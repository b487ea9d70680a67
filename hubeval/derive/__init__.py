"""Making further models in the store: what `ensemble`, `postprocess` and `backtest` share."""
