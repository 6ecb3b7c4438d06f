"""Constraints that hold on both sides of a split, worked out case by case only if written."""

from collections.abc import Callable, Sequence
from functools import partial

from gmpy2 import mpq

from icm_core.errors import SoundnessError
from icm_core.problem import Terms
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.inequalities import ZERO, Constraint, Rule

Parts = Sequence[tuple[Constraint, mpq]]
"""Constraints with their multipliers."""
Cases = Callable[[], Sequence[tuple[Constraint, Parts]]]
"""Gives each side's assumption, and the parts that prove the constraint under it."""


class Box:
    """The variables' bounds at one moment. Later ones may rest on what is to be explained."""

    def __init__(self, domain: Domain) -> None:
        self.lower, self.upper = domain.lower[: domain.n], domain.upper[: domain.n]

    def slack(self, side: Constraint) -> tuple[mpq, list[Constraint]] | None:
        """A side's largest slack, and each term's bound there. `None` if a bound is missing."""
        slack, bases = side.value, []
        for j, a in side.terms:
            if (base := self.upper[j] if (a > ZERO) != side.upper else self.lower[j]) is None:
                return None
            if base.value:
                slack -= a * base.value
            bases.append(base)
        return slack if side.upper else -slack, bases

    def by_cases(self, terms: Terms, value: mpq, cases: Cases) -> Constraint:
        """terms · x ≥ value."""
        explain = partial(self._explain, terms, value, cases)
        return Constraint(terms, False, value, Rule.CASES, explain=explain)

    def _explain(
        self, terms: Terms, value: mpq, cases: Cases
    ) -> tuple[list[Constraint], list[mpq]]:
        premises = []
        for assumption, parts in cases():
            if (case := self.derive(terms, parts)).value < value:
                raise SoundnessError("one side of a split proves less than was claimed for both")
            premises += [case, assumption]
        return premises, []

    def derive(self, terms: Terms, parts: Parts) -> Constraint:
        """The lower bound on the terms from these parts. What they leave falls on the bounds."""
        used = [part for part in parts if part[1]]
        rest = dict(terms)
        for constraint, multiplier in used:
            if (multiplier < 0) != constraint.upper:
                raise SoundnessError("a constraint is used with the wrong sign")
            for j, a in constraint.terms:
                rest[j] = rest.get(j, ZERO) - multiplier * a
        for j, a in rest.items():
            if a:
                if (bound := self.lower[j] if a > 0 else self.upper[j]) is None:
                    raise SoundnessError("a derivation uses a bound that is not there")
                used.append((bound, a))
        value = sum([multiplier * constraint.value for constraint, multiplier in used], ZERO)
        return Constraint(terms, False, value, Rule.SUM, [f for f, _ in used], [w for _, w in used])
