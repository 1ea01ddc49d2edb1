"""Load-reduction estimates and contracts in Taipower's programme (Yang, Liao and Wang 2018)."""

__all__ = [
    "auction",
    "comparisons",
    "contracts",
    "fuzzy",
    "history",
    "households",
    "programme",
    "reporting",
    "results",
    "scenarios",
]
