"""Clique cuts: at most one of some binary literals is true, if the rows forbid each pair.

Literal 2j says that x_j is at its upper bound, and 2j + 1 that it is at its lower one. The
certificate adds one literal at a time, by a split on it: if it is false the smaller clique's cut
is enough, and if it is true the rows make all the others false.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from gmpy2 import mpq

from icm_core.errors import SoundnessError
from icm_core.problem import Terms
from icm_exact.search.bounds.safe_bounds import Matrix
from icm_exact.search.state.box import Box, Parts
from icm_exact.search.state.inequalities import ONE, ZERO, Constraint, Floats, Rule, rounded

MAX_LITERALS = 30
MAX_ROW_LENGTH = 200
MAX_CUTS_PER_ROUND = 100
MIN_VIOLATION = 0.05


class CliqueCuts:
    """For the rows and bounds that the matrix has at the start."""

    def __init__(self, matrix: Matrix, box: Box) -> None:
        self.domain, self.box, n = matrix.domain, box, matrix.n
        domain = matrix.domain
        self.work = 0
        binary = domain.integer_ranges() == 1
        self._binary = binary.tolist()
        self._neighbours: dict[int, int] = {}
        """For each literal, a bit for each one that it excludes."""
        self._rows: dict[int, list[tuple[Constraint, dict[int, mpq], mpq]]] = {}
        """For each literal: a side, how much of its slack each literal uses, and that slack."""
        counts = np.bincount(matrix.row, binary[matrix.column], matrix.m)
        for i in ((counts > 1) & (matrix.lengths <= MAX_ROW_LENGTH)).nonzero()[0].tolist():
            for side in filter(None, (domain.lower[n + i], domain.upper[n + i])):
                self._read(side)

    def _read(self, side: Constraint) -> None:
        if (found := self.box.slack(side)) is None:
            return
        slack, bases = found
        pairs = zip(side.terms, bases, strict=True)
        sizes = {2 * j + base.upper: abs(a) for (j, a), base in pairs if self._binary[j]}
        order, mask, count = sorted(sizes, key=sizes.__getitem__), 0, len(sizes)
        if sizes[order[-1]] + sizes[order[-2]] <= slack:
            return
        for literal in order:
            while count and sizes[order[count - 1]] + sizes[literal] > slack:
                count -= 1
                mask |= 1 << order[count]
            if others := mask & ~(1 << literal):
                self._neighbours[literal] = self._neighbours.get(literal, 0) | others
                self._rows.setdefault(literal, []).append((side, sizes, slack))

    def separate(self, x: Floats, seed: int) -> Iterator[Constraint]:
        """Grow a clique greedily from each fractional literal. The seed varies the ties."""
        if not self._neighbours:
            return
        neighbours, n = self._neighbours, self.domain.n
        literals = np.random.default_rng(seed).permutation(list(neighbours))
        above = (x - self.domain.low[:n])[literals >> 1]
        values = np.where(literals & 1, 1 - above, above)
        order = np.argsort(-values.round(3), kind="stable")
        ranked = zip(literals[order].tolist(), values[order].tolist(), strict=True)
        support = [(literal, 1 << literal, value) for literal, value in ranked if value > 1e-6]
        seen: set[frozenset[int]] = set()
        for first, _, total in support:
            if total > 1 - 1e-6 or len(seen) >= MAX_CUTS_PER_ROUND:
                continue
            clique, common = [first], neighbours[first]
            self.work += 3 + len(support) // 20
            for literal, bit, value in support:
                if common & bit and len(clique) < MAX_LITERALS:
                    clique.append(literal)
                    common, total = common & neighbours[literal], total + value
            if total < 1 + MIN_VIOLATION or frozenset(clique) in seen:
                continue
            seen.add(frozenset(clique))
            while common and len(clique) < MAX_LITERALS:
                clique.append(common.bit_length() - 1)
                common &= neighbours[clique[-1]]
            if len({literal >> 1 for literal in clique}) == len(clique):
                self.work += 20 + 3 * len(clique)
                yield self._cut(clique)

    def _count(self, literals: list[int]) -> tuple[Terms, mpq]:
        """Minus the number of true literals, as a form less a constant."""
        terms, constant = [], ZERO
        for literal in literals:
            j, sign = literal >> 1, ONE if literal & 1 else -ONE
            if (base := self.box.upper[j] if literal & 1 else self.box.lower[j]) is None:
                raise SoundnessError("a binary variable has no bound")
            terms.append((j, sign))
            constant += sign * base.value
        return tuple(terms), constant

    def _cut(self, clique: list[int]) -> Constraint:
        terms, constant = self._count(clique)
        if len(clique) == 1:
            return self.box.derive(terms, [])
        return self.box.by_cases(terms, constant - 1, partial(self._cases, clique))

    def _cases(self, clique: list[int]) -> list[tuple[Constraint, Parts]]:
        *others, last = clique
        terms, constant = self._count([last])
        false = Constraint(terms, False, constant, Rule.ASSUMED)
        true = false.opposite()
        parts, left = [], others
        while left:
            excluded = [
                (
                    [
                        other
                        for other in left
                        if sizes.get(other, ZERO) + sizes[last] > slack and other in sizes
                    ],
                    side,
                    sizes,
                )
                for side, sizes, slack in self._rows[last]
            ]
            group, side, sizes = max(excluded, key=lambda found: len(found[0]))
            if not group:
                raise SoundnessError("no row forbids a pair of a clique")
            scale = 1 / min(sizes[other] for other in group)
            uses = [(side, -scale if side.upper else scale), (true, -scale * sizes[last])]
            parts.append((rounded(self.box.derive(self._count(group)[0], uses), ONE), ONE))
            left = [other for other in left if other not in group]
        return [(false, [(self._cut(others), ONE), (false, ONE)]), (true, parts)]
