"""Turns closed nodes into VIPR derivations. A constraint is written only when a proof uses it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from icm_core.errors import SoundnessError
from icm_core.problem import Terms
from icm_exact.search.proof.vipr import Body, terms_text
from icm_exact.search.state.domain import Combination, Domain
from icm_exact.search.state.incumbent import Incumbent
from icm_exact.search.state.inequalities import (
    ONE,
    UNWRITTEN,
    ZERO,
    Constraint,
    Dual,
    Rule,
    Value,
    absurdity,
    exact_multipliers,
    exactly,
    rounded,
)

MAX_SHARE_OF_A_SHORT_COST = 0.2
"""Of the objective's terms. A short cost is spelt out on each line, where OBJ is one word."""


class ProvedBound(NamedTuple):
    """A written line that says cost · x ≥ value; an infinite value is an absurdity."""

    line: int
    value: Value


class Proof:
    """The derivations of one certificate."""

    def __init__(
        self, body: Body, domain: Domain, best: Incumbent, outer: "Proof | None" = None
    ) -> None:
        self.body, self.domain, self.best, self.outer = body, domain, best, outer
        self.cost = best.cost
        self._left_out: Constraint | None = None
        """The bound on the cost's constant part, if bounds are stated without that part."""
        self._sense = "G" if best.scale > 0 else "L"
        self._last: tuple[object, dict[int, mpq]] | None = None
        """Kept because all the reduced-cost splits of a node rest on one dual."""
        self._equalities: set[int] = (
            outer._equalities if outer else {f.line for sense, f in domain.given if sense == "E"}
        )

    def within(self, domain: Domain, cost: Terms) -> "Proof":
        """The same certificate, for a smaller copy of the domain."""
        inner = Proof(self.body, domain, self.best, self)
        inner.cost = cost
        return inner

    def for_a_tree(self) -> "Proof":
        """If most of the cost is constant in this copy, one that states bounds on the rest alone.

        Else a checker would add up the whole objective at each leaf. See `in_full`.
        """
        last = self.domain.n - 1
        varying = tuple([term for term in self.cost if term[0] != last])
        most = MAX_SHARE_OF_A_SHORT_COST * len(self.best.cost)
        if self.outer is None or varying == self.cost or not 0 < len(varying) <= most:
            return self
        short = self.outer.within(self.domain, varying)
        short._left_out = self.domain.lower[last]
        return short

    def in_full(self, claim: ProvedBound) -> ProvedBound:
        """The same bound, stated on the objective."""
        if self._left_out is None or claim.value == math.inf:
            return claim
        self._write(self._left_out)
        parts = [Constraint((), False, ZERO, Rule.GIVEN, line=claim.line), self._left_out]
        line = self._sum(self._on_objective(claim.value), Rule.SUM, parts, [self.best.scale] * 2)
        return ProvedBound(line, claim.value)

    def bound(self, dual: Dual, extra: tuple[Constraint, mpq] | None = None) -> ProvedBound:
        """Write what the dual proves in the current domain, recomputed in exact arithmetic."""
        empty = dual.value == math.inf
        if self._last is None or self._last[0] is not dual.multipliers:
            rows = dual.multipliers
            if isinstance(rows, np.ndarray):
                rows = exact_multipliers(rows, self.domain.n)
            self._last = dual.multipliers, self.domain.balance(() if empty else self.cost, rows)
        multipliers = self._last[1]
        if extra is not None:
            multipliers = dict(multipliers)
            for j, a in extra[0].terms:
                if rest := multipliers.pop(j, ZERO) - extra[1] * a:
                    multipliers[j] = rest
        found = self.domain.support(multipliers)
        if found is not None and extra is not None:
            constraint, multiplier = extra
            total = found.value + multiplier * constraint.value
            found = Combination(
                total, [*found.premises, constraint], [*found.multipliers, multiplier]
            )
        rest = ZERO if self._left_out is None else self._left_out.value
        if found is None or not (found.value > 0 if empty else found.value + rest >= dual.value):
            raise SoundnessError("a bound that closed a node does not hold in exact arithmetic")
        return self._bound(found.premises, found.multipliers, dual.value)

    def closing(
        self, premises: Sequence[Constraint], multipliers: Sequence[mpq], *, empty: bool
    ) -> ProvedBound:
        """Write a sum that leaves no wanted point. Its terms are the cost, or none if `empty`."""
        value = absurdity(premises, multipliers).value
        if not (value > 0 if empty else self.best.closes(value)):
            raise SoundnessError("a conflict does not hold in exact arithmetic")
        return self._bound(premises, multipliers, math.inf if empty else value)

    def _bound(
        self, premises: Sequence[Constraint], multipliers: Sequence[mpq], value: Value
    ) -> ProvedBound:
        for constraint in premises:
            if constraint.line == UNWRITTEN:
                self._write(constraint)
        if value != math.inf:
            value = min(value, self.best.cutoff)
            if (scale := self.best.scale) != 1 and self._left_out is None:
                multipliers = [w * scale for w in multipliers]
        return ProvedBound(
            self._sum(self._statement(value), Rule.SUM, premises, multipliers), value
        )

    def discharge(self, claim: ProvedBound, start: int) -> ProvedBound:
        """Prove the far side of each reduced-cost split used since this place on the trail.

        The domain is undone as far as the earliest of them.
        """
        domain = self.domain
        for place in reversed(range(start, len(domain.trail))):
            escape = domain.trail[place][1].escape
            if escape is not None and escape.assumption.line != UNWRITTEN:
                domain.undo(place)
                opposite = escape.assumption.opposite()
                far = self.bound(escape.dual, (opposite, -escape.multiplier))
                claim = self.join(claim, escape.assumption, far, opposite)
        return claim

    def conflict(self, constraint: Constraint) -> ProvedBound:
        return ProvedBound(self._write(constraint), math.inf)

    def join(
        self, first: ProvedBound, one: Constraint, second: ProvedBound, other: Constraint
    ) -> ProvedBound:
        """The claim that holds across a split, from those under its two assumptions."""
        for claim, assumption in ((first, one), (second, other)):
            if assumption.line == UNWRITTEN:  # never used, so this side speaks for both
                return claim
        value = min(first.value, second.value)
        uses = (first.line, one.line, second.line, other.line)
        reason = "uns {} {} {} {}".format(*uses)
        return ProvedBound(self.body.add(self._statement(value), reason, uses), value)

    def conclude(self, claim: ProvedBound, bound: Value) -> None:
        """End on a line that gives the bound, rounding the root's claim if the cost has a step.

        This must be the proof of the domain in which the step was found.
        """
        best, domain = self.best, self.domain
        if claim.value == math.inf:
            self.body.add("G 1 0", f"lin 1 {claim.line} 1", (claim.line,))
            return
        value, scale = mpq(claim.value), best.scale
        premises, multipliers = (
            [Constraint((), False, ZERO, Rule.GIVEN, line=claim.line)],
            [1 / scale],
        )
        terms = tuple([(j, c) for j, c in self.cost if domain.integer[j]])
        if best.step is not None:
            constant = [j for j, _ in self.cost if not domain.integer[j]]  # a copy's last variable
            below, above = (
                [side for j in constant if (side := sides[j])]
                for sides in (domain.lower, domain.upper)
            )
            multipliers += [-ONE] * len(above)
            varying = Constraint(
                terms, False, value - best.offset, Rule.SUM, premises + above, multipliers
            )
            premises = [rounded(varying, best.step), *below]
            value, multipliers = premises[0].value + best.offset, [ONE] * len(premises)
        if value < bound:
            raise SoundnessError("the certificate proves less than the search claims")
        for premise in premises:
            self._write(premise)
        self._sum(self._statement(bound), Rule.SUM, premises, [w * scale for w in multipliers])

    def _statement(self, value: Value) -> str:
        if value == math.inf:
            return "G 1 0"
        if self._left_out is None:
            return self._on_objective(value)
        return f"G {exactly(value) - self._left_out.value!s} {self._cost_text}"

    @cached_property
    def _cost_text(self) -> str:
        return self._terms_text(self.cost)

    def _on_objective(self, value: Value) -> str:
        return f"{self._sense} {exactly(value) * self.best.scale!s} OBJ"

    def _write(self, wanted: Constraint) -> int:
        """Write a constraint after whatever it rests on. Chains are too long for recursion."""
        stack = [wanted]
        while stack:
            constraint = stack[-1]
            if constraint.explain is not None:
                (constraint.premises, constraint.multipliers), constraint.explain = (
                    constraint.explain(),
                    None,
                )
            missing = [premise for premise in constraint.premises if premise.line == UNWRITTEN]
            if missing and constraint.rule is Rule.INHERITED and self.outer is not None:
                for premise in missing:
                    self.outer._write(premise)
            elif missing:
                stack += missing
                continue
            stack.pop()
            if constraint.line == UNWRITTEN:
                constraint.line = self._derive(constraint)
                constraint.premises = constraint.multipliers = ()
        return wanted.line

    def _derive(self, constraint: Constraint) -> int:
        if constraint.rule is Rule.INHERITED:
            if list(constraint.multipliers) == [ONE]:
                return constraint.premises[0].line
            return self._sum(
                self._text(constraint), Rule.SUM, constraint.premises, constraint.multipliers
            )
        text = self._text(constraint)
        if constraint.rule is Rule.ASSUMED:
            return self.body.add(text, "asm")
        if constraint.rule is Rule.CASES:
            uses = [premise.line for premise in constraint.premises]
            return self.body.add(text, "uns {} {} {} {}".format(*uses), uses)
        premises = list(constraint.premises)
        if constraint.rule is Rule.ROUNDED and all(p.line in self._equalities for p in premises):
            # VIPR rounds inequalities only, so one equality is first restated as the side in use.
            side = premises[0]
            premises[0] = replace(side, line=self._sum(self._text(side), Rule.SUM, [side], [ONE]))
        return self._sum(text, constraint.rule, premises, constraint.multipliers)

    def _sum(
        self, text: str, rule: Rule, premises: Sequence[Constraint], multipliers: Sequence[mpq]
    ) -> int:
        uses = [constraint.line for constraint in premises]
        template = " %d ".join([f"{rule} {len(uses)}", *map(str, multipliers)])
        return self.body.add(text, template % tuple(uses), uses)

    def _text(self, constraint: Constraint) -> str:
        sense = "L" if constraint.upper else "G"
        return f"{sense} {constraint.value!s} {self._terms_text(constraint.terms)}"

    def _terms_text(self, terms: Terms) -> str:
        if self.outer is not None:
            meaning = self.domain.meaning
            terms = tuple([(i, a * b) for j, a in terms for i, b in meaning[j]])
        return terms_text(terms)
