"""Implied-bound cuts: where one value of a binary variable narrows another variable's range.

From Σ x_j ≤ 9 y and x_j ≤ 1 comes x_j ≤ y. The certificate splits on y: on one side the row gives
the narrow range, and on the other the variable's own bound is enough.
"""

from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq

from icm_exact.search.bounds.safe_bounds import Matrix
from icm_exact.search.state.box import Box, Parts
from icm_exact.search.state.inequalities import ONE, ZERO, Constraint, Floats, Rule

MAX_CUTS_PER_ROUND = 200
MIN_VIOLATION = 0.01
"""As a share of the variable's range."""


class ImpliedBoundCuts:
    """Each side of a row is paired with its largest binary variable. Doubles pick the cuts."""

    def __init__(self, matrix: Matrix, box: Box) -> None:
        self.domain = domain = matrix.domain
        self.box, self.work, n, m = box, 0, matrix.n, matrix.m
        self._activities: dict[int, tuple[Constraint, dict[int, mpq], mpq]] = {}
        # Each side reads as ≤: the upper sides first, then the lower ones negated.
        rhs = np.concatenate((domain.high[n:], -domain.low[n:]))
        side, column = np.concatenate((matrix.row, matrix.row + m)), np.tile(matrix.column, 2)
        entry = np.concatenate((matrix.entry, -matrix.entry))
        base = np.where(entry > 0, domain.low[column], domain.high[column])
        width, size = (domain.high - domain.low)[column], np.abs(entry)
        binary = (domain.integer_ranges() == 1)[column]
        order = np.argsort(size * binary, kind="stable")
        gate = np.zeros(2 * m, dtype=np.intp)
        gate[side[order]] = order
        gate = gate[side]
        with np.errstate(all="ignore"):
            slack = (rhs - np.bincount(side, entry * base, 2 * m))[side]
            left = (slack - size[gate]) / (size * width)
            narrows = (width > 0) & (left < 0.9) & (size * width < 0.99 * slack)
        at = (binary[gate] & ~binary & narrows).nonzero()[0]
        self._m, self._side, self._left = m, side[at], left[at]
        self._column, self._base, self._width = column[at], base[at], width[at]
        self._gate, self._gate_base = column[gate[at]], base[gate[at]]

    def separate(self, x: Floats, _: int) -> Iterator[Constraint]:
        used = np.abs(x[self._column] - self._base) / self._width
        narrowed = np.abs(x[self._gate] - self._gate_base)
        violation = used - 1 + (1 - self._left) * narrowed
        found = (violation > MIN_VIOLATION).nonzero()[0]
        for k in found[np.argsort(-violation[found], kind="stable")[:MAX_CUTS_PER_ROUND]].tolist():
            self.work += 20
            if cut := self._cut(int(self._side[k]), int(self._column[k]), int(self._gate[k])):
                yield cut

    def _read(self, number: int) -> tuple[Constraint, dict[int, mpq], mpq] | None:
        """A side, its coefficients when it reads ≤, and its slack at its least activity."""
        if number not in self._activities:
            is_lower, row = divmod(number, self._m)
            if not (
                side := (self.domain.lower if is_lower else self.domain.upper)[self.domain.n + row]
            ):
                return None
            if (found := self.box.slack(side)) is None:
                return None
            terms = {j: a if side.upper else -a for j, a in side.terms}
            self._activities[number] = side, terms, found[0]
        return self._activities[number]

    def _cut(self, number: int, j: int, y: int) -> Constraint | None:
        """With u and v for ±x_j and ±y as in the row: u + drop · v ≤ max u + drop · min v."""
        if (read := self._read(number)) is None:
            return None
        (side, terms, slack), box = read, self.box
        sign, gate_sign = (ONE if terms[k] > 0 else -ONE for k in (j, y))
        low, high, gate_low, gate_high = box.lower[j], box.upper[j], box.lower[y], box.upper[y]
        if not (low and high and gate_low and gate_high) or gate_high.value - gate_low.value != 1:
            return None
        drop = high.value - low.value - (slack - abs(terms[y])) / abs(terms[j])
        if drop <= ZERO:
            return None
        most = high.value if sign > 0 else -low.value
        least = gate_low.value if gate_sign > 0 else -gate_high.value

        def cases() -> list[tuple[Constraint, Parts]]:
            wide = Constraint(((y, gate_sign),), True, least, Rule.ASSUMED)
            narrow, scale = wide.opposite(), 1 / abs(terms[j])
            row = (side, -scale if side.upper else scale)
            return [(wide, [(wide, -drop)]), (narrow, [row, (narrow, scale * abs(terms[y]))])]

        return box.by_cases(((j, -sign), (y, -drop * gate_sign)), -most - drop * least, cases)
