"""What the report shows: figures, tables, verdicts and prose."""

__all__ = ["figures", "labels", "metrics", "prose", "tables", "verdicts"]
