"""Lifted cover cuts for knapsack rows (Gu, Nemhauser and Savelsbergh, 1998).

With each binary variable measured from the bound that suits a side, the side reads Σ a·z ≤ b. If
the items of a cover weigh more than b, one of them stays out. Every other item then gets the
largest integer coefficient that keeps this true, from a table of the least weight for each profit.

The certificate bounds the cut's left side over the row by a small tree. It splits on how many
items of one coefficient are taken, and rounds the greedy bound at each leaf.
"""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import lcm, mpq

from icm_core.errors import SoundnessError
from icm_core.problem import Terms
from icm_exact.search.bounds.safe_bounds import Matrix
from icm_exact.search.state.box import Box, Parts
from icm_exact.search.state.inequalities import ONE, ZERO, Constraint, Floats, Rule, rounded

MAX_ROW_LENGTH = 500
MAX_RIGHT_SIDE = 30
"""Of a cut. It bounds both the table and the certificate's tree."""
MAX_WORK_PER_ROUND = 20_000
MIN_VIOLATION = 0.02
TINY = 1e-6


class _Knapsack(NamedTuple):
    """`side` times `scale`, less the other variables at their best bounds, is Σ a·z ≤ b."""

    side: Constraint
    scale: mpq
    bases: list[Constraint]
    """For each item, the bound at which z is 0."""
    weights: list[int]
    capacity: int


class _Count(NamedTuple):
    """How many items of one profit are taken, with the assumptions that say so."""

    fewest: int
    most: int
    at_least: Constraint | None = None
    at_most: Constraint | None = None


class CoverCuts:
    """For the rows and bounds that the matrix has at the start."""

    def __init__(self, matrix: Matrix, box: Box) -> None:
        self.matrix, self.box, self.work = matrix, box, 0
        self._binary = matrix.domain.integer_ranges() == 1
        sizes = np.abs(matrix.entry)
        on_binaries = self._binary[matrix.column]
        counts = np.bincount(matrix.row, on_binaries, matrix.m)
        total, squares = (np.bincount(matrix.row, sizes**k * on_binaries, matrix.m) for k in (1, 2))
        uneven = counts * squares > total**2 * (1 + 1e-9)
        self._rows = (uneven & (counts > 2) & (matrix.lengths <= MAX_ROW_LENGTH)).nonzero()[0]
        self._read: dict[tuple[int, bool], _Knapsack | None] = {}

    def separate(self, x: Floats, seed: int) -> Iterator[Constraint]:
        """From the rows that hold a fractional variable and have little slack."""
        if not len(self._rows):
            return
        matrix, domain, n = self.matrix, self.matrix.domain, self.matrix.n
        loose = self._binary & (np.abs(x - np.rint(x)) > TINY)
        room = np.bincount(matrix.row, np.abs(matrix.entry) * loose[matrix.column], matrix.m)
        rows = np.random.default_rng(seed).permutation(self._rows)
        activity, room = matrix.times(x)[rows], room[rows]
        above, end = (
            (x - np.where(self._binary, domain.low[:n], 0.0)).tolist(),
            self.work + MAX_WORK_PER_ROUND,
        )
        for upper, slack in (
            (True, domain.high[n + rows] - activity),
            (False, activity - domain.low[n + rows]),
        ):
            for index in (rows[(slack < room) & (room > 0)] + n).tolist():
                if self.work >= end:
                    return
                if (index, upper) not in self._read:
                    side = domain.upper[index] if upper else domain.lower[index]
                    self._read[index, upper] = side and self._knapsack(side)
                if (row := self._read[index, upper]) is not None:
                    values = [
                        1 - above[base.terms[0][0]] if base.upper else above[base.terms[0][0]]
                        for base in row.bases
                    ]
                    self.work += 20 + 4 * len(values)
                    if (found := _lifted(row.weights, row.capacity, values)) is not None:
                        yield _Cover(self.box, row, *found).cut()

    def _knapsack(self, side: Constraint) -> _Knapsack | None:
        if (found := self.box.slack(side)) is None:
            return None
        slack, bases = found
        sizes = [abs(a) for j, a in side.terms if self._binary[j]]
        if not max(sizes) <= slack < sum(sizes, ZERO):
            return None
        scale = mpq(lcm(slack.denominator, *{a.denominator for a in sizes}))
        bases = [base for base in bases if self._binary[base.terms[0][0]]]
        weights, capacity = [int(a * scale) for a in sizes], int(slack * scale)
        return _Knapsack(side, scale if side.upper else -scale, bases, weights, capacity)


