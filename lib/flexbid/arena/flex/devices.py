"""Imaginary devices that answer a day's prices, of which a pool is taken to be a mixture.

Prices here are scaled: 0 is the usual price, and 1 is the usual spread within a day. A device's
load is a share of its power, so its weight in the mixture is its power in kW.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from flexbid.arena.flex.schedules import NEVER, cheapest_moves

PRICE_LIMIT = 50.0  # Scaled prices are clipped to this, so that the next two stay decisive.
_MUST = 1e3  # The worth of energy that a store must hold when its day ends.
_NOON = 12


@dataclass(frozen=True)
class Devices:
    """Several devices of one kind. Each array has one entry for each device."""

    opens: np.ndarray  # Hours after the start of the device's day.
    closes: np.ndarray
    stiffness: np.ndarray  # How much more the last kW costs than the first. It spreads the load.

    def __len__(self) -> int:
        return len(self.opens)

    def keep(self, chosen: np.ndarray) -> Self:
        """Only the chosen devices."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: each for name, each in values.items() if isinstance(each, np.ndarray)}
        return replace(self, **{name: each[chosen] for name, each in arrays.items()})

    def load(self, price: np.ndarray, price_before: np.ndarray) -> np.ndarray:
        """Devices by days by slots, from days by slots of prices and of those a day earlier."""
        raise NotImplementedError

    def _is_open(self, slots: int) -> np.ndarray:
        hour = (np.arange(slots) + 0.5) * 24 / slots
        return (self.opens[:, None] < hour) & (hour < self.closes[:, None])


@dataclass(frozen=True)
class Shedders(Devices):
    """Loads that switch off above a price, and never make up for it."""

    limit: np.ndarray

    def load(self, price: np.ndarray, price_before: np.ndarray) -> np.ndarray:
        """Half is off at the limit, and all of it half a `stiffness` above."""
        margin = (self.limit[:, None, None] - price) / self.stiffness[:, None, None]
        is_open = self._is_open(price.shape[1])[:, None]
        return (np.clip(margin + 0.5, 0, 1) * is_open).astype(np.float32)


@dataclass(frozen=True)
class Stores(Devices):
    """Stores of energy that each run at the least cost for the day.

    A car or a dishwasher only charges, and must end full. A battery charges and discharges, and
    wears. A building stores heat, which leaks, and discharges by leaving its heating off.
    """

    wear: np.ndarray  # The cost of charging or discharging a unit.
    leak: np.ndarray  # The cost of holding a unit for an hour.
    first: np.ndarray  # How full it is when its day starts, from 0 to 1.
    last: np.ndarray  # How full it must be when its day ends.
    hours: float  # To charge from empty to full.
    charge_units: int  # Power comes in whole units: this many of them are full power.
    discharge_units: int
    overnight: bool = False  # Its day runs from noon to noon.

    def load(self, price: np.ndarray, price_before: np.ndarray) -> np.ndarray:
        """An overnight store's evening is planned as if the next morning were like this one."""
        if (repeats := repeats_of(price)) > 1:  # It has no reason to favour a part of the hour.
            return self.load(price[:, ::repeats], price_before[:, ::repeats]).repeat(repeats, 2)
        if not self.overnight:
            return self.schedule(price)
        noon = price.shape[1] * _NOON // 24
        morning = self.schedule(np.hstack([price_before[:, noon:], price[:, :noon]]))
        evening = self.schedule(np.roll(price, -noon, axis=1))
        return np.concatenate([morning[..., -noon:], evening[..., :-noon]], axis=2)

    def schedule(self, price: np.ndarray) -> np.ndarray:
        """The cheapest schedules, as devices by days by slots, by dynamic programming."""
        slots = price.shape[1]
        # Shorter slots spread the load finely enough, so they make do with fewer units.
        lumped = math.gcd(self.charge_units, self.discharge_units, slots // 24)
        up, down = self.charge_units // lumped, self.discharge_units // lumped
        capacity = round(self.hours * up * slots / 24)
        if capacity < 1:
            return np.zeros((len(self), *price.shape), np.float32)
        if any(len(each) != len(self) for each in (self.leak, self.first, self.last)):
            raise ValueError("each array of these stores needs one entry for each of them")

        def single(values: np.ndarray) -> np.ndarray:
            return np.ascontiguousarray(values, np.float32)

        extra = single((np.arange(max(up, down)) + 0.5) / up)
        friction = single(self.wear)[:, None] + single(self.stiffness)[:, None] * extra
        cost = friction[:, None] + single(NEVER * ~self._is_open(slots))[..., None]
        is_needed = np.arange(capacity) < np.rint(self.last * capacity)[:, None]
        moves = cheapest_moves(
            single(price.T),
            single(cost[..., :up]),
            single(cost[..., :down]),
            single(self.leak * 24 / slots),
            single(np.where(is_needed, _MUST, -_MUST)),
            np.rint(self.first * capacity).astype(int).clip(0, capacity),
        )
        return moves.transpose(1, 2, 0) / np.float32(up)


def repeats_of(price: np.ndarray) -> int:
    """For how many slots in a row each price holds: 4 for hourly prices by quarter hours."""
    sizes = [size for size in (4, 2) if price.shape[1] % (24 * size) == 0]
    return next((n for n in sizes if (price == price[:, ::n].repeat(n, axis=1)).all()), 1)


def catalogue(count: int) -> Iterator[Devices]:
    """`count` devices of each kind and size, with windows and costs drawn from a fixed seed."""
    random, zeros = np.random.default_rng(0), np.zeros(count)

    def windows(always_open: float, shortest: int = 2) -> tuple[np.ndarray, np.ndarray]:
        opens = random.integers(-6, 24 - shortest, count).clip(0)
        closes = (opens + shortest + random.integers(0, 20, count)).clip(max=24)
        is_whole = random.random(count) < always_open
        return np.where(is_whole, 0, opens), np.where(is_whole, 24, closes)

    def between(low: float, high: float) -> np.ndarray:
        return np.exp(random.uniform(np.log(low), np.log(high), count))

    for _ in range(2):
        yield Shedders(*windows(0.5, 4), between(0.2, 8), random.normal(0.3, 1.5, count))
    for hours, overnight in [(h, False) for h in (1, 2, 3, 4, 6, 9)] + [(2, True), (4, True)]:
        costs = (between(0.02, 5), zeros, zeros)
        yield Stores(*windows(0.25, hours + 1), *costs, zeros, zeros + 1, hours, 4, 0, overnight)
    for hours in (1, 2, 3, 4, 5, 7):
        first, other = random.integers(0, 5, (2, count)) / 4
        last = np.where(random.random(count) < 0.5, first, other)
        costs = (between(0.02, 2), random.uniform(0, 1.3, count) ** 2, zeros)
        yield Stores(*windows(0.6), *costs, first, last, hours, 2, 2)
    for length, power in ((0.5, 4), (1, 4), (1, 2), (2, 4), (2, 2), (4, 1)):
        costs = (between(0.02, 1), zeros, between(0.02, 1))
        first = random.choice([0, 0, 0.5], count)
        yield Stores(*windows(0.4), *costs, first, zeros, length, power, 1)
