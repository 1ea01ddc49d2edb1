"""Single runs that the paper draws: the five-bus example, and the market hour by hour."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from flexbid.parallel import parallel_map
from flexbid.studies.equivalent_rival.aggregator.equivalent_market import equivalent_units
from flexbid.studies.equivalent_rival.clearing import Clearing, Outcome, Units
from flexbid.studies.equivalent_rival.experiments.accuracy import compare, errors_percent
from flexbid.studies.equivalent_rival.experiments.bidding import model_bids, trial_at_size
from flexbid.studies.equivalent_rival.experiments.trial import Seed, Trial
from flexbid.studies.equivalent_rival.market import Market, build_market
from flexbid.studies.equivalent_rival.network import Grid
from flexbid.studies.equivalent_rival.params import MarketParams, Params
from flexbid.studies.equivalent_rival.pyomo_clearing import clear_with_pyomo

_AT_LIMIT_MW = 1e-5
_FIVE_BUS = MarketParams(aggregator=5, wind_mw=(0, 0), total_load_mw=(160, 200))


@dataclass(frozen=True)
class ClearedHour:
    """One hour of a market: its units, the aggregator's position among them, and the outcome."""

    units: Units
    own: int
    outcome: Outcome
    injection_mw: np.ndarray | float = 0.0  # Wind and fixed load, by bus.

    def congested(self, network: Grid) -> np.ndarray:
        """Whether each line is at its limit."""
        net_mw = np.bincount(self.units.bus, self.units.side * self.outcome.power_mw, len(network))
        return (
            np.abs(network.flows_mw(net_mw + self.injection_mw)) > network.limit_mw - _AT_LIMIT_MW
        )


def five_bus_trial(
    branches: pd.DataFrame, players: pd.DataFrame, params: Params, root_seed: int
) -> Trial:
    """The example of section 6.1, at the seed whose estimator has the median error in the price.

    The example has no wind, so only the total load varies.
    """
    sells = players["producer"]
    network = Grid.from_branches(branches, reference_bus=1)
    market = build_market(network, players[sells], players[~sells], _FIVE_BUS)
    seeds = [Seed(root_seed, repeat) for repeat in range(params.seeds)]
    trials = parallel_map(partial(trial_at_size, market, params, 1.0), seeds, label="Five buses")
    trials.sort(key=_price_error)
    return trials[len(trials) // 2]


def _price_error(trial: Trial) -> float:
    return errors_percent(trial.market.aggregator, *compare(trial, "published", "estimator"))["lmp"]


def first_hour_in_both_markets(trial: Trial, recipe: str = "published") -> dict[str, ClearedHour]:
    """The first past hour, as the real market and one model's estimate of it clear."""
    market, own = trial.market, trial.market.aggregator
    power_mw, lmp = market.clear(trial.past, trial.strategies.bids(market, trial.past))
    history, real = trial.play(trial.past), Outcome(power_mw[0], lmp[0])
    units = equivalent_units(own, trial.models[recipe].estimate(history)[0], own.slope)
    bids = np.append(units.intercept[:-1], history.own_bid[0])
    return {
        "real": ClearedHour(market.players, market.own, real, trial.past.injection_mw[0]),
        "equivalent": ClearedHour(units, len(units) - 1, Clearing(own.network, units).clear(bids)),
    }


def past_hours(trial: Trial, proposed: bool) -> Outcome:
    """Figures 6 and 9: the history as it was, or as it would have been with the proposed bids."""
    bids = trial.strategies.bids(trial.market, trial.past)
    if proposed:
        bids[:, trial.market.own] = model_bids(trial, "published", trial.past.remaining_load_mw)
    return trial.market.clear(trial.past, bids)


def congested_lines(trial: Trial) -> np.ndarray:
    """How many lines are at their limit in each past hour."""
    market = trial.market
    hours = zip(*past_hours(trial, proposed=False), trial.past.injection_mw, strict=True)
    cleared = (
        ClearedHour(market.players, market.own, Outcome(power_mw, lmp), injection_mw)
        for power_mw, lmp, injection_mw in hours
    )
    return np.array([hour.congested(market.network).sum() for hour in cleared])


def truthful_clearings(market: Market) -> pd.DataFrame:
    """The aggregator's outcome under truthful bids: fast, in Pyomo, and with (4) as printed."""
    players, own, bus = market.players, market.own, market.aggregator.bus
    wind_mw = np.unique(np.linspace(*market.wind_mw, 3))
    hours = market.hours(np.full(len(wind_mw), np.mean(market.total_load_mw)), wind_mw)
    bids = np.tile(players.intercept, (len(hours), 1))
    printed = replace(market, players=replace(players, slope=2 * players.slope))
    fast = market.clear(hours, bids)
    literal = [clear_with_pyomo(market.network, players, each) for each in hours.injection_mw]
    columns = {
        "lmp": fast.lmp[:, bus],
        "lmp_pyomo": [hour.lmp[bus] for hour in literal],
        "power_mw": fast.power_mw[:, own],
        "power_mw_pyomo": [hour.power_mw[own] for hour in literal],
        "power_mw_printed": printed.clear(hours, bids).power_mw[:, own],
    }
    return pd.DataFrame(columns, index=wind_mw)
