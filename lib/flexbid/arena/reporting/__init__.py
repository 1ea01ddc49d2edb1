"""The figures, tables and prose of the arena's report and of `flexbid backtest`."""

__all__ = ["figures", "prose", "tables", "words"]
