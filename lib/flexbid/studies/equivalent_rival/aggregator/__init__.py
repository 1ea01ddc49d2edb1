"""Everything the aggregator computes.

Nothing here imports the real market or its players. All it knows comes through `view`.
"""

__all__ = ["bid_search", "equivalent_market", "perceptron", "published", "rival_model", "view"]
