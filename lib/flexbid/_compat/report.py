"""Parts of the rules by which version 0.2 gave its verdicts."""

from collections.abc import Mapping
from typing import Any

from flexbid.report.claims import Claim, printed_numbers

LARGEST_CONSISTENT_FACTOR = 2


def ratios(name: str, claim: Claim, ours: Any, labels: Mapping[str, str]) -> dict[str, float]:
    """Each of our numbers over the paper's, by its label. A statement has none."""
    rows = printed_numbers(name, claim, ours, labels)
    return {row["label"]: row["ratio"] for row in rows if row["ratio"] is not None}
