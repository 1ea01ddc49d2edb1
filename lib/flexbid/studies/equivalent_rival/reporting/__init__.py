"""The study's figures, tables, verdicts and prose."""

__all__ = ["figures", "labels", "metrics", "prose", "tables", "verdicts"]
