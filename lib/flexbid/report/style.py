"""The one plot style. Draw on `new_figure`, and tell series apart by more than colour."""

import io
from pathlib import Path
from typing import Any

import seaborn as sns
from matplotlib import ticker
from matplotlib.figure import Figure

PALETTE: list[str] = sns.color_palette("colorblind").as_hex()
BLUE, ORANGE, GREEN, RED, PURPLE, BROWN, PINK, GREY, YELLOW, SKY = PALETTE
MEASURED = "#222222"  # Measurements, and published values beside ours.
SEQUENTIAL = "viridis"
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
SHORT_NUMBERS = ticker.EngFormatter(sep="")  # 50M, for large sums.
WIDTH_INCHES = 9.0
DOTS_PER_INCH = 120


def new_figure(
    rows: int = 1,
    columns: int = 1,
    height_inches: float = 3.8,
    width_inches: float = WIDTH_INCHES,
    **subplot_options: Any,
) -> tuple[Figure, Any]:
    """A figure and its axes, as `plt.subplots` gives them, unknown to pyplot."""
    sns.set_theme(
        style="whitegrid",
        palette=PALETTE,
        font="DejaVu Sans",
        font_scale=0.85,
        rc={
            "axes.titleweight": "bold",
            "grid.color": "#e6e6e6",
            "image.cmap": SEQUENTIAL,
            "date.converter": "concise",
            "text.parse_math": False,  # Dollars are money, and users' text stays text.
        },
    )
    figure = Figure(figsize=(width_inches, height_inches), layout="constrained")
    return figure, figure.subplots(rows, columns, **subplot_options)


def save(figure: Figure, path: Path) -> None:
    """Draw the figure as a PNG file, cropped to what it shows."""
    figure.savefig(path, format="png", dpi=DOTS_PER_INCH, bbox_inches="tight")


def _png(figure: Figure) -> bytes:
    """The figure as a PNG file's content, fine enough for the screen of a phone."""
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=1.5 * DOTS_PER_INCH)
    return stream.getvalue()


def plain_log_ticks(figure: Figure) -> None:
    """Matplotlib labels logarithmic axes in TeX, which this style does not parse."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), ticker.LogFormatterMathtext):
                axis.set_major_formatter("{x:,g}")
            if isinstance(axis.get_minor_formatter(), ticker.LogFormatterMathtext):
                axis.set_minor_formatter(ticker.NullFormatter())


def label_data(figure: Figure, label: str, alarming: bool) -> None:
    """Say below the axes what data a figure rests on, so that a copy of it says so too."""
    figure.text(
        1,
        0,
        label,
        ha="right",
        va="top",
        size=9 if alarming else 8,
        weight="bold" if alarming else "normal",
        color=RED if alarming else "#555555",
    )
