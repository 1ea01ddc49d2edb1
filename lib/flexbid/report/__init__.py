"""What a study shows: claims, figures, tables, its page and the scorecard."""

__all__ = ["report"]
