"""The real market: every player's private costs, and the hours in which they trade."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from flexbid.errors import FlexbidError
from flexbid.studies.equivalent_rival.aggregator.view import Aggregator, Record
from flexbid.studies.equivalent_rival.clearing import (
    CONSUMER,
    PRODUCER,
    Clearing,
    Outcome,
    Units,
)
from flexbid.studies.equivalent_rival.network import Grid
from flexbid.studies.equivalent_rival.params import MarketParams, Objective

_KEY = "equivalent_rival.market"


@dataclass(frozen=True)
class Hours:
    """The remaining load of each hour, and the wind and fixed load that make it up."""

    remaining_load_mw: np.ndarray
    injection_mw: np.ndarray  # By hour and bus.

    def __len__(self) -> int:
        return len(self.remaining_load_mw)


@dataclass(frozen=True)
class Market:
    """A grid, its players' true curves, and the ranges from which hours are drawn."""

    network: Grid
    players: Units
    names: tuple[str, ...]
    strategic: np.ndarray  # Positions among the players, the aggregator's included.
    own: int  # The aggregator's position.
    wind_bus: int
    wind_mw: tuple[float, float]
    total_load_mw: tuple[float, float]
    objective: Objective = "surplus"  # Of every consumer.
    highest_bid_share: float = 1.0  # The aggregator's, as a share of its true intercept.

    @property
    def aggregator(self) -> Aggregator:
        """What the aggregator knows of itself and the grid."""
        players, own = self.players, self.own
        return Aggregator(
            self.network,
            int(players.bus[own]),
            float(players.intercept[own]),
            float(players.slope[own]),
            float(players.min_mw[own]),
            float(players.max_mw[own]),
            self.objective,
            self.highest_bid_share,
        )

    @property
    def rivals(self) -> np.ndarray:
        """The strategic players other than the aggregator."""
        return self.strategic[self.strategic != self.own]

    @property
    def largest_rivals(self) -> np.ndarray:
        """The strategic rivals, in falling order of their maximum power."""
        return self.rivals[np.argsort(-self.players.max_mw[self.rivals], kind="stable")]

    @property
    def remaining_load_mw(self) -> tuple[float, float]:
        """The lowest and highest total load less wind."""
        return self.total_load_mw[0] - self.wind_mw[1], self.total_load_mw[1] - self.wind_mw[0]

    def hours(self, total_load_mw: np.ndarray, wind_mw: np.ndarray) -> Hours:
        """The hours with these total loads and winds.

        Loads are elastic, so only the total load's swing about the middle of its range is imposed.
        It ignores the price, and is spread over the other consumers in proportion to their size.
        """
        size = np.where(self.players.side == CONSUMER, self.players.max_mw, 0)
        if size.sum() > size[self.own]:
            size[self.own] = 0
        shares = np.bincount(self.players.bus, size / size.sum(), len(self.network))
        injection = -np.outer(total_load_mw - np.mean(self.total_load_mw), shares)
        injection[:, self.wind_bus] += wind_mw
        return Hours(total_load_mw - wind_mw, injection)

    def draw_hours(self, count: int, rng: np.random.Generator) -> Hours:
        """Independent hours, with total load and wind uniform in their ranges."""
        low, high = np.transpose([self.total_load_mw, self.wind_mw])
        return self.hours(*rng.uniform(low, high, (count, 2)).T)

    def expected_hours(self, remaining_load_mw: np.ndarray) -> Hours:
        """The mean hour among those with each remaining load."""
        lowest = np.maximum(self.total_load_mw[0], remaining_load_mw + self.wind_mw[0])
        highest = np.minimum(self.total_load_mw[1], remaining_load_mw + self.wind_mw[1])
        total = (lowest + highest) / 2
        return self.hours(total, total - remaining_load_mw)

    def clear(self, hours: Hours, intercepts: np.ndarray) -> Outcome:
        """The outcome of each hour, for `intercepts` by hour and player.

        Every player bids its true slope, equations (18) and (20).
        """
        return Clearing(self.network, self.players).clear_hours(intercepts, hours.injection_mw)

    @property
    def goals(self) -> Units:
        """The players, with curves whose surplus is what each of them maximises.

        A consumer's printed profit adds the quadratic term, and does not halve it.
        """
        printed = (self.players.side == CONSUMER) & (self.objective == "printed")
        return replace(self.players, slope=np.where(printed, -2, 1) * self.players.slope)

    def profit(self, power_mw: np.ndarray, lmp: np.ndarray) -> np.ndarray:
        """What each player maximises. A producer's profit is always its surplus."""
        return self.goals.surplus(power_mw, lmp)

    def play(
        self, hours: Hours, intercepts: np.ndarray, own_bids: np.ndarray | None = None
    ) -> Record:
        """Clear the hours, and disclose only what the aggregator may see."""
        bids = intercepts.copy()
        if own_bids is not None:
            bids[:, self.own] = own_bids
        power_mw, lmp = self.clear(hours, bids)
        return Record(
            hours.remaining_load_mw.copy(),
            bids[:, self.own].copy(),
            power_mw[:, self.own].copy(),
            lmp,
        )

    def with_aggregator_size(self, size: float) -> "Market":
        """The aggregator wants `size` times as much at every price. Its minimum stays."""
        factor = np.where(np.arange(len(self.players)) == self.own, size, 1.0)
        players = self.players
        grown = replace(players, slope=players.slope / factor, max_mw=players.max_mw * factor)
        return replace(self, players=grown)


