"""What `ensemble`, `postprocess` and `backtest` share: their inputs, partitions and accounts."""
