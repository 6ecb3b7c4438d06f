"""How a point violates a model, and a model with wider limits. The checker has its own test."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from gmpy2 import mpq

from icm_core.problem import Problem, Row, Terms, Variable
from icm_exact.linear.vectors import common_divisor, dot

Tolerance = Callable[[int, mpq], mpq]
"""From the index of a row or a variable, and one of its limits, to how far that limit moves."""


class Violation(NamedTuple):
    what: Literal["bound", "integrality", "row"]
    position: int
    """Of `owner`, among the model's variables or rows."""
    owner: Variable | Row
    value: mpq
    """The variable's value, or the row's activity."""
    allowed: mpq
    """The limit that it passes, or the nearest integer."""

    @property
    def amount(self) -> mpq:
        return abs(self.value - self.allowed)

    @property
    def label(self) -> str:
        """Of a bound or a row, as in `icm_core.inequalities`."""
        below, above, off = ("ge", "le", "eq") if self.what == "row" else ("lo", "up", "fix")
        side = below if self.value < self.allowed else above
        return f"{off if self.owner.lower == self.owner.upper else side}:{self.owner.name}"


def violations(problem: Problem, point: Sequence[mpq]) -> Iterator[Violation]:
    """Each variable's bounds and integrality, and then each row, where violated by any amount."""
    for j, (variable, x) in enumerate(zip(problem.variables, point, strict=True)):
        if variable.lower is not None and x < variable.lower:
            yield Violation("bound", j, variable, x, variable.lower)
        if variable.upper is not None and x > variable.upper:
            yield Violation("bound", j, variable, x, variable.upper)
        if variable.integer and x % 1:
            yield Violation("integrality", j, variable, x, mpq(round(x)))
    for i, row in enumerate(problem.rows):
        activity = dot(row.terms, point)
        if row.lower is not None and activity < row.lower:
            yield Violation("row", i, row, activity, row.lower)
        if row.upper is not None and activity > row.upper:
            yield Violation("row", i, row, activity, row.upper)


def is_feasible(problem: Problem, point: Sequence[mpq]) -> bool:
    return not any(violations(problem, point))


def activity_step(terms: Terms, integer: Sequence[bool]) -> mpq | None:
    """A row of integer variables alone takes only multiples of its coefficients' gcd."""
    if not terms or not all(integer[j] for j, _ in terms):
        return None
    return common_divisor([a for _, a in terms])


def widened(problem: Problem, *, rows: Tolerance, bounds: Tolerance | None = None) -> Problem:
    """The model with each finite limit moved outward by its tolerance. Integrality stays."""

    def moved(k: int, owner: Row | Variable, by: Tolerance) -> tuple[mpq | None, mpq | None]:
        lower = None if owner.lower is None else owner.lower - by(k, owner.lower)
        upper = None if owner.upper is None else owner.upper + by(k, owner.upper)
        return lower, upper

    variables = tuple(
        x if bounds is None else Variable(x.name, *moved(j, x, bounds), x.integer)
        for j, x in enumerate(problem.variables)
    )
    wider = tuple(Row(r.name, r.terms, *moved(i, r, rows)) for i, r in enumerate(problem.rows))
    return replace(problem, variables=variables, rows=wider)
