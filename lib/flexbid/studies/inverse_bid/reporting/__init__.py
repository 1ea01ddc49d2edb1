"""Figures, tables, verdicts and prose of the report."""

__all__ = ["figures", "labels", "metrics", "prose", "tables", "verdicts"]