def build_market(
    network: Grid, producers: pd.DataFrame, consumers: pd.DataFrame, params: MarketParams
) -> Market:
    """The market of these player tables. It fails at once if its extreme hours cannot clear."""
    table = pd.concat([producers, consumers], ignore_index=True)
    players = Units(
        network.positions(table["bus"].to_numpy()),
        np.repeat([PRODUCER, CONSUMER], [len(producers), len(consumers)]),
        table["intercept_per_mwh"].to_numpy(float),
        np.abs(table["slope_per_mw2h"].to_numpy(float)),
        table["min_mw"].to_numpy(float),
        table["max_mw"].to_numpy(float),
    )
    own = len(producers) + _find_aggregator(consumers, str(params.aggregator))
    if params.wind_bus is not None and params.wind_bus not in network.buses:
        raise FlexbidError(f"{_KEY}.wind_bus: the network has no bus {params.wind_bus}")
    market = Market(
        network,
        players,
        (*("Producer " + producers["id"]), *("Consumer " + consumers["id"])),
        np.union1d(np.flatnonzero(table["strategic"]), [own]),
        own,
        network.reference if params.wind_bus is None else int(network.positions(params.wind_bus)),
        params.wind_mw,
        params.total_load_mw,
    )
    # The feasible hours form a convex set, so its four corners settle them all.
    for total in params.total_load_mw:
        for wind in params.wind_mw:
            try:
                corner = market.hours(np.array([total], float), np.array([wind], float))
                market.clear(corner, players.intercept[None])
            except FlexbidError as error:
                raise FlexbidError(
                    f"with {_KEY}.wind_mw at {wind:g} and total_load_mw at {total:g}, {error}"
                ) from None
    return market


def _find_aggregator(consumers: pd.DataFrame, name: str) -> int:
    ids = consumers["id"].tolist()
    if name not in ids:
        raise FlexbidError(
            f"{_KEY}.aggregator: no consumer has the id {name!r}; the ids are {', '.join(ids[:30])}"
        )
    own = consumers.iloc[ids.index(name)]
    if (
        own["slope_per_mw2h"] == 0
        or own["intercept_per_mwh"] <= 0
        or own["min_mw"] == own["max_mw"]
    ):
        raise FlexbidError(
            f"{_KEY}.aggregator: consumer {name!r} has no bid to choose; it needs a positive "
            "intercept, a slope, and max_mw above min_mw"
        )
    return ids.index(name)
