"""The loops over the hours that `normal_equations` runs, compiled by Numba.

The arrays `term`, `values` and `columns` are those of an `HourlyProgramme`. A `fixed` slot is the
same variable in all hours, and `meet` says which pairs of slots have an entry in G'DG. The inner
loop runs over the hours wherever it can, so that the processor handles several hours at once.
"""

import numpy as np

from flexbid.compiled import compiled

_NEGLIGIBLE = 1e-100  # Smaller numbers decay into subnormal ones, on which processors are slow.
_BATCH = 256


@compiled
def multiply(
    term: np.ndarray,
    values: np.ndarray,
    columns: np.ndarray,
    fixed: np.ndarray,
    x: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write Gx to `out`, which is rules by hours."""
    hours = columns.shape[1]
    out[:] = 0.0
    variable = np.empty(hours)
    for slot in range(len(columns)):
        _gather(x, columns[slot], fixed[slot], variable)
        for rule in range(len(term)):
            entry = term[rule, slot]
            if entry >= 0:
                for hour in range(hours):
                    out[rule, hour] += values[entry, hour] * variable[hour]


@compiled
def multiply_transposed(
    term: np.ndarray,
    values: np.ndarray,
    columns: np.ndarray,
    fixed: np.ndarray,
    y: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add G'y to `out`. `y` is rules by hours."""
    hours = columns.shape[1]
    total = np.empty(hours)
    for slot in range(len(columns)):
        total[:] = 0.0
        for rule in range(len(term)):
            entry = term[rule, slot]
            if entry >= 0:
                for hour in range(hours):
                    total[hour] += values[entry, hour] * y[rule, hour]
        _scatter(total, columns[slot], fixed[slot], out)


@compiled
def _gather(x: np.ndarray, places: np.ndarray, fixed: bool, out: np.ndarray) -> None:
    if fixed:
        out[:] = x[places[0]]
    else:
        for hour in range(len(out)):
            out[hour] = x[places[hour]]


@compiled
def _scatter(values: np.ndarray, places: np.ndarray, fixed: bool, out: np.ndarray) -> None:
    if fixed:
        out[places[0]] += _sum(values)
    else:
        for hour in range(len(values)):
            out[places[hour]] += values[hour]


@compiled
def _sum(values: np.ndarray) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


@compiled
def eliminate_own(
    term: np.ndarray,
    values: np.ndarray,
    columns: np.ndarray,
    meet: np.ndarray,
    first_fixed: int,
    scaling: np.ndarray,
    damping: float,
    factor: np.ndarray,
    corner: np.ndarray,
) -> bool:
    """Form each hour's small block of G'DG, and eliminate the hour's own variables from it.

    `factor[slot, other, hour]` receives the Cholesky rows of the own slots, and what is left of
    the rows of the two links. What is left among the shared slots is added to `corner`, of which
    the caller adds the transpose. The slots from `first_fixed` on are fixed, and pairs of two
    of them are left to the caller. Returns False if a pivot is not positive.
    """
    own, (slots, hours) = len(factor) - 2, columns.shape
    cell, inverse_root = np.empty(hours), np.empty(hours)
    for slot in range(slots):
        for other in range(slot, slots):
            if not meet[slot, other] or first_fixed <= slot < other:
                continue
            cell[:] = 0.0
            for rule in range(len(term)):
                first, second = term[rule, slot], term[rule, other]
                if first >= 0 and second >= 0:
                    for hour in range(hours):
                        cell[hour] += (
                            values[first, hour] * scaling[rule, hour] * values[second, hour]
                        )
            if other == slot:
                for hour in range(hours):
                    cell[hour] += damping * (cell[hour] + (slot <= own))
            for done in range(min(slot, own)):
                if meet[done, slot] and meet[done, other]:
                    for hour in range(hours):
                        cell[hour] -= factor[done, slot, hour] * factor[done, other, hour]

            if slot < own:
                if other == slot:
                    for hour in range(hours):
                        inverse_root[hour] = 1 / np.sqrt(cell[hour])
                    if not _sum(inverse_root) < np.inf:
                        return False
                for hour in range(hours):
                    factor[slot, other, hour] = cell[hour] * inverse_root[hour]
            elif slot < own + 2:
                for hour in range(hours):
                    factor[slot, other, hour] = cell[hour]
            else:
                share = 0.5 if other == slot else 1.0  # The transpose doubles the diagonal.
                if slot >= first_fixed:
                    corner[columns[slot, 0], columns[slot, 0]] += share * _sum(cell)
                else:
                    for hour in range(hours):
                        corner[columns[slot, hour], columns[other, hour]] += share * cell[hour]
    return True


@compiled
def factorise_chain(factor: np.ndarray, chain: np.ndarray) -> bool:
    """Factorise the links' tridiagonal matrix, from the first hour to the last.

    `chain[0]` receives the inverse of its Cholesky factor's diagonal, and `chain[1]` the entries
    below that diagonal. Returns False if a pivot is not positive.
    """
    link, previous, hours = len(factor) - 2, len(factor) - 1, factor.shape[2]
    for hour in range(hours):
        below = factor[link, previous, hour] * chain[0, hour - 1] if hour else 0.0
        pivot = factor[link, link, hour] - below * below
        if hour + 1 < hours:  # The next hour knows this link as its previous one.
            pivot += factor[previous, previous, hour + 1]
        if not pivot > 0:
            return False
        chain[0, hour], chain[1, hour] = 1 / np.sqrt(pivot), below
    return True


@compiled
def fill_border(
    columns: np.ndarray,
    meet: np.ndarray,
    factor: np.ndarray,
    chain: np.ndarray,
    first: int,
    carried: np.ndarray,
    border: np.ndarray,
) -> None:
    """Write the Cholesky factor's rows for the shared variables, for the hours from `first` on.

    `border` is hours by shared variables. `carried` holds the row before, and receives the last.
    """
    link, previous, (slots, hours) = len(factor) - 2, len(factor) - 1, columns.shape
    border[:] = 0.0
    for slot in range(previous + 1, slots):
        for ahead in range(2):  # A link's own hour, and then the next, in which it is the previous.
            if meet[link + ahead, slot]:
                places = columns[slot, first + ahead :]
                entries = factor[link + ahead, slot, first + ahead :]
                for row in range(min(len(border), hours - first - ahead)):
                    border[row, places[row]] += entries[row]
    for row in range(len(border)):
        inverse_root, below = chain[0, first + row], chain[1, first + row]
        for column in range(len(carried)):
            entry = (border[row, column] - below * carried[column]) * inverse_root
            carried[column] = border[row, column] = entry if abs(entry) > _NEGLIGIBLE else 0.0


@compiled
def _solve_chain(chain: np.ndarray, links: np.ndarray) -> None:
    """Solve the links' tridiagonal system in place."""
    carried = 0.0
    for hour in range(len(links)):
        links[hour] = carried = (links[hour] - chain[1, hour] * carried) * chain[0, hour]
    carried = 0.0
    for hour in range(len(links) - 1, -1, -1):
        links[hour] = (links[hour] - carried) * chain[0, hour]
        carried = chain[1, hour] * links[hour]


@compiled
def substitute_forward(
    columns: np.ndarray,
    fixed: np.ndarray,
    meet: np.ndarray,
    factor: np.ndarray,
    chain: np.ndarray,
    x: np.ndarray,
) -> None:
    """Eliminate the own variables and the links from the right-hand side `x`, in place."""
    own, (slots, hours) = len(factor) - 2, columns.shape
    cell = np.empty(hours)
    solved = np.zeros(hours + 1)  # The links if all shared variables were zero, after a first 0.
    for slot in range(slots):
        if slot == own + 2:
            _gather(x, columns[own], False, solved[1:])
            _solve_chain(chain, solved[1:])
        cell[:] = 0.0
        for done in range(min(slot, own) if slot < own + 2 else own + 2):
            if meet[done, slot]:
                series = x[columns[done, 0] :] if done < own else solved[own + 1 - done :]
                for hour in range(hours):
                    cell[hour] -= factor[done, slot, hour] * series[hour]
        if slot < own:
            series = x[columns[slot, 0] :]
            for hour in range(hours):
                series[hour] = (series[hour] + cell[hour]) / factor[slot, slot, hour]
        else:
            _scatter(cell, columns[slot], fixed[slot], x)


@compiled
def substitute_back(
    columns: np.ndarray,
    fixed: np.ndarray,
    meet: np.ndarray,
    factor: np.ndarray,
    chain: np.ndarray,
    x: np.ndarray,
) -> None:
    """With the shared variables known, find the links and then the own variables, in place."""
    own, (slots, hours) = len(factor) - 2, columns.shape
    known = np.empty(hours)
    for slot in range(slots - 1, -1, -1):
        if slot == own + 1:
            _solve_chain(chain, x[columns[own, 0] :])
        if slot < own:
            series = x[columns[slot, 0] :]
            for hour in range(hours):
                series[hour] /= factor[slot, slot, hour]
        _gather(x, columns[slot], fixed[slot], known)
        for earlier in range(min(slot, own) if slot < own + 2 else own + 2):
            if meet[earlier, slot]:
                first = int(earlier == own + 1)  # The first hour has no previous link.
                series, entries = x[columns[earlier, 0] :], factor[earlier, slot, first:]
                values = known[first:]
                for hour in range(len(values)):
                    series[hour] -= entries[hour] * values[hour]


@compiled
def complete_step(
    slack: np.ndarray,
    dual: np.ndarray,
    scaling: np.ndarray,
    residual: np.ndarray,
    pull: np.ndarray,
    slack_step: np.ndarray,
    dual_step: np.ndarray,
) -> tuple[float, float, float]:
    """Turn G dx, given in `slack_step`, into the steps of the slacks and of the duals.

    Returns the largest shares of the two steps, at most 1, that keep slacks and duals positive,
    and by how much those shares would change the sum of slack times dual.
    """
    reach = dual_reach = 1.0
    by_slack = by_dual = by_both = 0.0
    for start in range(0, len(slack), _BATCH):
        rows = slice(start, start + _BATCH)
        s, y, ds, dy = slack[rows], dual[rows], slack_step[rows], dual_step[rows]
        diagonal, missing, pulled = scaling[rows], residual[rows], pull[rows]
        for row in range(len(s)):
            dy[row] = pulled[row] - y[row] - diagonal[row] * ds[row]
            ds[row] += missing[row]
            by_slack += ds[row] * y[row]
            by_dual += s[row] * dy[row]
            by_both += ds[row] * dy[row]
        reach, dual_reach = _reach(s, ds, reach), _reach(y, dy, dual_reach)
    return reach, dual_reach, reach * by_slack + dual_reach * (by_dual + reach * by_both)


@compiled
def _reach(positive: np.ndarray, step: np.ndarray, share: float) -> float:
    # Counting is fast, and few batches hold an entry that shortens the step.
    blocking = 0
    for row in range(len(step)):
        blocking += positive[row] + share * step[row] < 0
    for row in range(len(step) if blocking else 0):
        if positive[row] + share * step[row] < 0:
            share = -positive[row] / step[row]
    return share


@compiled
def correct(
    slack: np.ndarray,
    slack_step: np.ndarray,
    dual_step: np.ndarray,
    emphasis: np.ndarray,
    centre: float,
    pull: np.ndarray,
) -> None:
    """Add Mehrotra's correction of the duals' step to `pull`."""
    for row in range(len(slack)):
        pull[row] += (centre * emphasis[row] - slack_step[row] * dual_step[row]) / slack[row]


@compiled
def advance(
    slack: np.ndarray,
    dual: np.ndarray,
    scaling: np.ndarray,
    residual: np.ndarray,
    pull: np.ndarray,
    slack_step: np.ndarray,
    dual_step: np.ndarray,
    share: float,
    dual_share: float,
) -> float:
    """Take these shares of the two steps, and return the new sum of slack times dual.

    It also sets the diagonal D and the next predictor's `pull`: its right-hand side is G'pull - c.
    """
    complementarity = 0.0
    for row in range(len(slack)):
        s, y = slack[row] + share * slack_step[row], dual[row] + dual_share * dual_step[row]
        missing = residual[row] * (1 - share)
        slack[row], dual[row], residual[row] = s, y, missing
        scaling[row], pull[row] = y / s, -(y / s) * missing
        complementarity += s * y
    return complementarity
