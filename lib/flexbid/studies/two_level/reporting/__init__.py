"""Figures, tables, verdicts and prose, all made from the results."""

__all__ = ["figures", "labels", "metrics", "prose", "tables", "verdicts"]
