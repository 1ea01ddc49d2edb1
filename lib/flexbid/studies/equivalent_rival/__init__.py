"""Learning rivals' bids in a congested market (Kiannejad et al. 2021)."""

__all__ = ["aggregator", "clearing", "experiments", "market", "network", "reporting", "results"]
