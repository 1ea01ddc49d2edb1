"""Names for readers, and the datasets that each kind of result rests on."""

from collections.abc import Iterable

from flexbid.data.datasets import Dataset

LABELS = {
    "apartments": "Apartments",
    "houses": "Houses",
    "factory": "Factory, reliable",
    "factory_aggregated": "Factory, aggregated",
    "factory_with_apartments": "Factory with apartments",
    "factory_with_houses": "Factory with houses",
    "winter": "Winter",
    "summer": "Summer",
    "reliable": "Reliable",
    "aggregated": "Aggregated",
    "minimum": "Always the minimum",
    "point_forecast": "The paper's contract",
    "fixed_share": "Fixed share of the paper's",
    "risk_aware": "Best on average (risk-aware)",
    "cvar": "Best in bad months (CVaR)",
    "hindsight": "Hindsight",
    "forecast": "Forecast",
    "actual": "Actual",
    "shaded": "Shaded",
    "network": "Network",
    "linear": "Straight line",
    "mean": "Constant mean",
    "median": "Constant median",
    "last_month": "Last month's median",
    "known_baseline": "Line that is told the baseline",
    "forecast_bid": "The paper's contract and bids",
    "constant_bid": "Fixed share, one constant bid",
    "shifted_bid": "Fixed share, forecast less a fixed sum",
    "shaded_bid": "Risk-aware, each bid lowered",
    "auction_aware": "Capacity and bids chosen together",
    "all_sites": "All together",
    "known_price": "Network that is told the price",
    "retail": "Time of use",
    "wholesale": "Wholesale",
    "wholesale_scaled": "Wholesale at the retail level",
    "honest": "Baseline left alone",
    "inflated": "Baseline raised",
    "before": "Before",
    "after": "After",
    "own_mean": "Home's own mean",
    "true_preferences": "True preferences",
}
STRATEGIES = ["minimum", "point_forecast", "fixed_share", "risk_aware", "cvar", "hindsight"]
BIDDING = ["forecast_bid", "constant_bid", "shifted_bid", "shaded_bid", "auction_aware"]

PRICE_DATA = ("reserve", "temperature", "clearing_price")
FACTORY_DATA = (*PRICE_DATA, "chiller", "reductions")
HOME_DATA = (*PRICE_DATA, "apartments", "houses")
POOLED_DATA = (*FACTORY_DATA, "apartments", "houses")
SCHEDULING_DATA = ("apartments", "houses", "wholesale_price")
TAIWAN_DATA = (*POOLED_DATA, "wholesale_price")
METERED_DATA = ("metered_events",)

BY_ARITHMETIC = "It cannot fail: more load in the baseline's hours raises the baseline."


def label(name: str) -> str:
    """Return the reader's name for a key. A model that the reader added keeps its own name."""
    return LABELS.get(name, name)


def has_modelled_circuits(homes: Dataset) -> bool:
    """Whether the homes' cooling and cars are estimated from their measured totals."""
    return homes.facts.get("cooling") == "modelled"


def credit(events: Dataset) -> str:
    """Return the credit that the measured events need wherever they appear."""
    return "Data of Hydro-Québec, CC BY-NC 4.0." * (events.provenance == "substitute")


def in_order(names: Iterable[str], known: list[str]) -> list[str]:
    """Return the built-in names in their usual order, and then those that the reader added."""
    present = list(dict.fromkeys(names))
    return [name for name in known if name in present] + [n for n in present if n not in known]


def _ntd(amount: float) -> str:
    """A line may break after a hyphen, and a loss would then read as a profit."""
    sign = "\N{MINUS SIGN}" if round(amount) < 0 else ""
    return f"{sign}NT${abs(amount):,.0f}"


def ntd(amount: float) -> str:
    """Write an amount for Markdown, where a bare dollar sign could open an equation."""
    return _ntd(amount).replace("$", "\\$")


def change(new: float, old: float) -> str:
    """Compare two amounts in words, as in `12.0% more than`."""
    if new == old:
        return "the same as"
    size = f"{abs((new - old) / old):.1%}" if old else ntd(abs(new))
    return f"{size} {'more' if new > old else 'less'} than"
