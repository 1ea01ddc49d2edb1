"""The hourly quantity bid, its settlement and its backtest."""

__all__ = ["stochastic"]
