"""A model's constraints in the paper's form Ax ≥ b, each under the label that results use."""

from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import mpq

from icm_core.problem import Problem, Terms

OBJECTIVE_ROW = "objective"
"""The label of Step 7's row."""


class Inequality(NamedTuple):
    """terms · x ≥ rhs, or = rhs.

    Labels are `ge:`, `le:` or `eq:` and a row's name; `lo:`, `up:` or `fix:` and a variable's; or
    `cut:` and a number from 1. `le:` and `up:` are the negated row, so that they read as ≥.
    """

    label: str
    terms: Terms
    rhs: mpq
    equality: bool = False


def cut_label(number: int) -> str:
    return f"cut:{number}"


def inequalities(problem: Problem) -> list[Inequality]:
    """The rows of (1.1): the model's rows, then its bounds."""
    result: list[Inequality] = []
    for row in problem.rows:
        result += _sides(("ge", "le", "eq"), row.name, row.terms, row.lower, row.upper)
    one = mpq(1)
    for j, x in enumerate(problem.variables):
        result += _sides(("lo", "up", "fix"), x.name, ((j, one),), x.lower, x.upper)
    return result


def _sides(
    kinds: tuple[str, str, str], name: str, terms: Terms, lower: mpq | None, upper: mpq | None
) -> Iterator[Inequality]:
    if lower is not None and lower == upper:
        yield Inequality(f"{kinds[2]}:{name}", terms, lower, equality=True)
        return
    if lower is not None:
        yield Inequality(f"{kinds[0]}:{name}", terms, lower)
    if upper is not None:
        yield Inequality(f"{kinds[1]}:{name}", tuple([(j, -a) for j, a in terms]), -upper)


def thickened(row: Inequality, epsilon0: mpq) -> list[Inequality]:
    """An equality as the two rows of (1.4), labelled as its two sides; any other row as it is."""
    if not row.equality:
        return [row]
    kind, name = row.label.split(":", 1)
    lower, upper = ("ge", "le") if kind == "eq" else ("lo", "up")
    return [
        Inequality(f"{lower}:{name}", row.terms, row.rhs - epsilon0),
        Inequality(f"{upper}:{name}", tuple((j, -a) for j, a in row.terms), -row.rhs - epsilon0),
    ]
