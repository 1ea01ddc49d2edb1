"""How much of a paper a run matches, counted from the record in its `run.json`."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from flexbid.report.claims import match_of

Row = Mapping[str, Any]


class Tally(NamedTuple):
    """A paper's printed results. Those that identify a setting are counted apart from the rest."""

    printed: int
    within_10: int
    within_25: int  # With those that are within 10%.
    not_computed: int
    identifying: int


def tally(numbers: Iterable[Row]) -> Tally:
    """Count rows of `numbers.csv`. The paper's inputs are left out."""
    found = Counter(match_of(row) if row["role"] == "result" else row["role"] for row in numbers)
    close, near, far, absent = (found[word] for word in ("close", "near", "far", "absent"))
    return Tally(close + near + far + absent, close, close + near, absent, found["identifies"])


def kinds_of_data(run: Row) -> list[str]:
    """The provenances of a run's datasets, each once."""
    return sorted({dataset["provenance"] for dataset in run["datasets"].values()})


def match_sentence(run: Row) -> str:
    """Answer the first question: do we get what the paper printed?"""
    kinds = set(kinds_of_data(run))
    results = [claim for claim in run["claims"] if claim.get("kind", "result") == "result"]
    tested = [claim for claim in results if claim["verdict"] != "not testable"]
    count = tally(run["numbers"])
    if count.printed == count.not_computed and (not tested or kinds & {"synthetic", "user"}):
        return "This run cannot be compared with the paper, whose data or settings it lacks."
    if count.printed == count.not_computed:
        held = sum(claim["verdict"] in ("reproduced", "consistent") for claim in tested)
        return (
            "The paper gives its results as statements and pictures, and "
            f"{held} of the {len(tested)} statements that we can test hold."
        )
    sentence = (
        f"We get {count.within_25} of the paper's {count.printed} printed results within 25%, and "
        f"{count.within_10} within 10%"
    )
    if count.not_computed:
        sentence += f"; {count.not_computed} cannot be computed from our data"
    if count.identifying:
        sentence += f"; we used {count.identifying} more to identify the authors' settings"
    return f"{sentence}."
