"""Rational vectors as integers over one denominator, which spares a gcd at every operation."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar, overload

from gmpy2 import divexact, gcd, lcm, mpq, mpz

from icm_core.deadline import NEVER, Deadline
from icm_core.inequalities import Inequality
from icm_core.problem import Terms
from icm_core.result import TupleLike
from icm_exact.linear.pacing import paced

T = TypeVar("T")

ZERO = mpq(0)

Ratio = tuple[mpz, mpz]
"""A numerator and a positive denominator, not in lowest terms."""


class Quotient(NamedTuple):
    """Stands in for an mpq where only its two parts are read, and spares its gcd."""

    numerator: mpz
    denominator: mpz


class Scaled(TupleLike[mpq]):
    """A sparse vector: its nonzero `numerators` by index, over a positive `denominator`."""

    __slots__ = ("denominator", "numerators", "size")

    def __init__(self, numerators: Mapping[int, mpz], denominator: mpz, size: int) -> None:
        self.numerators, self.denominator, self.size = numerators, denominator, size

    @classmethod
    def of(cls, terms: Iterable[tuple[int, mpq]], size: int) -> "Scaled":
        parts = [(j, value.numerator, value.denominator) for j, value in terms if value]
        common = lcm(*{bottom for _, _, bottom in parts})
        if common == 1:
            return cls({j: top for j, top, _ in parts}, common, size)
        return cls({j: top * (common // bottom) for j, top, bottom in parts}, common, size)

    @classmethod
    def point(cls, values: Sequence[mpq]) -> "Scaled":
        return values if isinstance(values, Scaled) else cls.of(enumerate(values), len(values))

    def __len__(self) -> int:
        return self.size

    @overload
    def __getitem__(self, index: int) -> mpq: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[mpq, ...]: ...
    def __getitem__(self, index: int | slice) -> mpq | tuple[mpq, ...]:
        if isinstance(index, slice):
            return tuple(self)[index]
        return mpq(self.numerators.get(range(self.size)[index], 0), self.denominator)

    def __iter__(self) -> Iterator[mpq]:
        tops, bottom = self.numerators, self.denominator
        return (mpq(tops[j], bottom) if j in tops else ZERO for j in range(self.size))

    def bits(self) -> int:
        """The length of the longest numerator."""
        return max((top.bit_length() for top in self.numerators.values()), default=0)

    def dense(self) -> list[mpz]:
        """Every numerator, zeros included."""
        tops = [mpz(0)] * self.size
        for j, top in self.numerators.items():
            tops[j] = top
        return tops


class LazyTuple(TupleLike[T]):
    """Each item is computed when it is first read. It pickles as a tuple."""

    def __init__(self, item: Callable[[int], T], size: int) -> None:
        self._item, self._size = item, size
        self._known: dict[int, T] = {}

    def __len__(self) -> int:
        return self._size

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[T, ...]: ...
    def __getitem__(self, index: int | slice) -> T | tuple[T, ...]:
        if isinstance(index, slice):
            return tuple(self[k] for k in range(self._size)[index])
        if (k := range(self._size)[index]) not in self._known:
            self._known[k] = self._item(k)
        return self._known[k]

    def __reduce__(self) -> tuple[object, ...]:
        return tuple, (self[:],)


def dot(terms: Terms, vector: Sequence[mpq] | Sequence[mpz]) -> mpq:
    total = ZERO
    for j, a in terms:
        if x := vector[j]:
            total += a * x
    return total


def common_divisor(values: Sequence[mpq]) -> mpq:
    return mpq(gcd(*[a.numerator for a in values]), lcm(*[a.denominator for a in values]))


def dense(terms: Iterable[tuple[int, mpq]], size: int) -> list[mpq]:
    vector = [ZERO] * size
    for j, value in terms:
        vector[j] = value
    return vector


def combination(
    rows: Sequence[Terms], multipliers: Iterable[mpq], size: int, deadline: Deadline = NEVER
) -> Scaled:
    """Σ multiplier · row."""
    scaled = Scaled.of(enumerate(multipliers), len(rows))
    total = [ZERO] * size
    for k, multiplier in scaled.numerators.items():
        deadline.check()
        for j, a in rows[k]:
            total[j] += a * multiplier
    result = Scaled.of(enumerate(total), size)
    return Scaled(result.numerators, result.denominator * scaled.denominator, size)


def scaled_row(row: Inequality, n: int) -> Scaled:
    """A row's coefficients and then its right-hand side."""
    return Scaled.of((*row.terms, (n, row.rhs)), n + 1)


def integer_sum(pairs: Iterable[tuple[mpz, Scaled]], size: int, deadline: Deadline) -> list[mpz]:
    """Σ multiplier · numerators."""
    total = [mpz(0)] * size
    for multiplier, vector in paced(pairs, deadline):
        if multiplier:
            for j, a in vector.numerators.items():
                total[j] += a * multiplier
    return total


def scaled_combination(
    rows: Sequence[Scaled], multipliers: Sequence[Ratio], deadline: Deadline
) -> tuple[list[mpz], mpz]:
    """Σ multiplier · row, as numerators and their denominator."""
    parts = [
        (top, bottom * row.denominator, row)
        for (top, bottom), row in zip(multipliers, rows, strict=True)
        if top
    ]
    common, bottoms = mpz(1), {bottom for _, bottom, _ in parts}
    for bottom in bottoms:
        deadline.check()
        common = lcm(common, bottom)
    factors = {bottom: divexact(common, bottom) for bottom in bottoms}
    pairs = ((top * factors[bottom], row) for top, bottom, row in parts)
    return integer_sum(pairs, rows[0].size, deadline), common


def log2_above(value: mpq | Quotient) -> int:
    """An integer above log₂ of a positive value, by less than 2."""
    return value.numerator.bit_length() - value.denominator.bit_length() + 1


def square_at_least(g: mpq | Quotient, u: mpq, v: mpq) -> bool:
    """g² ≥ uv for positive g and u, by the numbers' lengths where those settle it."""
    if 2 * (log2_above(g) - 2) >= log2_above(u) + log2_above(v):
        return True
    left = g.numerator**2 * u.denominator * v.denominator
    return left >= g.denominator**2 * u.numerator * v.numerator


def nearest(top: mpz, bottom: mpz) -> mpz:
    """top / bottom rounded, to even on a tie."""
    quotient, rest = divmod(2 * top + bottom, 2 * bottom)
    return quotient if rest else quotient - quotient % 2


def least(ratios: Iterable[tuple[int, mpz, mpz]]) -> list[int]:
    """Of (key, numerator, positive denominator), the keys with the least quotient, in order."""
    keys: list[int] = []
    best_top, best_bottom = mpz(1), mpz(0)
    for key, top, bottom in ratios:
        left, right = top * best_bottom, best_top * bottom
        if left < right:
            keys, best_top, best_bottom = [key], top, bottom
        elif left == right:
            keys.append(key)
    return keys


def coprime(values: Sequence[mpz]) -> list[mpz]:
    """Integers divided by their greatest common divisor."""
    divisor = gcd(*values) or 1
    return [divexact(value, divisor) for value in values]
