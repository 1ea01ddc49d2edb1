"""What a run of the whole arena yields, and the names under which the report finds it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from flexbid.arena._scores import Scores

OURS = "flex"
BASELINES = ("regression", "boosting", "tree_curve")
DIRECT_CURVE = "direct curve"
PRICES_KNOWN, BOOSTING_TOLD = "prices known", "boosting, prices known"


@dataclass(frozen=True)
class Results:
    """Results by portfolio. `forms` has those on which the bid of flex depends on the price.

    `with_late_inputs` has the baselines and flex once more, given inputs that are probably
    published after the gate. It counts in no ranking.
    """

    portfolios: Mapping[str, Scores]
    forms: Mapping[str, Scores]
    with_late_inputs: Mapping[str, Scores] = field(default_factory=dict)
