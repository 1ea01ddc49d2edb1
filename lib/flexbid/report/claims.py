"""A paper's claims, and the rules for the two questions about each.

The `verdict` says whether we get what the paper printed, in its own set-up and on the means. The
`check` says whether its conclusion survives controls, stronger baselines and tests of significance.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

from pydantic import Field, model_validator

from flexbid.config import Section, flatten, read_yaml
from flexbid.report.wording import lead, short_number

if TYPE_CHECKING:
    import pandas as pd

    from flexbid.metrics import Comparison

Verdict = Literal["reproduced", "consistent", "not reproduced", "not testable"]
Check = Literal["stands", "within noise", "control does as well", "reversed", "not checked"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
CHECKS: tuple[Check, ...] = get_args(Check)
DEFAULT_TOLERANCE = 0.1
CONSISTENT_TOLERANCE = 0.25
_MOST_IDENTIFYING = 0.25  # Of a paper's printed results.
_MOST_LISTED = 9  # A claim with more numbers gives their count, and `numbers.csv` has the rest.


class Claim(Section):
    """One entry of `claims.yaml`."""

    where: str
    claim: str
    # A number or nested numbers. Text, or nothing, marks an ordering or other statement.
    paper: float | dict[str, Any] | str | None = None
    unit: str = ""
    tolerance: float = Field(default=DEFAULT_TOLERANCE, ge=0)  # It can only make the rule stricter.
    tolerance_reason: str = ""
    data: tuple[str, ...] | None = None  # The datasets it rests on, if not all.
    kind: Literal["result", "input"] = "result"  # Checks of the inputs are counted apart.
    optional: bool = False  # The notebook of an earlier release may leave it unjudged.
    # The dotted keys of the numbers that chose a setting which the paper leaves open; or all.
    identifies: tuple[str, ...] | bool = False

    @property
    def printed(self) -> dict[str, float]:
        """The paper's numbers by their dotted keys. A single number has the empty key."""
        return _by_key(self.paper) if isinstance(self.paper, float | dict) else {}

    def role(self, key: str) -> str:
        """Whether this number is a `result`, an `input`, or one that `identifies` a setting."""
        identifies = self.identifies is True or key in (self.identifies or ())
        return "identifies" if identifies else self.kind

    @model_validator(mode="after")
    def _explain_tolerance(self) -> Self:
        if self.tolerance != DEFAULT_TOLERANCE and not self.tolerance_reason:
            raise ValueError("a tolerance other than 10% needs a tolerance_reason")
        if isinstance(self.identifies, tuple) and not set(self.identifies) <= self.printed.keys():
            raise ValueError(f"identifies must name some of {', '.join(self.printed)}")
        return self


class Paper(Section):
    """A study's `claims.yaml`. The arena's has only a title and a summary."""

    title: str
    citation: str = ""
    doi: str = ""
    summary: str  # What the paper claims, in a sentence or two of our own.
    claims: dict[str, Claim] = Field(default_factory=dict)
    labels: dict[str, str] = Field(default_factory=dict)  # Words for the keys of nested numbers.
    not_redrawn: dict[str, str] = Field(default_factory=dict)  # Why, by figure or table.
    authors_and_year: str = ""  # As the scorecard names the paper.

    @model_validator(mode="after")
    def _leave_most_numbers_to_test(self) -> Self:
        roles = [claim.role(key) for claim in self.claims.values() for key in claim.printed]
        if roles.count("identifies") > _MOST_IDENTIFYING * (len(roles) - roles.count("input")):
            raise ValueError("at most a quarter of a paper's numbers may identify its settings")
        return self


def load_paper(path: Path) -> Paper:
    """Read and validate a `claims.yaml`."""
    return Paper.model_validate(read_yaml(path))


@dataclass(frozen=True)
class Outcome:
    """A row of `claims.csv`."""

    id: str
    where: str
    claim: str
    paper: str
    ours: str
    data: str
    verdict: Verdict
    note: str
    kind: str = "result"
    check: Check = "not checked"


def judge(
    name: str,
    claim: Claim,
    ours: Any,
    provenances: Collection[str],
    holds: bool | None = None,
    note: str = "",
    untestable: str = "",
    *,
    ordering: Sequence["Comparison"] | None = None,
    inconclusive: str = "",
    labels: Mapping[str, str] | None = None,
    check: Check | None = None,
) -> Outcome:
    """Give a claim its verdict and its check. `Report.claim` explains the arguments."""
    verdict: Verdict
    if check not in (None, *CHECKS):
        raise ValueError(f"claim {name}: check must be one of {', '.join(CHECKS)}, not {check!r}")
    check = check or check_of(ordering or (), inconclusive)
    if "synthetic" in provenances:
        verdict, check, note = "not testable", "not checked", "Run on a synthetic stand-in."
    elif "user" in provenances:
        verdict, check = "not testable", "not checked"
        note = "The published claim does not apply to your data."
    elif untestable:
        verdict, note = "not testable", f"{untestable} {note} {inconclusive}"
    else:
        if holds is None and ordering:
            holds = all(each.difference < 0 for each in ordering)
        if holds is None and not claim.printed and ordering is None and not inconclusive:
            raise ValueError(f"claim {name} is a statement, so it needs `holds` or `ordering`")
        verdict, reason = _verdict(name, claim, ours, provenances, holds)
        if verdict == "not reproduced" and not note:
            note = "The cause has not been established."
        note = f"{reason} {note} {inconclusive}"
    data = ", ".join(sorted(provenances)) or "the paper's own figures"
    paper, found = (_show(value, claim.unit, labels or {}) for value in (claim.paper, ours))
    if len(claim.printed) > _MOST_LISTED:
        paper, found = f"{len(claim.printed)} numbers", _count_matches(claim, ours)
    note = " ".join(note.split())
    return Outcome(
        name, claim.where, claim.claim, paper, found, data, verdict, note, claim.kind, check
    )


