"""Integer forms that can be far better to split on than any single variable.

They are only offered as candidates, beside the variables. Any integer form gives a sound split.
"""

from collections.abc import Collection

from flint import fmpq_mat, fmpz_mat
from gmpy2 import mpq

from icm_core.deadline import Deadline
from icm_core.problem import Terms
from icm_exact.linear.feasibility import activity_step
from icm_exact.linear.pacing import reduction_seconds
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.inequalities import ONE

LATTICE_VARIABLES = 40


def equal_cost_totals(cost: Terms, indices: Collection[int]) -> list[Terms]:
    """Sums of integer variables that cost the same.

    A relaxation often dodges a split on one of them by moving the fraction to another. It cannot
    dodge a split on their sum. The whole objective is left out: its bound is rounded anyway.
    """
    classes: dict[mpq, list[int]] = {}
    for j, c in cost:
        if j in indices:
            classes.setdefault(c, []).append(j)
    return [tuple([(j, ONE) for j in js]) for js in classes.values() if 3 <= len(js) < len(cost)]


def equation_coordinates(
    domain: Domain, indices: Collection[int], deadline: Deadline
) -> list[Terms]:
    """Coordinates in a reduced basis of the integral solutions of equations in general integers.

    On 1001 x − 1000 y = 7, splits on x and y creep along the line, and one on x − y ends it
    (Aardal, Hurkens and Lenstra, 2000).
    """
    equations = []
    for index in range(domain.n, len(domain.forms)):
        terms = domain.forms[index]
        if domain.is_fixed(index) and all(j in indices for j, _ in terms):
            step = activity_step(terms, domain.integer) or ONE
            general = [j for j, _ in terms if domain.high[j] - domain.low[j] > 1]
            if len(general) > 1 and any(abs(a) > step for _, a in terms):
                equations.append({j: int(a / step) for j, a in terms})
    columns = sorted({j for equation in equations for j in equation})
    if not 0 < len(columns) <= LATTICE_VARIABLES:
        return []
    # Heavy weights on the equations make the reduction put their kernel first.
    k = len(columns)
    weight = max(abs(a) for equation in equations for a in equation.values()) << 40
    each = reduction_seconds(k, k + len(equations), 2 * weight.bit_length())
    if min(k, len(equations)) * each > deadline.remaining:
        return []
    rows = [
        [int(i == j) for i in columns] + [weight * equation.get(j, 0) for equation in equations]
        for j in columns
    ]
    basis = fmpz_mat([row[:k] for row in fmpz_mat(rows).lll().tolist()])
    forms = [
        tuple([(j, mpq(int(a.p))) for j, a in zip(columns, form, strict=True) if a])
        for form in fmpq_mat(basis).transpose().inv().tolist()
    ]
    return [form for form in forms if len(form) > 1]
