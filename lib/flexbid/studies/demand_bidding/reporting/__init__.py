"""Figures, tables, verdicts and generated prose."""

__all__ = ["figures", "labels", "metrics", "prose", "tables", "verdicts"]