def is_within(ours: Any, paper: Any, tolerance: float) -> Any:
    """Whether a number of ours, or each in an array, is within this share of the paper's.

    NaN is not.
    """
    return abs(ours - paper) <= tolerance * abs(paper) * (1 + 1e-9)


def match_of(number: Mapping[str, Any]) -> str:
    """How close a row of `numbers.csv` is: `close` (10%), `near` (25%), `far` or `absent`."""
    if number["ours"] is None:
        return "absent"
    for word, tolerance in (("close", DEFAULT_TOLERANCE), ("near", CONSISTENT_TOLERANCE)):
        if is_within(number["ours"], number["paper"], tolerance):
            return word
    return "far"


def over_seeds(found: "pd.DataFrame | pd.Series") -> dict[str, Any]:
    """`ours` and `by_seed` for `Report.claim`, from a row of numbers, or one, for each seed."""
    if found.ndim == 1:
        return {"ours": found.mean(), "by_seed": list(found)}
    return {"ours": found.mean().to_dict(), "by_seed": found.to_dict("records")}


def _verdict(
    name: str, claim: Claim, ours: Any, provenances: Collection[str], holds: bool | None
) -> tuple[Verdict, str]:
    """The verdict on a claim that could be tested, and the rule behind it if it is not plain."""
    found = _by_key(ours) if claim.printed else {}
    if found.keys() != claim.printed.keys():
        raise ValueError(f"claim {name} needs {sorted(claim.printed)}, and got {sorted(found)}")
    pairs = [
        (found[key], paper)
        for key, paper in claim.printed.items()
        if found[key] is not None and claim.role(key) != "identifies"
    ]
    if holds is None and not pairs:
        chose = "Its numbers chose a setting that the paper leaves open, so they test nothing."
        return "not testable", chose if claim.identifies else "This run has nothing to compare."
    is_exact = claim.tolerance < DEFAULT_TOLERANCE
    narrow, wide = (claim.tolerance,) * 2 if is_exact else (DEFAULT_TOLERANCE, CONSISTENT_TOLERANCE)
    if not (holds is None or holds) or not all(is_within(*pair, wide) for pair in pairs):
        return "not reproduced", ""
    is_papers_data = set(provenances) <= {"original", "reconstructed"}
    is_close = all(is_within(*pair, narrow) for pair in pairs)
    return "reproduced" if is_papers_data and is_close else "consistent", ""


def check_of(ordering: Sequence["Comparison"], control: str = "") -> Check:
    """Whether differences that must be negative are so, given any control that does as well."""
    leads = [lead(each) for each in ordering]
    if 1 in leads:
        return "reversed"
    if control:
        return "control does as well"
    if all(math.isnan(each.p_value) for each in ordering):
        return "not checked"
    return "within noise" if 0 in leads else "stands"


def printed_numbers(
    name: str, claim: Claim, ours: Any, labels: Mapping[str, str], by_seed: Sequence[Any] = ()
) -> list[dict[str, Any]]:
    """The claim's rows of `numbers.csv`. None marks what we have not computed."""
    found, seeds, rows = _by_key(ours), [_by_key(each) for each in by_seed], []
    for key, paper in claim.printed.items():
        value = _finite(found.get(key))
        values = [each for seed in seeds if (each := _finite(seed.get(key))) is not None]
        words = (_label(part, labels) for part in key.split(".") if part)
        rows.append(
            {
                "claim": name,
                "where": claim.where,
                "label": ", ".join(words),
                "paper": paper,
                "ours": value,
                "ratio": value / paper if paper and value is not None else None,
                "low": min(values) if len(values) > 1 else None,
                "high": max(values) if len(values) > 1 else None,
                "role": claim.role(key),
            }
        )
    return rows


def _by_key(numbers: Any) -> dict[str, Any]:
    return flatten(numbers) if isinstance(numbers, Mapping) else {"": numbers}


def _finite(value: Any) -> float | None:
    return float(value) if isinstance(value, Real) and math.isfinite(value) else None


def _count_matches(claim: Claim, ours: Any) -> str:
    rows = printed_numbers("", claim, ours, {})
    found = [match_of(row) for row in rows if row["role"] != "identifies"]
    close, near, far = map(found.count, ("close", "near", "far"))
    counts = f"{close + near} within 25%, and {close} of those within 10%"
    return counts if close + near + far else ""


def _label(key: object, labels: Mapping[str, str]) -> str:
    return labels.get(str(key), str(key).replace("_", " "))


def _show(value: Any, unit: str, labels: Mapping[str, str]) -> str:
    if value is None:
        return ""
    if isinstance(value, Mapping):
        return "; ".join(
            f"{_label(key, labels)} ({_show(item, unit, labels).replace(';', ',')})"
            if isinstance(item, Mapping)
            else f"{_label(key, labels)}: {_show(item, unit, labels)}"
            for key, item in value.items()
            if item is not None
        )
    if isinstance(value, str):
        return value
    number = short_number(value)
    return f"{number}{unit}" if unit in ("", "%") else f"{number} {unit}"
