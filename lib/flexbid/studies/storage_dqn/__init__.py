"""Deep Q-learning for an aggregator and its customers' batteries (Front. Energy Res., 2022)."""

__all__ = [
    "agents",
    "baselines",
    "market",
    "mdp",
    "network",
    "optimum",
    "peak_aware",
    "period",
    "readings",
    "reporting",
    "results",
    "saved_agents",
    "settlement",
    "simulation",
]
