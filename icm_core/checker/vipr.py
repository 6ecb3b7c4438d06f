"""The rules of a VIPR proof.

The invariant: a derived constraint holds at every feasible point that satisfies its open
assumptions and is strictly better than each listed solution. Only `sol` uses the last condition,
and the listed solutions are compared with the claim directly, so no point escapes.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from gmpy2 import mpq

from icm_core.checker import linear
from icm_core.checker.limits import Refused
from icm_core.checker.linear import EQ, GE, LE, NOTHING, Constraint, Form
from icm_core.checker.model import require_same_model
from icm_core.checker.report import INFEASIBLE, Kind, Rejected, Report, conclusion, rejection, short
from icm_core.checker.vipr_syntax import Claim, Derivation, Header, Reader
from icm_core.problem import Problem, Sense
from icm_core.result import Status

_Assumptions = frozenset[int]
_NONE: _Assumptions = frozenset()
_TRIVIAL = Constraint(NOTHING, EQ, mpq(0))


class _Proof:
    """The constraints that later steps may still use."""

    def __init__(self, header: Header, best: mpq | None) -> None:
        self.header = header
        self.best = best
        self.rows = dict(enumerate(header.constraints.values()))
        self.assumptions = dict.fromkeys(self.rows, _NONE)
        self.expiring: defaultdict[int, list[int]] = defaultdict(list)
        self.index = len(self.rows)
        self.last = (_TRIVIAL, _NONE)

    def add(self, step: Derivation) -> None:
        index, claimed = self.index, step.constraint
        if step.rule == "asm":
            assumptions = frozenset((index,))
        elif step.rule == "uns":
            assumptions = self._unsplit(claimed, step.indices)
        elif step.rule == "sol":
            self._require(self._cutoff(), claimed, "the best solution's cutoff")
            assumptions = _NONE
        else:
            assumptions = self._combination(step)

        self.last = (claimed, assumptions)
        if step.last_use is None or step.last_use > index:
            self.rows[index], self.assumptions[index] = self.last
            if step.last_use is not None:
                self.expiring[step.last_use].append(index)
        for spent in self.expiring.pop(index, ()):
            del self.rows[spent], self.assumptions[spent]
        self.index += 1

    def conclude(self, goal: Constraint) -> None:
        if linear.dominates(_TRIVIAL, goal):
            return
        derived, assumptions = self.last
        if assumptions:
            listed = short(", ".join(map(str, sorted(assumptions))))
            raise Rejected(f"the last derivation still rests on the assumptions {listed}")
        self._require(derived, goal, "the last derivation")

    def _combination(self, step: Derivation) -> _Assumptions:
        if len(set(step.indices)) != len(step.indices):
            raise Rejected("a constraint is listed twice")
        derived = linear.combine(self._fetch(step.indices), step.weights, step.divisor)
        if step.rule == "rnd":
            self._require_whole(derived, "rounding")
            if derived.sense != EQ:
                rounded = math.ceil(derived.rhs) if derived.sense == GE else math.floor(derived.rhs)
                derived = Constraint(derived.form, derived.sense, mpq(rounded))
        self._require(derived, step.constraint, "the combination")
        return _NONE.union(*filter(None, map(self.assumptions.__getitem__, step.indices)))

    def _unsplit(self, claimed: Constraint, indices: list[int]) -> _Assumptions:
        first, one, second, other = self._fetch(indices)
        i, left, k, right = indices
        down, up = (one, other) if one.sense == LE else (other, one)
        if not (
            (down.sense, up.sense) == (LE, GE)
            and down.rhs.denominator == 1
            and up.rhs == down.rhs + 1
            and linear.same_form(down.form, up.form)
        ):
            sides = " or ".join(linear.show(row, self.header.names) for row in (one, other))
            raise Rejected(
                f"constraints {left} and {right} are not a split",
                "a·x <= b or a·x >= b + 1, with b an integer",
                sides,
            )
        self._require_whole(down, "a split")
        self._require(first, claimed, "the first branch")
        self._require(second, claimed, "the second branch")
        return (self.assumptions[i] - {left}) | (self.assumptions[k] - {right})

    def _cutoff(self) -> Constraint:
        """What holds at every point that is strictly better than the best solution."""
        if self.best is None:
            raise Rejected("'sol' needs a solution, and none is listed")
        objective, sign = self.header.objective, self.header.sense.sign
        gain = 1 if self._is_whole(objective) else 0
        return Constraint(objective, GE if sign > 0 else LE, self.best + sign * gain)

    def _fetch(self, indices: list[int]) -> list[Constraint]:
        try:
            return list(map(self.rows.__getitem__, indices))
        except KeyError as error:
            (index,) = error.args
        if index >= self.index:
            raise Rejected(f"it uses constraint {index}, which does not come before it")
        raise Rejected(f"it uses constraint {index} after that constraint's declared last use")

    def _is_whole(self, form: Form) -> bool:
        """Whether the form is an integer at every feasible point."""
        terms, scale = form
        return self.header.integers.issuperset(terms) and not any(a % scale for a in terms.values())

    def _require_whole(self, row: Constraint, use: str) -> None:
        if not self._is_whole(row.form):
            reason = f"{use} needs integer coefficients on integer variables only"
            raise Rejected(reason, derived=linear.show(row, self.header.names))

    def _require(self, derived: Constraint, claimed: Constraint, source: str) -> None:
        if not linear.dominates(derived, claimed):
            reason = f"{source} does not imply the claim"
            raise linear.mismatch(reason, claimed, derived, self.header.names)


def check_vipr(lines: Iterator[str], model: Problem | None) -> Report:
    reader = Reader(lines)
    step = None
    try:
        header = reader.header()
        verified = []
        if model is not None:
            step = "the model"
            matched = require_same_model(header, model)
            verified.append(f"the certificate states this model (variables matched by {matched})")
            step = None
        claim = reader.claim()
        values = []
        for point in reader.solutions(header):
            linear.require_feasible(point, header.constraints, header.integers, header.names)
            values.append(header.objective.at(point))
        best = (max if header.sense is Sense.MAX else min)(values, default=None)
        goal = _goal(header, claim, best)
        proof = _Proof(header, best)
        rules: Counter[str] = Counter()
        for derivation in reader.derivations(header):
            proof.add(derivation)
            rules[derivation.rule] += 1
        step = "the conclusion"
        if goal is not None:
            proof.conclude(goal)
    except Rejected as error:
        return rejection(Kind.VIPR, step or reader.place, error)
    except Refused as error:
        raise Refused(f"{reader.place}: {error}") from None

    by_rule = ", ".join(f"{count:,} {rule}" for rule, count in sorted(rules.items()))
    verified += [f"solutions: {len(values):,}", f"derivations: {by_rule or 0}"]
    constant = mpq(0) if model is None else model.constant
    objective = None if best is None else best + constant
    bound = None if goal is None or claim.infeasible else goal.rhs + constant
    status, statement = (
        (Status.INFEASIBLE, INFEASIBLE)
        if claim.infeasible
        else conclusion(header.sense, objective, bound)
    )
    no_model = "that the model written in the certificate is the one you mean: give the model"
    return Report(
        Kind.VIPR,
        statement,
        status,
        header.sense,
        objective,
        bound,
        model_checked=model is not None,
        verified=tuple(verified),
        unverified=(no_model,) if model is None else (),
    )


def _goal(header: Header, claim: Claim, best: mpq | None) -> Constraint | None:
    """Compare the claim with the best solution. Returns what the derivations must show."""
    found = "no solution" if best is None else f"a solution of value {short(best)}"
    if claim.infeasible:
        if best is not None:
            raise Rejected("a solution contradicts the claim", "infeasible", found)
        return Constraint(NOTHING, GE, mpq(1))
    if header.sense is Sense.MIN:
        bound, sense, reached = claim.lower, GE, claim.upper
    else:
        bound, sense, reached = claim.upper, LE, claim.lower
    if reached is not None and (best is None or not linear.holds(reached, sense, best)):
        raise Rejected("no solution reaches the claimed value", short(reached), found)
    if bound is None:
        return None
    if best is not None and not linear.holds(best, sense, bound):
        raise Rejected("a solution is better than the claimed bound", short(bound), found)
    return Constraint(header.objective, sense, bound)
