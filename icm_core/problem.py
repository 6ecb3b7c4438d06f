"""The immutable rational model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from icm_core.errors import InputError
from icm_core.numbers import rational

Terms = tuple[tuple[int, mpq], ...]
"""A sparse row: (variable index, nonzero coefficient) by rising index."""


class Sense(StrEnum):
    MIN = "min"
    MAX = "max"

    @property
    def sign(self) -> int:
        """The factor that turns the objective into one to maximise."""
        return 1 if self is Sense.MAX else -1


def _side(value: object, infinity: float) -> mpq | None:
    if value is None or (isinstance(value, float) and value == infinity):
        return None
    return rational(value)


def _fill(record: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(record, name, value)


@dataclass(frozen=True, slots=True, init=False)
class Variable:
    """lower ≤ x ≤ upper, where `None` is no bound."""

    name: str
    lower: mpq | None
    upper: mpq | None
    integer: bool

    def __init__(
        self, name: str, lower: object = 0, upper: object = None, integer: bool = False
    ) -> None:
        low, high = _side(lower, -float("inf")), _side(upper, float("inf"))
        _fill(self, name=name, lower=low, upper=high, integer=bool(integer))


@dataclass(frozen=True, slots=True, init=False)
class Row:
    """lower ≤ Σ coefficient · x[index] ≤ upper, where `None` is no side. Repeated terms add up."""

    name: str
    terms: Terms
    lower: mpq | None
    upper: mpq | None

    def __init__(
        self,
        name: str,
        terms: Mapping[int, Any] | Iterable[tuple[int, Any]],
        lower: object = None,
        upper: object = None,
    ) -> None:
        sums: dict[int, mpq] = {}
        for j, value in terms.items() if isinstance(terms, Mapping) else terms:
            sums[j] = sums[j] + rational(value) if j in sums else rational(value)
        nonzero = tuple(sorted(term for term in sums.items() if term[1]))
        low, high = _side(lower, -float("inf")), _side(upper, float("inf"))
        _fill(self, name=name, terms=nonzero, lower=low, upper=high)


@dataclass(frozen=True, init=False)
class Problem:
    """Minimise or maximise objective · x + constant over the rows and the variables' domains.

    >>> problem = Problem(
    ...     [Variable("x", 0, 4, integer=True), Variable("y")],
    ...     [Row("budget", {0: 2, 1: "0.1"}, upper=7)],
    ...     objective=[3, 1],
    ...     sense="max",
    ... )
    >>> problem.rows[0].terms
    ((0, mpq(2,1)), (1, mpq(1,10)))
    """

    variables: tuple[Variable, ...]
    rows: tuple[Row, ...]
    objective: tuple[mpq, ...]
    sense: Sense
    constant: mpq
    name: str

    def __init__(
        self,
        variables: Iterable[Variable],
        rows: Iterable[Row],
        objective: Iterable[Any],
        sense: Sense | str = Sense.MIN,
        constant: object = 0,
        name: str = "",
    ) -> None:
        if sense not in tuple(Sense):
            raise InputError(f"the sense must be 'min' or 'max', not {sense!r}")
        _fill(
            self,
            variables=tuple(variables),
            rows=tuple(rows),
            objective=tuple(map(rational, objective)),
            sense=Sense(sense),
            constant=rational(constant),
            name=name,
        )
        n = len(self.variables)
        if len(self.objective) != n:
            raise InputError(f"the objective has {len(self.objective)} entries for {n} variables")
        _require_distinct("variable", self.names)
        _require_distinct("row", (row.name for row in self.rows))
        for row in self.rows:
            if row.terms and not 0 <= row.terms[0][0] <= row.terms[-1][0] < n:
                raise InputError(f"row {row.name!r} has a variable index outside 0 to {n - 1}")

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @cached_property
    def integer(self) -> tuple[bool, ...]:
        return tuple(variable.integer for variable in self.variables)

    def value(self, point: Sequence[mpq]) -> mpq:
        """The objective at a point, constant included."""
        return sum((c * x for c, x in zip(self.objective, point, strict=True) if c), self.constant)


def _require_distinct(kind: str, names: Iterable[str]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"duplicate {kind} name {name!r}")
        seen.add(name)
