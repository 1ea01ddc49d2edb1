"""The cheapest schedule of a store of energy, for many stores and days, as a compiled loop.

What the stored energy is worth is concave in its amount, so it is held as the worth of each unit,
in falling order. A step back in time merges these with the prices at which units can be bought and
sold in that slot. Going forward, a store then buys each unit that is worth more than it costs, and
sells each that is worth less than it earns.
"""

import numpy as np

from flexbid.compiled import compiled

NEVER = 1e4  # The cost of using a store outside its window.
_DAYS_AT_ONCE = 128  # The processor handles them side by side, and they fit its cache.


@compiled
def cheapest_moves(
    price: np.ndarray,
    buying_cost: np.ndarray,
    selling_cost: np.ndarray,
    leak: np.ndarray,
    last_worth: np.ndarray,
    first_level: np.ndarray,
) -> np.ndarray:
    """The units that each store buys, less those that it sells, by slot, store and day.

    `price` is slots by days. The two costs come on top of it, and are by store, slot and unit
    traded. `leak` is each store's cost of holding a unit for a slot. `last_worth`, by store and
    unit held, is what that unit is worth when the day ends.
    """
    (slots, days), (stores, capacity) = price.shape, last_worth.shape
    moves = np.zeros((slots, stores, days), np.int8)
    worth = np.empty((slots + 1, capacity, min(days, _DAYS_AT_ONCE)), np.float32)
    level = np.empty(worth.shape[2], np.int64)
    is_open = (buying_cost < NEVER).sum(axis=2) + (selling_cost < NEVER).sum(axis=2) > 0
    for store in range(stores):
        buying, selling = buying_cost[store], selling_cost[store]
        for start in range(0, days, _DAYS_AT_ONCE):
            count = min(days - start, _DAYS_AT_ONCE)
            # Row `slot + 1` becomes what each unit is worth if it is held when `slot` ends.
            for unit in range(capacity):
                for day in range(count):
                    worth[slots, unit, day] = last_worth[store, unit]
            for slot in range(slots - 1, -1, -1):
                for unit in range(capacity):
                    for day in range(count):
                        worth[slot + 1, unit, day] -= leak[store]
                        worth[slot, unit, day] = worth[slot + 1, unit, day]
                if is_open[store, slot]:
                    now = price[slot, start : start + count]
                    _merge(worth[slot], now, buying[slot], selling[slot])
            level[:] = first_level[store]
            for slot in range(slots):
                if not is_open[store, slot]:
                    continue
                now, move = price[slot, start : start + count], moves[slot, store, start:]
                _trade(worth[slot + 1], now, buying[slot], selling[slot], level, move)
    return moves


@compiled
def _merge(worth: np.ndarray, price: np.ndarray, buying: np.ndarray, selling: np.ndarray) -> None:
    """Sort one slot's prices in among the falling worths, which are units by days, in place.

    A chance to sell pushes out the least of them, and a chance to buy the greatest, since that
    unit could be bought instead.
    """
    last = len(worth) - 1
    for cost in selling:
        for unit in range(last, 0, -1):
            own, greater = worth[unit], worth[unit - 1]
            for day in range(len(price)):
                own[day] = max(own[day], min(greater[day], price[day] - cost))
        for day in range(len(price)):
            worth[0, day] = max(worth[0, day], price[day] - cost)
    for cost in buying:
        for unit in range(last):
            own, lesser = worth[unit], worth[unit + 1]
            for day in range(len(price)):
                own[day] = max(lesser[day], min(own[day], price[day] + cost))
        for day in range(len(price)):
            worth[last, day] = min(worth[last, day], price[day] + cost)


@compiled
def _trade(
    worth: np.ndarray,
    price: np.ndarray,
    buying: np.ndarray,
    selling: np.ndarray,
    level: np.ndarray,
    moves: np.ndarray,
) -> None:
    """Make one slot's trades on each day, note them in `moves`, and change `level` by them."""
    for day in range(len(price)):
        held, move = level[day], 0
        for unit in range(min(len(buying), len(worth) - held)):
            move += worth[held + unit, day] > price[day] + buying[unit]
        for unit in range(min(len(selling), held)):
            move -= worth[held - 1 - unit, day] < price[day] - selling[unit]
        moves[day], level[day] = move, held + move
