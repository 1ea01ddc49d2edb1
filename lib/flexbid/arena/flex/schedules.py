"""The cheapest schedule of a store of energy, for many stores and days, as a compiled loop.

What the stored energy is worth is concave in its amount, so it is held as the worth of each unit,
in falling order. A step back in time merges these with the prices at which units can be bought and
sold in that slot. Going forward, a store then buys each unit that is worth more than it costs, and
sells each that is worth less than it earns.
"""

import numpy as np

from flexbid.compiled import compiled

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
                _merge(worth[slot], price[slot, start : start + count], buying[slot], selling[slot])
            for day in range(count):
                level = first_level[store]
                for slot in range(slots):
                    now, move = price[slot, start + day], 0
                    for unit in range(min(buying.shape[1], capacity - level)):
                        move += worth[slot + 1, level + unit, day] > now + buying[slot, unit]
                    for unit in range(min(selling.shape[1], level)):
                        move -= worth[slot + 1, level - 1 - unit, day] < now - selling[slot, unit]
                    moves[slot, store, start + day] = move
                    level += move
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
