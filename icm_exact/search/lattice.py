"""What to split on when integer variables are unbounded, so that the search still ends.

Let C be the cone of directions in which the domain goes on for ever. The integer forms that vanish
on C are bounded, so splitting on a basis of them is finite. Once they are all whole at a point,
the point plus C holds a mixed-integer point.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat
from gmpy2 import lcm, mpq, mpz

from icm_core.deadline import Deadline
from icm_core.errors import SoundnessError
from icm_core.inequalities import Inequality
from icm_core.problem import Terms
from icm_exact.lp import Optimal, maximise
from icm_exact.search.domain import Domain
from icm_exact.search.facts import ONE, ZERO
from icm_exact.search.goal import Point, activity


@dataclass(frozen=True)
class Lattice:
    """`bounded` and `loose` together are a unimodular change of the variables in `drifting`."""

    drifting: frozenset[int]
    """The integer variables that change along some direction of C."""
    bounded: Sequence[Terms]
    loose: Sequence[Terms]
    moves: Sequence[Sequence[mpq]]
    """Directions in the span of C; the k-th adds 1 to the k-th loose form and 0 to the others."""
    inward: Point
    """A direction inside C, whole in the integer variables."""

    def settle(self, point: Point, domain: Domain) -> Point:
        """A mixed-integer point in point + C, given that the bounded forms are whole there."""
        moved = list(point)
        for form, move in zip(self.loose, self.moves, strict=True):
            value = activity(form, point)
            shift = round(value) - value
            moved = [x + shift * d for x, d in zip(moved, move, strict=True)]
        steps = mpz(0)
        for terms, lower, upper in zip(domain.forms, domain.lower, domain.upper, strict=True):
            rate = activity(terms, self.inward)
            if rate and (side := lower if rate > 0 else upper) is not None:
                steps = max(steps, math.ceil((side.value - activity(terms, moved)) / rate))
        return tuple([x + steps * d for x, d in zip(moved, self.inward, strict=True)])


def whole_direction(direction: Sequence[mpq], integer: Sequence[bool]) -> Point:
    """A positive multiple that is whole in the integer variables."""
    factor = lcm(1, *[d.denominator for d, whole in zip(direction, integer, strict=True) if whole])
    return tuple([d * factor for d in direction])


def analyse(domain: Domain, level: Terms, deadline: Deadline) -> Lattice | None:
    """The lattice of the domain cut by level · x ≤ a constant; `None` if no integer drifts."""
    free = [j for j in range(domain.n) if domain.lower[j] is None or domain.upper[j] is None]
    if not any(domain.integer[j] for j in free):
        return None
    inward, flat = _inside(_cone(domain, level, free), len(free), deadline)
    span = _kernel(flat, len(free))
    places = [p for p, j in enumerate(free) if domain.integer[j] and any(v[p] for v in span)]
    if not places:
        return None
    deadline.check()
    hermite, change = fmpz_mat([[v[p] for v in span] for p in places]).hnf(True)
    rank, forms = hermite.rank(), change.tolist()
    bounded = fmpz_mat(forms[rank:]).lll().tolist() if forms[rank:] else []
    top = fmpq_mat(fmpz_mat(hermite.tolist()[:rank]))
    moves = (top * top.transpose()).solve(top) * fmpq_mat(fmpz_mat(span))

    def terms(form: Sequence[fmpz]) -> Terms:
        return tuple([(free[p], _mpq(a)) for p, a in zip(places, form, strict=True) if a])

    def full(direction: Sequence[mpq]) -> Point:
        entries = dict(zip(free, direction, strict=True))
        return tuple([entries.get(j, ZERO) for j in range(domain.n)])

    return Lattice(
        frozenset(free[p] for p in places),
        [terms(form) for form in bounded],
        [terms(form) for form in forms[:rank]],
        [full([_mpq(d) for d in move]) for move in moves.tolist()],
        whole_direction(full(inward), domain.integer),
    )


def _mpq(value: fmpz | fmpq) -> mpq:
    exact = fmpq(value)
    return mpq(int(exact.p), int(exact.q))


def _cone(domain: Domain, level: Terms, free: Sequence[int]) -> list[Inequality]:
    """C, over the variables that lack a bound."""
    place = {j: p for p, j in enumerate(free)}
    sides = zip(domain.forms, domain.lower, domain.upper, strict=True)
    rows = []
    for form, below, above in [
        (level, False, True),
        *[(form, lower is not None, upper is not None) for form, lower, upper in sides],
    ]:
        terms = tuple([(place[j], a if below else -a) for j, a in form if j in place])
        if terms and (below or above):
            rows.append(Inequality("", terms, ZERO, equality=below and above))
    return rows


def _inside(cone: Sequence[Inequality], n: int, deadline: Deadline) -> tuple[Point, list[Terms]]:
    """A direction in the cone's relative interior, and the rows that are zero on all of it."""
    inward = (ZERO,) * n
    while True:
        flat = [row for row in cone if not activity(row.terms, inward)]
        total = [ZERO] * n
        for row in flat:
            if not row.equality:
                for j, a in row.terms:
                    total[j] += a
        cap = Inequality("", tuple([(j, -a) for j, a in enumerate(total) if a]), -ONE)
        if not cap.terms:
            return inward, [row.terms for row in flat]
        outcome = maximise([*cone, cap], total, deadline=deadline)
        if not isinstance(outcome, Optimal):
            raise SoundnessError("a capped cone has no highest point")
        if not outcome.value:
            return inward, [row.terms for row in flat]
        step = whole_direction(outcome.point, [True] * n)
        inward = tuple([u + v for u, v in zip(inward, step, strict=True)])


def _kernel(rows: Sequence[Terms], n: int) -> list[list[int]]:
    """Integer vectors that span the directions on which all the rows are zero."""
    pinned = {terms[0][0] for terms in rows if len(terms) == 1}
    columns = [j for j in range(n) if j not in pinned]
    place = {j: p for p, j in enumerate(columns)}
    rows = [terms for terms in rows if any(j in place for j, _ in terms)]
    matrix = fmpz_mat(len(rows) + 1, len(columns))
    for i, terms in enumerate(rows):
        factor = lcm(1, *[a.denominator for _, a in terms])
        for j, a in terms:
            if j in place:
                matrix[i, place[j]] = int(a * factor)
    basis, nullity = matrix.nullspace()
    return [
        [int(basis[place[j], k]) if j in place else 0 for j in range(n)] for k in range(nullity)
    ]
