"""The bidder: learn the response, draw scenarios, and make the cheapest bid."""

from collections.abc import Iterable

import numpy as np
from scipy.special import ndtr

from flexbid.arena._bounds import bounded
from flexbid.arena.baselines import _lean
from flexbid.arena.bid import MOST_PROFILES, Bid, CurveBid
from flexbid.arena.features import Days
from flexbid.arena.flex._direct import Direct
from flexbid.arena.flex.forms import Scenarios, best_curve, best_group, best_quantity
from flexbid.arena.flex.mixture import find_mixture
from flexbid.arena.flex.quantity import Quantity
from flexbid.arena.flex.response import Response, by_slot
from flexbid.arena.flex.scenarios import price_scenarios
from flexbid.arena.gate import Gate
from flexbid.errors import FlexbidError

FORMS = ("quantity", "curve", "group")  # From the simplest.
_MIXTURE_DAYS, _MIXTURE_SLOTS = 120, 6000  # Quarter hours reach the second limit first.
_PRICE_DAYS = 120
_SCENARIO_SLOTS, _FEWEST_SCENARIOS = 48_000, 500
_CURVE_SCENARIO_SLOTS = 24_000
# A group is tried only if the whole day's prices leave less than this share of the error that an
# interval's own price leaves.
_ROOM_FOR_A_GROUP = 0.75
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
    _shares_work = True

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
        self.response = gate._once(_fit_response)
        self._quantity = gate._once(_fit_quantity) if self.response is None else None
        if self.response is None:
            return
        self._direct = gate._once(Direct) if "curve" in self.forms else None
        self._tried = self.forms
        if self._direct and self.response.error_kw > _ROOM_FOR_A_GROUP * self._direct.error_kw:
            self._tried = [form for form in self.forms if form != "group"]

    def bid(self, gate: Gate) -> Bid:
        """The bid for `gate.day`. It fits first if that has not been done."""
        if self.response is None and self._quantity is None:
            self.fit(gate)
        if self._quantity is not None:
            return gate._once(self._quantity.bid)
        assert self.response is not None
        maker = gate._once(_bid_maker, self.response, "group" in self._tried)
        bid = maker.cheapest(self._tried, self.profiles)
        if isinstance(bid, CurveBid) and self._direct is not None:
            own, direct = self.response.error_kw**2, self._direct.error_kw**2
            bid = _mean_curve(bid, gate._once(self._direct.curve), own / (own + direct or 1))
        return bounded(bid, gate.min_kw, gate.max_kw, gate.hours)

    def scenarios(self, gate: Gate) -> Scenarios:
        """Draws of the day's prices, each with the load expected at it. It needs a `response`."""
        if self.response is None:
            raise FlexbidError("flex has found no response to the price, so it draws no scenarios")
        return _scenarios(gate, self.response, True)

    def load_at(self, gate: Gate, price: np.ndarray) -> np.ndarray:
        """The kW expected in each of the gate's intervals, if the day's prices were `price`."""
        if self.response is None:
            return self.bid(gate).clear(None)
        return gate.to_intervals(self.response.load_kw(gate, by_slot(gate, price)[None])[0])


def _fit_response(gate: Gate) -> Response | None:
    count = min(_MIXTURE_DAYS, round(_MIXTURE_SLOTS * gate.hours / 24))
    mixture = find_mixture(gate._once(Days.at, count))
    return None if mixture is None else Response(gate, mixture)


def _fit_quantity(gate: Gate) -> Quantity:
    quantity = Quantity()
    quantity.fit(gate)
    return quantity


def _scenarios(gate: Gate, response: Response, for_groups: bool) -> Scenarios:
    """A group needs more scenarios than a curve, since it must cover whole days."""
    days = gate._once(Days.at, _PRICE_DAYS)
    assert days.price is not None
    slots = days.price.shape[1]
    if for_groups:
        count = max(_SCENARIO_SLOTS // slots, _FEWEST_SCENARIOS)
    else:
        count = _CURVE_SCENARIO_SLOTS // slots
    random = np.random.default_rng(gate.day.toordinal())
    first = int(days.is_priced.argmax())  # The prices may begin later than the load.
    known = [table[first:] for table in days.known.values()]
    price = price_scenarios(days.price[first:-1], days.weekdays[first:], count, random, known)
    shortfall_share = np.broadcast_to(ndtr(gate._once(_lean)), slots)  # As the baselines.
    least, most = np.clip(response.plausible_kw, gate.min_kw, gate.max_kw)
    return Scenarios(
        gate.to_intervals(price),
        gate.to_intervals(response.load_kw(gate, price)).clip(least, most),
        gate.to_intervals(response.noise_kw),
        gate.to_intervals(shortfall_share),
        gate.hours,
        (least, most),
    )


def _bid_maker(gate: Gate, response: Response, for_groups: bool) -> "BidMaker":
    return BidMaker(_scenarios(gate, response, for_groups))


def _mean_curve(first: CurveBid, second: CurveBid, share: float) -> CurveBid:
    """The curve that clears as the mean of the two does, with this share for the second."""
    step_kw = np.hstack([(1 - share) * first.step_kw, share * second.step_kw])
    step_price = np.hstack([first.step_price, second.step_price])
    order = step_price.argsort(axis=1, kind="stable")
    steps = (np.take_along_axis(each, order, axis=1) for each in (step_kw, step_price))
    return Bid.curve((1 - share) * first.base_kw + share * second.base_kw, *steps)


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
        if len(forms) == 1:
            return self._best(forms[0], profiles)
        costs = np.array([self._cost(form, profiles) for form in forms])
        return self._best(forms[np.argmax(costs <= (1 + _WORTHWHILE) * costs.min())], profiles)

    def _cost(self, form: str, profiles: int) -> float:
        return self._judging.expected_cost(self._best(form, profiles))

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
