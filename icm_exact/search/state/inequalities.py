"""Derived inequalities and dual bounds, each with its reason, to be written out if it is used."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import starmap
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from icm_core.problem import Terms

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Value = mpq | float
"""An exact number, where a float means that very double, or an infinity."""

ZERO, ONE = mpq(0), mpq(1)
UNWRITTEN = -1


class Rule(StrEnum):
    """Why a constraint holds. All but the first two are VIPR's words."""

    GIVEN = "con"
    INHERITED = "outer"
    """A sum of constraints of the domain that this one is a smaller copy of."""
    ASSUMED = "asm"
    SUM = "lin"
    ROUNDED = "rnd"
    CASES = "uns"


class Dual(NamedTuple):
    """Multipliers on the rows that prove cost · x ≥ value, in one domain and in all inside it.

    A positive multiplier uses a row's lower side and a negative one its upper side. What the rows
    leave of the cost falls on the variables' bounds. With an infinite value the cost is taken as
    zero, and the multipliers prove that the domain is empty.
    """

    value: Value
    multipliers: Mapping[int, mpq] | Floats
    """Exact multipliers by index, or doubles for the rows in order."""


NO_BOUND = Dual(-math.inf, {})


class Escape(NamedTuple):
    """An assumption whose opposite the tree never visits, and why that holds no better point."""

    assumption: "Constraint"
    multiplier: mpq
    """The opposite joins the dual's multipliers with minus this multiplier."""
    dual: Dual


@dataclass(slots=True, eq=False)
class Constraint:
    """terms · x ≤ value if `upper`, else ≥ value."""

    terms: Terms
    upper: bool
    value: mpq
    rule: Rule
    premises: Sequence["Constraint"] = ()
    """What is added up; for `CASES`, each case's conclusion and then its assumption."""
    multipliers: Sequence[mpq] = ()
    explain: Callable[[], tuple[list["Constraint"], list[mpq]]] | None = None
    """Gives the premises and multipliers on demand, as most propagated bounds are never written."""
    escape: Escape | None = None
    """Set on the first constraint that rests on such an assumption."""
    line: int = UNWRITTEN
    """Its index in the certificate."""
    double: float | None = field(default=None, init=False)
    """What a domain's arrays hold for it, once it has been in one."""

    def opposite(self) -> "Constraint":
        """The other side of a split."""
        value = self.value + 1 if self.upper else self.value - 1
        return Constraint(self.terms, not self.upper, value, Rule.ASSUMED)


def rounded(constraint: Constraint, step: mpq) -> Constraint:
    """`constraint` rounded inwards to a multiple of `step`, the `activity_step` of its terms."""
    steps = constraint.value / step
    if steps.denominator == 1:
        return constraint
    integral = mpq(math.floor(steps) if constraint.upper else math.ceil(steps))
    if step == 1:
        return Constraint(
            constraint.terms, constraint.upper, integral, Rule.ROUNDED, (constraint,), (ONE,)
        )
    terms = tuple([(j, a / step) for j, a in constraint.terms])
    scaled = Constraint(terms, constraint.upper, integral, Rule.ROUNDED, (constraint,), (1 / step,))
    return Constraint(
        constraint.terms, constraint.upper, integral * step, Rule.SUM, (scaled,), (step,)
    )


def absurdity(premises: Sequence[Constraint], multipliers: Sequence[mpq]) -> Constraint:
    """0 ≥ a positive number, from premises whose terms cancel."""
    value = sum(
        (w * constraint.value for constraint, w in zip(premises, multipliers, strict=True)), ZERO
    )
    return Constraint((), False, value, Rule.SUM, premises, multipliers)


def exactly(value: Value) -> mpq:
    """`mpq(value)`, which is slow on a double."""
    return mpq(*value.as_integer_ratio()) if isinstance(value, float) else value


def exact_multipliers(multipliers: Floats, first: int) -> dict[int, mpq]:
    """The very doubles that are not zero, by index, for the rows from index `first` on."""
    rows = multipliers.nonzero()[0]
    ratios = map(float.as_integer_ratio, multipliers[rows].tolist())
    return dict(zip((rows + first).tolist(), starmap(mpq, ratios), strict=True))


def nearby_fraction(value: float) -> mpq:
    """A short fraction that the double was probably meant to be, or else the double."""
    size = rest = abs(value)
    top, bottom, last_top, last_bottom = 1, 0, 0, 1
    while top * bottom < 1 << 36 and rest < 1e15:  # the continued fraction's convergents
        integral = int(rest)
        top, last_top = integral * top + last_top, top
        bottom, last_bottom = integral * bottom + last_bottom, bottom
        if abs(top - size * bottom) <= 1e-12 * size * bottom or rest == integral:
            return mpq(top if value > 0 else -top, bottom)
        rest = 1 / (rest - integral)
    return exactly(value)
