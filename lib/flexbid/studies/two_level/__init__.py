"""LSTM forecasts, agent-based demand response and the bid (Ryu, Kim and Kim 2023)."""

__all__ = [
    "agents",
    "bidding",
    "forecasting",
    "inputs",
    "params",
    "readings",
    "reporting",
    "results",
]
