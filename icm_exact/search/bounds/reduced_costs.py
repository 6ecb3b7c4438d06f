"""Reduced-cost fixing: assume away the values at which a node's own multipliers would close it.

All the variables that cannot move at all share one split, on the sum of their distances from their
bounds. So the certificate needs one more leaf for them, and not one each.
"""

import math
from functools import partial

import numpy as np
from gmpy2 import mpq

from icm_exact.search.bounds.safe_bounds import Safe
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.incumbent import Incumbent
from icm_exact.search.state.inequalities import (
    ONE,
    ZERO,
    Constraint,
    Dual,
    Escape,
    Indices,
    Rule,
    exactly,
)

MAX_DISTANCES_IN_A_STEP = 16
"""A sum of more distances than this is halved before a single one is read from it."""


def pinned(domain: Domain, best: Incumbent, safe: Safe, integers: Indices) -> Indices:
    """The variables that seem unable to leave their bound."""
    slopes = np.abs(safe.reduced[integers]) - safe.error[integers]
    gap = max(best.bar - float(safe.dual.value), 0.0) + 1e-12 * abs(best.bar)
    return integers[(slopes > gap) & (domain.high[integers] > domain.low[integers])]


def fix(domain: Domain, best: Incumbent, safe: Safe, integers: Indices) -> None:
    """`safe` must have been computed in the domain as it is now."""
    if best.bar == math.inf or not len(indices := pinned(domain, best, safe, integers)):
        return
    slope = exactly(float((np.abs(safe.reduced[indices]) - safe.error[indices]).min()))
    if not best.closes(bound := exactly(safe.dual.value) + slope):
        return
    rising = (safe.reduced[indices] > 0).tolist()
    sides = [
        domain.lower[j] if up else domain.upper[j]
        for j, up in zip(indices.tolist(), rising, strict=True)
    ]
    group = _Distances(list(filter(None, sides)))
    for k, base in enumerate(group.bases):
        constraint = Constraint(base.terms, not base.upper, base.value, Rule.SUM)
        constraint.explain = partial(group.explain, k)
        if not k:
            constraint.escape = Escape(group.assumption, -slope, Dual(bound, safe.dual.multipliers))
        domain.tighten(base.terms[0][0], constraint)


def narrow(domain: Domain, best: Incumbent, safe: Safe, integers: Indices) -> None:
    """Shorten the ranges of the variables that can move a little, each by a split of its own."""
    if best.bar == math.inf:
        return
    gap = max(best.bar - float(safe.dual.value), 0.0)
    slopes = np.abs(safe.reduced[integers]) - safe.error[integers]
    widths = np.minimum(domain.high[integers] - domain.low[integers], 1e9)
    for k in (slopes * widths > gap).nonzero()[0].tolist():
        index, slope = int(integers[k]), float(slopes[k])
        rising = bool(safe.reduced[index] > 0)
        base = domain.lower[index] if rising else domain.upper[index]
        if base is None:
            continue
        sign = 1 if rising else -1
        last = int(base.value) + sign * math.floor(gap / slope)
        bound = exactly(safe.dual.value) + exactly(slope) * sign * (last + sign - base.value)
        if best.closes(bound) and domain.splits(index, last if rising else last - 1):
            beyond = Dual(bound, safe.dual.multipliers)
            domain.escape(index, rising, last, -sign * exactly(slope), beyond)


class _Distances:
    """The assumption that the distances from these integral bounds add up to 0, and its parts."""

    def __init__(self, bases: list[Constraint]) -> None:
        self.bases = bases
        self.assumption = self._sum(0, len(bases), Rule.ASSUMED)
        self._parts: dict[tuple[int, int], Constraint] = {}

    def _sum(self, start: int, end: int, rule: Rule) -> Constraint:
        bases = self.bases[start:end]
        terms = tuple([(base.terms[0][0], -ONE if base.upper else ONE) for base in bases])
        value = sum([-base.value if base.upper else base.value for base in bases], ZERO)
        return Constraint(terms, True, value, rule)

    def explain(self, k: int) -> tuple[list[Constraint], list[mpq]]:
        """Why the k-th variable is at its bound."""
        constraint, start, end = self.assumption, 0, len(self.bases)
        while end - start > MAX_DISTANCES_IN_A_STEP:
            middle = (start + end) // 2
            half = (start, middle) if k < middle else (middle, end)
            if (part := self._parts.get(half)) is None:
                part = self._parts[half] = self._sum(*half, Rule.SUM)
                others = self.bases[start : half[0]] + self.bases[half[1] : end]
                part.premises, part.multipliers = _less(constraint, others, ONE)
            constraint, (start, end) = part, half
        others = self.bases[start:k] + self.bases[k + 1 : end]
        return _less(constraint, others, -ONE if self.bases[k].upper else ONE)


def _less(
    total: Constraint, bases: list[Constraint], sign: mpq
) -> tuple[list[Constraint], list[mpq]]:
    return [total, *bases], [sign, *[sign if base.upper else -sign for base in bases]]
