"""A complex bid by inverse optimisation (Saez-Gallego et al. 2016)."""

__all__ = [
    "backtest",
    "bid",
    "bidders",
    "estimator",
    "fast",
    "forecasters",
    "hourly_lp",
    "outlook",
    "periods",
    "price_response",
    "readings",
    "reference",
    "reporting",
    "results",
    "scores",
]
