"""Real-world models of market risk: bootstraps, GBM, short-rate models, samplers and backtests."""
