"""Where the cost is the largest of some integer forms, the incumbent caps each of them.

To minimise z ≥ Σ p·x with a point of cost 144 in hand is to ask for Σ p·x ≤ 143. That is a knapsack
row, which propagation and cuts can use, and the row with z is not. It is one side of a split, and
the row with z closes the other.
"""

import math
from typing import NamedTuple

from gmpy2 import mpq

from icm_core.problem import Terms
from icm_exact.linear.feasibility import activity_step
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.incumbent import Incumbent
from icm_exact.search.state.inequalities import ZERO, Dual

MAX_COEFFICIENT = 10**6
"""Of a form. With larger ones its last unit is lost in the float LP's tolerances."""


class Bottleneck(NamedTuple):
    """The row `row` times `multiplier` proves cost · x ≥ constant + step · (form · x)."""

    row: int
    multiplier: mpq
    constant: mpq
    step: mpq
    form: Terms


def bottlenecks(domain: Domain, cost: Terms) -> list[Bottleneck]:
    """None, unless all but one of the cost's variables are fixed."""
    free = [term for term in cost if not domain.is_fixed(term[0])]
    if len(free) != 1:
        return []
    ((z, price),) = free
    fixed = sum([c * side.value for j, c in cost if j != z and (side := domain.lower[j])], ZERO)
    found = []
    for index in range(domain.n, len(domain.forms)):
        row = dict(domain.forms[index])
        if z not in row or len(row) < 3:
            continue
        multiplier = price / row.pop(z)
        side = domain.lower[index] if multiplier > 0 else domain.upper[index]
        rest = tuple([(j, -multiplier * a) for j, a in row.items()])
        if side is not None and (step := activity_step(rest, domain.integer)) is not None:
            form = tuple([(j, a / step) for j, a in rest])
            if all(abs(a) <= MAX_COEFFICIENT for _, a in form):
                constant = fixed + multiplier * side.value
                found.append(Bottleneck(index, multiplier, constant, step, form))
    return found


def cap(domain: Domain, best: Incumbent, found: list[Bottleneck]) -> None:
    """Add a row for each, for good. The domain's rows must not have moved since they were found."""
    if best.cutoff == math.inf:
        return
    for row, multiplier, constant, step, form in found:
        most = math.ceil((mpq(best.cutoff) - constant) / step) - 1
        if best.step is not None:
            most = math.floor((mpq(best.next_cost) - constant) / step)
        beyond = Dual(constant + step * (most + 1), {row: multiplier})
        domain.escape(domain.add_row(form), True, int(most), -step, beyond)