class _Cover:
    """Σ profit·z ≤ most, for the items that fit a knapsack."""

    def __init__(self, box: Box, row: _Knapsack, profits: dict[int, int], most: int) -> None:
        self.box, self.row, self.profits, self.most = box, row, profits, most
        self.terms, self.offset = self._negated(profits)

    def cut(self) -> Constraint:
        value = self.offset - self.most
        return Constraint(self.terms, False, value, Rule.SUM, explain=self._explain)

    @cached_property
    def groups(self) -> dict[int, list[int]]:
        """By profit, its items from the lightest up. Only a certificate needs them."""
        groups: dict[int, list[int]] = {}
        for k in sorted(self.profits, key=self.row.weights.__getitem__):
            groups.setdefault(self.profits[k], []).append(k)
        return groups

    def _explain(self) -> tuple[list[Constraint], list[mpq]]:
        counts = {profit: _Count(0, len(items)) for profit, items in self.groups.items()}
        return [self._prove(counts)], [ONE]

    def _negated(self, profits: dict[int, int]) -> tuple[Terms, mpq]:
        """−Σ profit·z, as a form less a constant."""
        terms, constant = [], ZERO
        for k, profit in profits.items():
            base = self.row.bases[k]
            terms.append((base.terms[0][0], a := mpq(profit if base.upper else -profit)))
            if base.value:
                constant += a * base.value
        return tuple(terms), constant

    def _prove(self, counts: dict[int, _Count]) -> Constraint:
        """The cut, for as long as each profit's count is within its assumed range."""
        weights, value = self.row.weights, self.offset - self.most
        price, critical, taken = self._greedy(counts)
        parts = [(self.row.side, -price * self.row.scale)]
        for profit, (fewest, most, at_least, at_most) in counts.items():
            items = self.groups[profit]
            if at_most and (gain := profit - price * weights[items[most]]) > 0:
                parts.append((at_most, gain))
            elif at_least and (gain := profit - price * weights[items[fewest - 1]]) < 0:
                parts.append((at_least, gain))
        if (bound := rounded(self.box.derive(self.terms, parts), ONE)).value >= value:
            return bound
        if not critical:
            raise SoundnessError("items that fit a knapsack earn more than its cover cut allows")

        def cases() -> list[tuple[Constraint, Parts]]:
            form, constant = self._negated(dict.fromkeys(self.groups[critical], 1))
            fewer = Constraint(form, False, constant - taken, Rule.ASSUMED)
            more, count = fewer.opposite(), counts[critical]
            ranges = (
                (fewer, count._replace(most=taken, at_most=fewer)),
                (more, count._replace(fewest=taken + 1, at_least=more)),
            )
            return [(side, [(self._prove(counts | {critical: c}), ONE)]) for side, c in ranges]

        return self.box.by_cases(self.terms, value, cases)

    def _greedy(self, counts: dict[int, _Count]) -> tuple[mpq, int, int]:
        """Of the first item that does not fit: its profit per weight, its profit, and its place."""
        weights, room, free = self.row.weights, self.row.capacity, []
        for profit, (fewest, most, _, _) in counts.items():
            items = self.groups[profit]
            room -= sum([weights[k] for k in items[:fewest]])
            free += [(mpq(profit, weights[items[p]]), profit, p) for p in range(fewest, most)]
        if room < 0:  # at this price, one unit too many costs more than all the items earn
            return mpq(sum([profit * len(items) for profit, items in self.groups.items()])), 0, 0
        for price, profit, place in sorted(free, key=lambda item: -item[0]):
            if (room := room - weights[self.groups[profit][place]]) < 0:
                return price, profit, place
        return ZERO, 0, 0


def _lifted(
    weights: list[int], capacity: int, values: list[float]
) -> tuple[dict[int, int], int] | None:
    """Profits by item, and the most that items which fit can earn, if these values earn more."""
    ones = [k for k, z in enumerate(values) if z > 1 - TINY]
    loose = [k for k, z in enumerate(values) if TINY < z <= 1 - TINY]
    loose.sort(key=lambda k: (-values[k], -weights[k]))
    room, cover, total = capacity - sum([weights[k] for k in ones]), [], 0
    for k in loose:
        if total > room:
            break
        cover.append(k)
        total += weights[k]
    if total <= room or room < 0:
        return None
    for k in cover[::-1]:
        if total - weights[k] > room:
            cover.remove(k)
            total -= weights[k]
    if len(cover) - 1 > MAX_RIGHT_SIDE:
        return None
    profits, least, most = dict.fromkeys(cover, 1), [0], len(cover) - 1
    for weight in sorted([weights[k] for k in cover]):
        least.append(least[-1] + weight)

    def take(k: int, profit: int) -> None:
        if profit > 0:
            profits[k], weight = profit, weights[k]
            with_it = [weight] * profit + [w + weight for w in least]
            with_it[: len(least)] = map(min, least, with_it)
            least[:] = with_it[: MAX_RIGHT_SIDE + 2]

    def lift_up(k: int) -> None:
        take(k, most + 1 - bisect_right(least, room - weights[k]))

    waiting = [k for k in loose if k not in profits]
    ones.sort(key=weights.__getitem__)
    while True:
        for k in waiting:
            if weights[k] <= room:
                lift_up(k)
        waiting = [k for k in waiting if weights[k] > room]
        if not waiting and sum([p * values[k] for k, p in profits.items()]) < most + MIN_VIOLATION:
            return None
        if not ones:
            break
        room += weights[k := ones.pop()]
        rise = bisect_right(least, room) - 1 - most
        most += rise
        if most > MAX_RIGHT_SIDE:
            return None
        take(k, rise)
    for k in sorted([k for k, z in enumerate(values) if z <= TINY], key=lambda k: -weights[k]):
        lift_up(k)
    # The table ends just past `MAX_RIGHT_SIDE`, so it proves nothing about a larger right side.
    if bisect_right(least, capacity) - 1 > min(most, MAX_RIGHT_SIDE):
        raise SoundnessError("items that fit a knapsack earn more than its cover cut allows")
    return profits, most
