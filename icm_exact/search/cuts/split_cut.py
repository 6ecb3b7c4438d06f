"""Mixed-integer rounding, proved case by case over one split so that VIPR can state it.

Multipliers on rows give an identity Σ g·s = 0 among the variables and rows s. Taking an integer p
out of the g of each integral s leaves P + Σ r·s = 0, with P an integer form. A cut is what follows
both from P ≤ β and from P ≥ β + 1: Gomory's formula, in rationals. A certificate derives it in
each case.
"""

import math
from collections.abc import Mapping, Sequence

from gmpy2 import mpq

from icm_core.errors import SoundnessError
from icm_core.problem import Terms
from icm_exact.linear.feasibility import activity_step
from icm_exact.linear.vectors import common_divisor
from icm_exact.search.state.box import Box, Parts
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.inequalities import (
    ONE,
    ZERO,
    Constraint,
    Rule,
    rounded,
)

BITS = 24
"""A cut's coefficients are at most this many bits apart."""
EXACT_BITS = 64
"""A cut this short is not rounded at all, since a bound that just misses the optimum is dear."""


def split_cut(
    domain: Domain,
    box: Box,
    multipliers: Mapping[int, mpq],
    integral: Sequence[bool],
    upper: Sequence[bool],
) -> Constraint | None:
    """The cut from weighted rows, with each index measured from the side that `upper` names."""
    identity = domain.expand(multipliers)
    identity.update({index: -multiplier for index, multiplier in multipliers.items()})
    lows, highs, n = domain.lower, domain.upper, domain.n
    sides = [(k, g, highs[k] if upper[k] else lows[k]) for k, g in identity.items() if g]
    f0 = -sum([g * side.value for _, g, side in sides if side and side.value], ZERO) % 1
    if not f0:
        return None
    f1, minus_f0, beta = 1 - f0, -f0, ZERO
    value = f0 * f1
    taken, cut, rows = {}, {}, []
    for k, r, side in sides:
        falling = side is not None and side.upper
        if integral[k] and (p := (r + (f0 if falling else f1)) // ONE):
            taken[k] = mpq(p)
            r -= p
        if not r:
            continue
        if side is None:
            return None
        c = ZERO
        if not domain.is_fixed(k):
            c = cut[k] = r * (f1 if (r > ZERO) != falling else minus_f0)
        if side.value:
            beta -= r * side.value
            value += c * side.value
        if k >= n:
            rows.append((lows[k], highs[k], c, r))
    split = _terms(domain.expand(taken))
    if not split or beta % 1 != f0:
        return None
    if any(a.denominator != 1 or not domain.integer[j] for j, a in split):
        raise SoundnessError("a cut's split is not an integer form")
    scale, terms, changes = _shorten(domain, domain.expand(cut))
    value *= scale
    for j, change in changes:
        if (bound := lows[j] if change > 0 else highs[j]) is None:
            return None
        value += change * bound.value
    if not terms:
        return None

    def cases() -> list[tuple[Constraint, Parts]]:
        below = Constraint(split, True, beta - f0, Rule.ASSUMED)
        found: list[tuple[Constraint, Parts]] = []
        for assumption, multiplier in ((below, -f1), (below.opposite(), f0)):
            parts = [(assumption, scale * multiplier)]
            for low, high, c, r in rows:
                w = scale * (c + multiplier * r)
                if side := low if w > 0 else high:
                    parts.append((side, w))
            found.append((assumption, parts))
        return found

    if (step := activity_step(terms, domain.integer)) is not None:
        return rounded(box.by_cases(terms, value, cases), step)
    if value.denominator >> 2 * EXACT_BITS:
        value = mpq(math.floor(value * 2**40), 2**40)
    return box.by_cases(terms, value, cases)


def _terms(entries: Mapping[int, mpq]) -> Terms:
    return tuple(sorted([term for term in entries.items() if term[1]]))


def _shorten(domain: Domain, entries: Mapping[int, mpq]) -> tuple[mpq, Terms, Terms]:
    """A positive scale, short coefficients near the scaled ones, and what was added to each."""
    terms = _terms(entries)
    fixed = [term for term in terms if domain.is_fixed(term[0])]
    if fixed:
        terms = tuple([term for term in terms if not domain.is_fixed(term[0])])
    if not terms:
        return ONE, (), ()
    sizes = [abs(a) for _, a in terms]
    largest = max(sizes)
    step = common_divisor(sizes)
    changes = []
    if largest <= step * 2**14 or (
        largest <= step * 2**EXACT_BITS and min(sizes) * 2**BITS >= largest
    ):
        if largest > step * 2**14:
            step *= 2 ** int(largest / step).bit_length()  # sums of dyadic rows stay short
        scale = 1 / step
        terms = tuple([(j, a * scale) for j, a in terms])
    else:
        scale, short = 1 / largest, {}
        for j, a in terms:
            lower, upper = domain.lower[j], domain.upper[j]
            near = round if lower and upper else math.ceil if lower else math.floor
            a *= scale
            short[j] = mpq(near(a * 2**BITS), 2**BITS)
            if short[j] != a:
                changes.append((j, short[j] - a))
        terms = _terms(short)
    return scale, terms, (*changes, *[(j, -a * scale) for j, a in fixed])
