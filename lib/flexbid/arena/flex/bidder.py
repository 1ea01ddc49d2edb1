"""The bidder: learn the response, draw scenarios, and make the cheapest bid."""

from collections.abc import Iterable

import numpy as np
from scipy.special import ndtr

from flexbid.arena.baselines import _lean
from flexbid.arena.bid import MOST_PROFILES, Bid
from flexbid.arena.flex.days import Days
from flexbid.arena.flex.forms import Scenarios, best_curve, best_group, best_quantity
from flexbid.arena.flex.mixture import find_mixture
from flexbid.arena.flex.quantity import Quantity
from flexbid.arena.flex.response import Response, by_slot
from flexbid.arena.flex.scenarios import price_scenarios
from flexbid.arena.gate import Gate
from flexbid.errors import FlexbidError

FORMS = ("quantity", "curve", "group")  # From the simplest.
_SCENARIO_SLOTS, _FEWEST_SCENARIOS = 48_000, 500
_JUDGING_SHARE = 0.2  # Of the scenarios, which are kept back to choose between the forms.
_WORTHWHILE = 0.01  # What a form must save over a simpler one.


class Flex:
    """Bids a pool's flexibility, as learned from its history alone. `docs/flex.md` explains how.

    `form` is what the exchange takes: "quantity", "curve", "group", or several of them. Of
    several, and by default of all three, each day gets the one with the least expected cost.
    `profiles` is the most that an exclusive group may have.

    After `fit`, `response` is the model of how the load answers the day's prices. It is None if
    the history shows no response, and the bid is then fixed quantities whatever the `form`.
    """

    name = "flex"

    def __init__(
        self, form: str | Iterable[str] | None = None, profiles: int = MOST_PROFILES
    ) -> None:
        asked = FORMS if form is None else (form,) if isinstance(form, str) else tuple(form)
        if not asked or not set(asked) <= set(FORMS):
            raise FlexbidError(f"form (--form) must be quantity, curve or group, not {form!r}")
        if profiles not in range(1, MOST_PROFILES + 1):
            raise FlexbidError(f"a group has 1 to {MOST_PROFILES} profiles, not {profiles!r}")
        self.forms, self.profiles = [each for each in FORMS if each in asked], int(profiles)
        self.response: Response | None = None
        self._quantity: Quantity | None = None

    def fit(self, gate: Gate) -> None:
        """Look for a response to the price in the recent days, and learn the load with it."""
        mixture = find_mixture(Days.at(gate))
        self.response = None if mixture is None else Response(gate, mixture)
        self._quantity = None
        if self.response is None:
            self._quantity = Quantity()
            self._quantity.fit(gate)

    def bid(self, gate: Gate) -> Bid:
        """The bid for `gate.day`. It fits first if that has not been done."""
        if self.response is None and self._quantity is None:
            self.fit(gate)
        if self._quantity is not None:
            return self._quantity.bid(gate)
        return cheapest_bid(self.scenarios(gate), self.forms, self.profiles)

    def scenarios(self, gate: Gate) -> Scenarios:
        """Draws of the day's prices, each with the load expected at it. It needs a `response`."""
        if self.response is None:
            raise FlexbidError("flex has found no response to the price, so it draws no scenarios")
        days = Days.at(gate)
        assert days.price is not None
        count = max(_SCENARIO_SLOTS // days.price.shape[1], _FEWEST_SCENARIOS)
        random = np.random.default_rng(gate.day.toordinal())
        first = int(days.is_priced.argmax())  # The prices may begin later than the load.
        price = price_scenarios(days.price[first:-1], days.weekdays[first:], count, random)
        shortfall_share = np.broadcast_to(ndtr(_lean(gate)), price.shape[1])  # As the baselines.
        return Scenarios(
            gate.to_intervals(price),
            gate.to_intervals(self.response.load_kw(gate, price)),
            gate.to_intervals(self.response.noise_kw),
            gate.to_intervals(shortfall_share),
            gate.hours,
        )

    def load_at(self, gate: Gate, price: np.ndarray) -> np.ndarray:
        """The kW expected in each of the gate's intervals, if the day's prices were `price`."""
        if self.response is None:
            return self.bid(gate).clear(None)
        return gate.to_intervals(self.response.load_kw(gate, by_slot(gate, price)[None])[0])


def cheapest_bid(scenarios: Scenarios, forms: list[str], profiles: int) -> Bid:
    """The best bid of each form, and of these the cheapest on scenarios that did not shape it."""
    return BidMaker(scenarios).cheapest(forms, profiles)


class BidMaker:
    """Makes the bids of one set of scenarios. A bid that is asked for twice is made once."""

    def __init__(self, scenarios: Scenarios) -> None:
        split = round(_JUDGING_SHARE * len(scenarios.price))
        self._judging = scenarios.part(slice(split))
        self._shaping = scenarios.part(slice(split, None))
        self._made: dict[str | int, Bid] = {}

    def cheapest(self, forms: list[str], profiles: int) -> Bid:
        """As `cheapest_bid`."""
        bids = [self._best(form, profiles) for form in forms]
        if len(bids) == 1:
            return bids[0]
        costs = np.array([self._judging.expected_cost(bid) for bid in bids])
        return bids[np.argmax(costs <= (1 + _WORTHWHILE) * costs.min())]

    def _best(self, form: str, profiles: int) -> Bid:
        makers = {
            "quantity": lambda: best_quantity(self._shaping),
            "curve": lambda: best_curve(self._shaping),
            "group": lambda: best_group(self._shaping, profiles, np.random.default_rng(0)),
        }
        key = profiles if form == "group" else form
        if key not in self._made:
            self._made[key] = makers[form]()
        return self._made[key]
