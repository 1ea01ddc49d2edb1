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
def eliminate_chain(
    columns: np.ndarray, factor: np.ndarray, chain: np.ndarray, border: np.ndarray
) -> bool:
    """Factorise the links' tridiagonal matrix, from the first hour to the last.

    `chain[0]` receives the inverse of its Cholesky factor's diagonal, and `chain[1]` the entries
    below that diagonal. `border`, hours by shared variables, receives the factor's rows for the
    shared variables. Returns False if a pivot is not positive.
    """
    link, previous, (slots, hours) = len(factor) - 2, len(factor) - 1, columns.shape
    row = np.zeros(border.shape[1])
    for hour in range(hours):
        below = factor[link, previous, hour] * chain[0, hour - 1] if hour else 0.0
        pivot = factor[link, link, hour] - below * below
        for column in range(len(row)):
            row[column] *= -below
        for slot in range(previous + 1, slots):
            row[columns[slot, hour]] += factor[link, slot, hour]
        if hour + 1 < hours:  # The next hour knows this link as its previous one.
            pivot += factor[previous, previous, hour + 1]
            for slot in range(previous + 1, slots):
                row[columns[slot, hour + 1]] += factor[previous, slot, hour + 1]
        if not pivot > 0:
            return False
        inverse_root = 1 / np.sqrt(pivot)
        chain[0, hour], chain[1, hour] = inverse_root, below
        for column in range(len(row)):
            scaled = row[column] * inverse_root
            row[column] = border[hour, column] = scaled if abs(scaled) > _NEGLIGIBLE else 0.0
    return True


@compiled
def substitute_forward(
    columns: np.ndarray,
    fixed: np.ndarray,
    meet: np.ndarray,
    factor: np.ndarray,
    chain: np.ndarray,
    x: np.ndarray,
) -> None:
    """Apply both eliminations to the right-hand side `x` in place, but for the border's part."""
    own, (slots, hours) = len(factor) - 2, columns.shape
    cell = np.empty(hours)
    for slot in range(slots):
        cell[:] = 0.0
        for done in range(min(slot, own)):
            if meet[done, slot]:
                series = x[columns[done, 0] :]
                for hour in range(hours):
                    cell[hour] -= factor[done, slot, hour] * series[hour]
        if slot < own:
            series = x[columns[slot, 0] :]
            for hour in range(hours):
                series[hour] = (series[hour] + cell[hour]) / factor[slot, slot, hour]
        else:
            _scatter(cell, columns[slot], fixed[slot], x)
    links, last = x[columns[own, 0] :], 0.0
    for hour in range(hours):
        links[hour] = last = (links[hour] - chain[1, hour] * last) * chain[0, hour]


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
    links, carried = x[columns[own, 0] :], 0.0
    for hour in range(hours - 1, -1, -1):
        links[hour] = (links[hour] - carried) * chain[0, hour]
        carried = chain[1, hour] * links[hour]
    known = np.empty(hours)
    for slot in range(slots - 1, -1, -1):
        if slot < own:
            series = x[columns[slot, 0] :]
            for hour in range(hours):
                series[hour] /= factor[slot, slot, hour]
        _gather(x, columns[slot], fixed[slot], known)
        for earlier in range(min(slot, own)):
            if meet[earlier, slot]:
                series = x[columns[earlier, 0] :]
                for hour in range(hours):
                    series[hour] -= factor[earlier, slot, hour] * known[hour]


@compiled
def complete_step(
    slack: np.ndarray,
    dual: np.ndarray,
    scaling: np.ndarray,
    residual: np.ndarray,
    correction: np.ndarray,
    slack_step: np.ndarray,
    dual_step: np.ndarray,
) -> tuple[float, float]:
    """Turn G dx, given in `slack_step`, into the steps of the slacks and of the duals.

    Returns the largest shares of the two steps, at most 1, that keep slacks and duals positive.
    """
    for row in range(len(slack)):
        slack_step[row] += residual[row]
        dual_step[row] = correction[row] - dual[row] - scaling[row] * slack_step[row]
    return _reach(slack, slack_step), _reach(dual, dual_step)


@compiled
def _reach(positive: np.ndarray, step: np.ndarray) -> float:
    share = 1.0
    for start in range(0, len(step), _BATCH):
        # Counting is fast, and few batches hold an entry that shortens the step.
        values, changes, blocking = positive[start : start + _BATCH], step[start:], 0
        for row in range(len(values)):
            blocking += values[row] + share * changes[row] < 0
        for row in range(len(values) if blocking else 0):
            if values[row] + share * changes[row] < 0:
                share = -values[row] / changes[row]
    return share


@compiled
def correct(
    slack: np.ndarray,
    slack_step: np.ndarray,
    dual_step: np.ndarray,
    emphasis: np.ndarray,
    centre: float,
    correction: np.ndarray,
    pull: np.ndarray,
) -> None:
    """Find Mehrotra's correction to the duals' step, and add it to `pull`."""
    for row in range(len(slack)):
        correction[row] = (centre * emphasis[row] - slack_step[row] * dual_step[row]) / slack[row]
        pull[row] += correction[row]


@compiled
def predict(
    slack: np.ndarray,
    dual: np.ndarray,
    residual: np.ndarray,
    scaling: np.ndarray,
    correction: np.ndarray,
    pull: np.ndarray,
) -> None:
    """Set the diagonal D, and the predictor's `pull`: its right-hand side is G'pull - c."""
    for row in range(len(slack)):
        scaling[row] = dual[row] / slack[row]
        pull[row], correction[row] = -scaling[row] * residual[row], 0.0
