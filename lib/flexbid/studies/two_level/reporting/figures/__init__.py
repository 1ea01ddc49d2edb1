"""The figures of the forecasts, of the agents and of the bids."""

__all__ = ["agents", "bids", "forecasts"]
