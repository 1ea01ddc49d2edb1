"""The names by which readers meet portfolios and forms of bid."""

from flexbid.arena._scores import Scores
from flexbid.arena._standings import BOOSTING_TOLD, DIRECT_CURVE
from flexbid.arena.gate import IMBALANCE_PRICE

LOAD_KINDS = {"modelled": "simulated", "synthetic": "synthetic", "user": "user"}
FORMS = {
    "quantity": "Fixed quantities",
    "curve": "Step curves",
    "flex": "The form that flex chose each day",
    DIRECT_CURVE: "Step curves without devices or scenarios",
    "prices known": "flex's forecast, told the prices",
    BOOSTING_TOLD: "Boosting, told the prices",
}
GROUP = "group of "


def load_kind(result: Scores) -> str:
    """Whether the load is measured, simulated, synthetic or the user's."""
    return LOAD_KINDS.get(result.portfolio.provenance, "measured")


def title(name: str, result: Scores) -> str:
    """A portfolio's name with its kind of load, so that no simulation passes for a measurement."""
    return name if load_kind(result) == "user" else f"{name} ({load_kind(result)})"


def money(result: Scores) -> str:
    """The currency, or a word in its place."""
    return result.portfolio.currency or "money"


def cost(result: Scores) -> str:
    """What a cost is called. Without imbalance prices it rests on an assumed rate."""
    return "Cost" if IMBALANCE_PRICE in result.measured else "Notional cost"


def form_name(key: str) -> str:
    """What a variant of flex is called in tables and figures."""
    return FORMS.get(key) or f"Exclusive {key}"


def group_sizes(forms: Scores) -> dict[int, str]:
    """The variants that are exclusive groups, by their number of profiles."""
    return {int(name.removeprefix(GROUP)): name for name in forms.bidders if name.startswith(GROUP)}
