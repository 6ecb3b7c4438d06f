"""The polyhedron at the current node: linear forms, each between two constraints."""

import copy
import math
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from itertools import compress
from typing import NamedTuple, TypeVar

import numpy as np
from gmpy2 import lcm, mpq, mpz

from icm_core.errors import SoundnessError
from icm_core.numbers import finite_double
from icm_core.problem import Problem, Terms
from icm_exact.search.state.inequalities import (
    ONE,
    ZERO,
    Constraint,
    Dual,
    Escape,
    Floats,
    Indices,
    Rule,
    absurdity,
    exactly,
)

HUGE = 1e60
"""The doubles kept here stay below this, so that no product of three of them overflows."""
_HUGE = mpq(HUGE)
nearest_double = lru_cache(maxsize=1024)(finite_double)
"""Models repeat their numbers, and looking one up is quicker than dividing."""
_Number = TypeVar("_Number", mpq, float)


class Combination(NamedTuple):
    """Constraints whose weighted sum is target · x ≥ value."""

    value: mpq
    premises: list[Constraint]
    multipliers: list[mpq]


class Domain:
    """Indices 0 to n − 1 are the variables and the rest are rows. Changes can be undone."""

    def __init__(self, problem: Problem) -> None:
        self.n = len(problem.variables)
        self.integer: Sequence[bool] = problem.integer
        self.forms: list[Terms] = [((j, ONE),) for j in range(self.n)]
        self.forms += [row.terms for row in problem.rows]
        self.lower: list[Constraint | None] = []
        self.upper: list[Constraint | None] = []
        self.given: list[tuple[str, Constraint]] = []
        """The model's own constraints with their VIPR senses, bounds first."""
        self.trail: list[tuple[int, Constraint, Constraint | None]] = []
        """(index, new constraint, the constraint that it replaced) for each change."""
        self.conflict: Constraint | None = None
        """Set when the domain is seen to be empty; cleared by `undo`."""
        self.meaning: Sequence[Terms] = self.forms[: self.n]
        """Each variable as a form in the model's own variables."""
        self._columns: Sequence[int] = range(self.n)
        self._fixed: dict[int, mpq] = {}
        self._definitions: list[tuple[int, list[tuple[int, mpq]], mpq]] = []
        """Each substituted variable of the model with its equation, the latest first."""
        for terms, variable in zip(self.forms, problem.variables, strict=False):
            self._give(terms, variable.lower, variable.upper)
        for row in problem.rows:
            self._give(row.terms, row.lower, row.upper)
        self._mirror()

    def _mirror(self) -> None:
        self.low = np.array([-math.inf if f is None else _double(f) for f in self.lower])
        self.high = np.array([math.inf if f is None else _double(f) for f in self.upper])

    def restricted(
        self,
        kept: Sequence[int],
        last: Terms,
        fixed: Mapping[int, mpq],
        defined: Mapping[int, int],
        integer: Sequence[bool],
        forms: list[Terms],
        lower: list[Constraint | None],
        upper: list[Constraint | None],
    ) -> "Domain":
        """A domain over the kept variables and one more, which stands for the form `last`.

        The others are fixed, or are defined by the equation with the given index.
        """
        inner = copy.copy(self)
        inner.n, inner.integer, inner.trail = len(integer), integer, []
        inner.forms, inner.lower, inner.upper = forms, lower, upper
        spelt: dict[int, mpq] = {}
        for j, c in last:
            for i, a in self.meaning[j]:
                spelt[i] = spelt.get(i, ZERO) + c * a
        inner.meaning = [
            *[self.meaning[j] for j in kept],
            tuple([t for t in spelt.items() if t[1]]),
        ]
        columns = self._columns
        inner._columns = [columns[j] for j in kept]
        inner._fixed = self._fixed | {j: fixed[p] for p, j in enumerate(columns) if p in fixed}
        inner._definitions = [
            (columns[j], [(columns[k], a) for k, a in side.terms], side.value)
            for j, index in defined.items()
            if (side := self.lower[index])
        ] + self._definitions
        inner._mirror()
        return inner

    @property
    def substitutions(self) -> int:
        return len(self._definitions)

    def snapshot(self) -> "Domain":
        """A copy that later changes do not reach."""
        frozen = copy.copy(self)
        frozen.forms, frozen.lower, frozen.upper = self.forms[:], self.lower[:], self.upper[:]
        frozen.low, frozen.high, frozen.trail = self.low.copy(), self.high.copy(), []
        return frozen

    def lift(self, point: Sequence[_Number]) -> list[_Number | mpq]:
        """A point of this domain in the model's own variables."""
        values = self._fixed | dict(zip(self._columns, point, strict=False))
        for j, terms, rhs in self._definitions:
            others = sum([a * exactly(values[k]) for k, a in terms if k != j], ZERO)
            values[j] = (rhs - others) / dict(terms)[j]
        return [values[j] for j in range(len(values))]

    def places_in(self, outer: "Domain") -> Indices:
        """Where this domain's variables are in one that it was restricted from."""
        return np.searchsorted(outer._columns, self._columns)

    def project(self, point: Sequence[mpq]) -> Floats:
        """A point of the model in this domain's variables, as doubles."""
        values = np.zeros(self.n)
        values[: len(self._columns)] = [
            float(min(max(point[j], -_HUGE), _HUGE)) for j in self._columns
        ]
        return values

    def _give(self, terms: Terms, low: mpq | None, high: mpq | None) -> None:
        line = len(self.given)
        lower = upper = None
        if low is not None:
            lower = Constraint(terms, False, low, Rule.GIVEN, line=line)
            self.given.append(("E" if low == high else "G", lower))
        if high is not None:
            upper = Constraint(terms, True, high, Rule.GIVEN, line=line + (low not in (None, high)))
            if low != high:
                self.given.append(("L", upper))
        self.lower.append(lower)
        self.upper.append(upper)

    def add_row(self, terms: Terms) -> int:
        """A new index with no sides yet."""
        self.forms.append(terms)
        self.lower.append(None)
        self.upper.append(None)
        self.low = np.append(self.low, -math.inf)
        self.high = np.append(self.high, math.inf)
        return len(self.forms) - 1

    def replace_rows(self, indices: Collection[int], constraints: Sequence[Constraint]) -> None:
        """Drop rows that the trail has not touched, and append one for each lower bound given."""
        kept = np.ones(len(self.forms), dtype=bool)
        kept[list(indices)] = False
        flags = kept.tolist()
        self.forms = [*compress(self.forms, flags), *[each.terms for each in constraints]]
        self.lower = [*compress(self.lower, flags), *constraints]
        self.upper = [*compress(self.upper, flags), *[None] * len(constraints)]
        self.low = np.append(self.low[kept], [_double(constraint) for constraint in constraints])
        self.high = np.append(self.high[kept], [math.inf] * len(constraints))

    def rewrite_row(self, index: int, constraint: Constraint) -> None:
        """Put a lower bound on other terms in the place of a row, for good."""
        self.forms[index], self.lower[index], self.upper[index] = constraint.terms, constraint, None
        self.low[index], self.high[index] = _double(constraint), math.inf

    def integer_ranges(self) -> Floats:
        """Exact, once integer bounds are rounded. Infinite if continuous, or too large for that."""
        low, high = self.low[: self.n], self.high[: self.n]
        exact = np.array(self.integer, dtype=bool) & (
            np.maximum(np.abs(low), np.abs(high)) < 2.0**52
        )
        return np.where(exact, high - low, math.inf)

    def is_fixed(self, index: int) -> bool:
        lower, upper = self.lower[index], self.upper[index]
        return lower is not None and upper is not None and lower.value == upper.value

    def tighten(self, index: int, constraint: Constraint) -> None:
        """Put `constraint` in the place of a weaker one."""
        if constraint.upper:
            self.trail.append((index, constraint, self.upper[index]))
            self.upper[index] = constraint
            self.high[index] = _double(constraint)
        else:
            self.trail.append((index, constraint, self.lower[index]))
            self.lower[index] = constraint
            self.low[index] = _double(constraint)
        lower, upper = self.lower[index], self.upper[index]
        if lower is not None and upper is not None and lower.value > upper.value:
            self.conflict = absurdity((lower, upper), (ONE, -ONE))

    def undo(self, length: int) -> None:
        """Go back to when the trail had this length."""
        self.conflict = None
        trail = self.trail
        while len(trail) > length:
            index, constraint, old = trail.pop()
            if constraint.upper:
                self.upper[index] = old
                self.high[index] = math.inf if old is None else _double(old)
            else:
                self.lower[index] = old
                self.low[index] = -math.inf if old is None else _double(old)

    def assume(self, index: int, upper: bool, value: int) -> Constraint:
        """One side of a split, not yet applied. Raises unless it is strictly inside the index."""
        if not self.splits(index, value if upper else value - 1):
            raise SoundnessError(f"a split at {value} does not divide index {index}")
        return Constraint(self.forms[index], upper, mpq(value), Rule.ASSUMED)

    def escape(self, index: int, upper: bool, value: int, multiplier: mpq, dual: Dual) -> None:
        """Take one side of a split. `multiplier` and `dual` close the other, as in `Escape`."""
        assumption = self.assume(index, upper, value)
        constraint = Constraint(
            assumption.terms, upper, assumption.value, Rule.SUM, (assumption,), (ONE,)
        )
        constraint.escape = Escape(assumption, multiplier, dual)
        self.tighten(index, constraint)

    def splits(self, index: int, below: int) -> bool:
        """Whether both ≤ below and ≥ below + 1 would tighten the index."""
        lower, upper = self.lower[index], self.upper[index]
        return (lower is None or lower.value < below + 1) and (upper is None or upper.value > below)

    def combine(self, target: Terms, rows: Mapping[int, mpq]) -> Combination | None:
        """The lower bound on target · x from multipliers on rows; `None` if a bound is missing."""
        return self.support(self.balance(target, rows))

    def balance(self, target: Terms, rows: Mapping[int, mpq]) -> dict[int, mpq]:
        """The nonzero multipliers on rows, and those on variables that make the sum the target."""
        rest = dict(target)
        for j, a in self.expand(rows).items():
            rest[j] = rest.get(j, ZERO) - a
        rest.update(rows)
        return {index: multiplier for index, multiplier in rest.items() if multiplier}

    def expand(self, multipliers: Mapping[int, mpq]) -> dict[int, mpq]:
        """The indices' weighted sum, by variable. One denominator spares a long gcd a term."""
        common = lcm(1, *{multiplier.denominator for multiplier in multipliers.values()})
        if not common >> 64:
            common = mpz(1)
        total: dict[int, mpq] = {}
        forms, n = self.forms, self.n
        for index, multiplier in multipliers.items():
            integral = multiplier if common == 1 else multiplier * common
            if index < n:
                total[index] = total[index] + integral if index in total else integral
                continue
            for j, a in forms[index]:
                total[j] = total[j] + integral * a if j in total else integral * a
        return total if common == 1 else {j: a / common for j, a in total.items()}

    def support(self, multipliers: Mapping[int, mpq]) -> Combination | None:
        """The sum of the sides that the multipliers' signs call for."""
        value, premises = ZERO, []
        lower, upper = self.lower, self.upper
        for index, multiplier in multipliers.items():
            constraint = lower[index] if multiplier > ZERO else upper[index]
            if constraint is None:
                return None
            if constraint.value:
                value += multiplier * constraint.value
            premises.append(constraint)
        return Combination(value, premises, list(multipliers.values()))


def _double(constraint: Constraint) -> float:
    """The constraint's value to within one rounding, or a weaker value where that would be huge."""
    if constraint.double is None:
        value = constraint.value
        if abs(value) <= _HUGE:
            constraint.double = nearest_double(value)
        elif constraint.upper:
            constraint.double = math.inf if value > 0 else -HUGE
        else:
            constraint.double = HUGE if value > 0 else -math.inf
    return constraint.double
