"""What a customer could earn knowing all prices, loads and offers in advance."""

from collections.abc import Callable

import numpy as np

from flexbid.compiled import compiled
from flexbid.studies.storage_dqn.battery import Battery
from flexbid.studies.storage_dqn.market import Market, Site
from flexbid.studies.storage_dqn.settlement import Dispatch, cash, permitted

# (the site's position, hours, ratio, move) -> gain; the arrays broadcast
Gain = Callable[[int, np.ndarray, np.ndarray, np.ndarray], np.ndarray]

_TIE_BREAK = 1e-7  # Of a full-power hour's bill: above rounding errors, and below real differences.


def best_response(
    market: Market, hours: np.ndarray, ratio: np.ndarray | float, gain: Gain | None = None
) -> Dispatch:
    """Each customer's best dispatch at these offers, from an empty battery.

    `hours` has the shape (runs, hours), and `ratio` broadcasts to it. Best means the most money,
    unless another `gain` is given. Of equally good dispatches it takes the one with the flattest
    meter, so that it adds no demand charge by chance.
    """

    def money(index: int, *when_and_what: np.ndarray) -> np.ndarray:
        return cash(market, market.sites[index], *when_and_what).customer_benefit

    offers, moves = np.broadcast_to(ratio, hours.shape), []
    for index, site in enumerate(market.sites):
        gains = (gain or money)(index, hours[..., None], offers[..., None], site.battery.moves)
        gains = gains - peakiness(site, hours)
        moves.append(
            _best_moves(site.battery, np.where(permitted(market, site, hours), gains, -np.inf))
        )
    move = np.stack(moves)
    return Dispatch(hours, offers, move.cumsum(axis=-1) - move, move, move)


def peakiness(site: Site, hours: np.ndarray) -> np.ndarray:
    """A tiny cost of each action that grows with the square of the meter, to break ties.

    The result has the shape of `hours` and a last axis for actions.
    """
    battery = site.battery
    load = site.load_kw[hours][..., None] / battery.largest_move_kwh
    drawn = battery.drawn_kwh(battery.moves) / battery.largest_move_kwh
    hours_bill = np.abs(site.rate_per_kwh).mean() * battery.largest_move_kwh
    return _TIE_BREAK * hours_bill * ((load + drawn) ** 2 - load**2)


def level_values(battery: Battery, gains: np.ndarray) -> np.ndarray:
    """The most that can still be gained after ending each hour at each level of charge.

    This is backward induction, which is exact for the agents' actions. `gains` has the shape
    (runs, hours, actions), and the result the shape (runs, hours, levels).
    """
    gains = np.broadcast_to(gains, (*gains.shape[:2], len(battery.moves)))
    return _induce_backward(np.ascontiguousarray(gains, float), len(battery.levels))


@compiled
def _induce_backward(gains: np.ndarray, levels: int) -> np.ndarray:
    runs, length, actions = gains.shape
    values, rest = np.zeros((runs, length, levels)), actions // 2
    for run in range(runs):
        for step in range(length - 1, 0, -1):
            for level in range(levels):
                best = -np.inf
                for reached in range(max(level - rest, 0), min(level + rest + 1, levels)):
                    gain = gains[run, step, rest + reached - level]
                    best = max(best, gain + values[run, step, reached])
                values[run, step - 1, level] = best
    return values


def best_action(battery: Battery, worth: np.ndarray) -> np.ndarray:
    """The action of the greatest worth in each row. A tie goes to the one that does least."""
    tied = worth == worth.max(axis=-1, keepdims=True)
    return np.where(tied, np.abs(battery.moves), np.inf).argmin(axis=-1)


def _best_moves(battery: Battery, gains: np.ndarray) -> np.ndarray:
    gains = np.ascontiguousarray(gains, float)
    return _follow_values(gains, level_values(battery, gains))


@compiled
def _follow_values(gains: np.ndarray, values: np.ndarray) -> np.ndarray:
    """From an empty battery, the move that `best_action` would choose in each hour."""
    (runs, length, levels), rest = values.shape, gains.shape[2] // 2
    moves = np.zeros((runs, length), np.int64)
    for run in range(runs):
        level = 0
        for step in range(length):
            best, chosen = -np.inf, 0
            for move in range(max(-rest, -level), min(rest + 1, levels - level)):
                worth = gains[run, step, rest + move] + values[run, step, level + move]
                if worth > best or (worth == best and abs(move) < abs(chosen)):
                    best, chosen = worth, move
            moves[run, step] = chosen
            level += chosen
    return moves
