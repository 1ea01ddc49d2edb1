"""The individual level: homes as agents that respond to a time-of-use tariff."""

__all__ = ["rules", "simulation"]
