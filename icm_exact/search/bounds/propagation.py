"""Bounds that follow from one row and the other variables' bounds, in exact arithmetic."""

import math
from collections import deque
from collections.abc import Iterable
from functools import cached_property, partial

from gmpy2 import mpq

from icm_core.deadline import Deadline
from icm_exact.linear.feasibility import activity_step
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.inequalities import (
    ONE,
    ZERO,
    Constraint,
    Rule,
    absurdity,
    rounded,
)

VISITS_PER_ROW = 6
"""Bounds can creep for ever, as with x ≥ y + 1 and y ≥ x + 1, so the work is capped."""
_GRID = 1 << 20


def find_crossed_sides(domain: Domain) -> None:
    for lower, upper in zip(domain.lower, domain.upper, strict=True):
        if lower is not None and upper is not None and lower.value > upper.value:
            domain.conflict = absurdity((lower, upper), (ONE, -ONE))


def round_sides(domain: Domain, indices: Iterable[int]) -> None:
    """Round the sides of those forms that are in integer variables alone."""
    for index in indices:
        if index < domain.n:
            step = ONE if domain.integer[index] else None
        else:
            step = activity_step(domain.forms[index], domain.integer)
        if step is not None:
            for constraint in (domain.lower[index], domain.upper[index]):
                if (
                    constraint is not None
                    and (better := rounded(constraint, step)) is not constraint
                ):
                    domain.tighten(index, better)
        if domain.conflict is not None:
            return


class Propagator:
    """Tightens the bounds of a domain's variables."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain

    @cached_property
    def rows_of(self) -> list[list[int]]:
        """The indices of the rows that each variable is in."""
        domain = self.domain
        rows: list[list[int]] = [[] for _ in range(domain.n)]
        for index in range(domain.n, len(domain.forms)):
            for j, _ in domain.forms[index]:
                rows[j].append(index)
        return rows

    def spread(self, rows: Iterable[int], deadline: Deadline, *, continuous: bool = False) -> None:
        """Use these rows, then those that their changes touch. Continuous ones on request."""
        domain = self.domain
        queue = deque(rows)
        waiting = set(queue)
        for _ in range(VISITS_PER_ROW * (len(domain.forms) - domain.n)):
            if not queue or domain.conflict is not None:
                return
            deadline.check()
            index = queue.popleft()
            waiting.remove(index)
            start = len(domain.trail)
            for constraint in (domain.lower[index], domain.upper[index]):
                if constraint is not None and domain.conflict is None:
                    self.use(constraint, continuous=continuous)
            for j, _, _ in domain.trail[start:]:
                fresh = [row for row in self.rows_of[j] if row not in waiting]
                queue += fresh
                waiting.update(fresh)

    def use(self, row: Constraint, *, continuous: bool = False) -> None:
        """Tighten what one side of one row allows."""
        domain = self.domain
        lower, upper, flip = domain.lower, domain.upper, row.upper
        # The bounds of the row's maximal activity, and its slack there.
        maximal = [upper[j] if (a > ZERO) != flip else lower[j] for j, a in row.terms]
        slack, missing = -row.value, None
        for place, ((_, a), constraint) in enumerate(zip(row.terms, maximal, strict=True)):
            if constraint is None:
                if missing is not None:
                    return
                missing = place
            elif constraint.value:
                slack += a * constraint.value
        if missing is not None:
            j, a = row.terms[missing]
            if continuous or domain.integer[j]:
                self._derive(row, maximal, missing, -slack / a)
            return
        room = -slack if flip else slack
        if room < 0:
            sign = -ONE if flip else ONE
            multipliers = [sign] + [-sign * a for _, a in row.terms]
            domain.conflict = absurdity([row, *filter(None, maximal)], multipliers)
            return
        for place, ((j, a), kind) in enumerate(zip(row.terms, maximal, strict=True)):
            if kind is not None and (continuous or domain.integer[j]):
                other = lower[j] if kind.upper else upper[j]
                if other is None or (
                    other.value != kind.value and abs(a * (kind.value - other.value)) > room
                ):
                    self._derive(row, maximal, place, kind.value - slack / a)

    def _derive(
        self, row: Constraint, maximal: list[Constraint | None], place: int, value: mpq
    ) -> None:
        """Record the bound `value` on the variable at `place`, if it is worth having."""
        domain = self.domain
        j, a = row.terms[place]
        is_upper = (a > 0) == row.upper
        outward = math.ceil if is_upper else math.floor
        if domain.integer[j]:
            value = mpq(math.floor(value) if is_upper else math.ceil(value))
        elif value.denominator > _GRID:
            value = mpq(outward(value * _GRID), _GRID)
        old = domain.upper[j] if is_upper else domain.lower[j]
        if old is not None:
            gain = old.value - value if is_upper else value - old.value
            if gain <= (0 if domain.integer[j] else max(abs(old.value), ONE) / 20):
                return
        rule = Rule.ROUNDED if domain.integer[j] else Rule.SUM
        explain = partial(_explain, row, maximal, place)
        domain.tighten(j, Constraint(domain.forms[j], is_upper, value, rule, explain=explain))


def _explain(
    row: Constraint, maximal: list[Constraint | None], place: int
) -> tuple[list[Constraint], list[mpq]]:
    """The row and the other variables' bounds, weighted so that only the one at `place` is left."""
    factor = -1 / row.terms[place][1]
    premises, multipliers = [row], [-factor]
    for k, ((_, a), constraint) in enumerate(zip(row.terms, maximal, strict=True)):
        if k != place and constraint is not None:
            premises.append(constraint)
            multipliers.append(a * factor)
    return premises, multipliers
