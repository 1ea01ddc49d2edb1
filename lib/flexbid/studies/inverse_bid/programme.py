"""A linear programme in which every hour has the same few constraints.

Both steps of the estimation have this form: minimise c'x subject to Gx >= h, with x free. They
have three kinds of variable.

- *Shared* variables are the bid's coefficients. There are about a hundred, and each hour uses
  about ten of them: those of its own hour of the day, and those of the other features.
- *Own* variables, such as an hour's error, appear in one hour's constraints only.
- The *link* of an hour appears in that hour's constraints and in the next hour's, because a ramp
  joins the two. The links form a chain through time.

So G need not be stored. Each constraint is written once, with an array over the hours for each
coefficient. `normal_equations` uses this form to solve in a time that is linear in the hours.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

LINK, PREVIOUS_LINK = "link", "previous link"
Terms = Mapping[str, np.ndarray | float]


@dataclass(frozen=True)
class Rule:
    """In each hour where the rule `applies`, the sum of coefficient times variable is >= `floor`.

    `terms` maps a variable's name to its coefficient. Every value is one number, or an array with
    one for each hour. A term in `PREVIOUS_LINK` must be zero in the first hour. `multiplier` is a
    positive guess at the size of the rule's dual. A good one saves the solver steps, and none
    changes the optimum.
    """

    terms: Terms
    floor: np.ndarray | float = 0.0
    applies: np.ndarray | bool = True
    multiplier: np.ndarray | float = 1.0


class HourlyProgramme:
    """The rules as arrays. The vector x holds the shared variables, each own series, and the links.

    `shared_columns` says, for each shared name, which place in x it stands for in each hour.
    `own` names the own series; the first costs `weight` in each hour, and the rest cost nothing.
    `shared_cost` is the cost of the shared variables, and `shared_rows` holds the constraints
    among them alone, each with a floor of zero. Of a run of hours in which no rule applies, only
    the last is kept, whose link the next hour needs.
    """

    def __init__(
        self,
        rules: Sequence[Rule],
        shared_columns: Mapping[str, np.ndarray | int],
        own: Sequence[str],
        weight: np.ndarray,
        shared_cost: np.ndarray,
        shared_rows: np.ndarray,
    ) -> None:
        has_rules = weight > 0
        for rule in rules:
            has_rules = has_rules | rule.applies
        kept = has_rules | np.append(has_rules[1:], False)

        def hourly(values: np.ndarray | float) -> np.ndarray:
            return np.broadcast_to(values, kept.shape)[kept]

        weight = hourly(weight)
        self.periods, self.shared, self.own = len(weight), len(shared_cost), len(own)
        self.weight, self.shared_rows = weight, shared_rows
        self.cost = np.concatenate([shared_cost, weight, np.zeros(self.own * self.periods)])

        # A slot is a name's number. `columns[slot, hour]` is that variable's place in x.
        # The slots whose place is the same in all hours come last, from `first_fixed` on.
        varying = [name for name, column in shared_columns.items() if np.ndim(column)]
        names = [*varying, *(name for name in shared_columns if name not in varying)]
        slots = {name: slot for slot, name in enumerate([*own, LINK, PREVIOUS_LINK, *names])}
        self.first_fixed = len(own) + 2 + len(varying)
        series = np.arange(self.shared, len(self.cost)).reshape(-1, self.periods)
        previous = np.append(series[-1, 0], series[-1, :-1])
        shared = [hourly(shared_columns[name]) for name in names]
        self.columns = np.vstack([series, previous, *shared]).astype(np.uint32)

        # `values[term[rule, slot]]` is a coefficient in each hour, and -1 marks an absent term.
        # Where a rule does not apply it reads 0 >= -1, so that all hours keep one shape.
        self.term = np.full((len(rules), len(slots)), -1)
        floors = np.empty((len(rules), self.periods))
        distinct: dict[bytes, int] = {}  # Equal terms share a row, which keeps them in the cache.
        for number, rule in enumerate(rules):
            floors[number] = hourly(np.where(rule.applies, rule.floor, -1))
            for name, coefficient in rule.terms.items():
                row = hourly(coefficient * rule.applies).astype(float).tobytes()
                self.term[number, slots[name]] = distinct.setdefault(row, len(distinct))
        self.values = np.array([np.frombuffer(row) for row in distinct])
        self.floor = np.append(floors, np.zeros(len(shared_rows)))
        guesses = [hourly(rule.multiplier) for rule in rules]
        self.multipliers = np.concatenate([*guesses, np.ones(len(shared_rows))])

    @cached_property
    def rows(self) -> sparse.csr_array:
        """G as a sparse matrix, for a general solver. Its rows are in the order of `floor`."""
        rule, slot = np.nonzero(self.term >= 0)
        row = rule[:, None] * self.periods + np.arange(self.periods)
        entries = self.values[self.term[rule, slot]].ravel()
        shape = (len(self.term) * self.periods, len(self.cost))
        hourly = sparse.coo_array((entries, (row.ravel(), self.columns[slot].ravel())), shape)
        among_shared = sparse.csr_array(self.shared_rows)
        among_shared.resize((len(self.shared_rows), len(self.cost)))
        rows = sparse.vstack([hourly, among_shared], format="csr")
        rows.eliminate_zeros()
        return rows
