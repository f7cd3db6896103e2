"""Egg-ratio rates, and the errors of sampling behind them."""
