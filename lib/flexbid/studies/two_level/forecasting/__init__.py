"""The aggregate level: forecasts of load and price, one step and one day ahead."""

__all__ = ["day_ahead", "networks", "one_step", "preprocessing"]
