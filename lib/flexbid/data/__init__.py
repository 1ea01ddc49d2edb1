"""From source files to tidy datasets: sources, download, readers and provenance."""

__all__ = ["reading"]
