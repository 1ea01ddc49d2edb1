"""The experiments, which alone see both the real market and the aggregator."""

__all__ = ["history", "illustrations", "trial"]
