"""Rounds of cuts before the tree. The cuts that the last relaxation leans on stay as rows."""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from icm_core.deadline import Deadline
from icm_core.numbers import double
from icm_core.problem import Terms
from icm_exact.linear.pacing import paced
from icm_exact.search.bounds.float_lp import FloatLP
from icm_exact.search.cuts.aggregation import Aggregator
from icm_exact.search.cuts.cliques import CliqueCuts
from icm_exact.search.cuts.covers import CoverCuts
from icm_exact.search.cuts.flows import FlowCuts
from icm_exact.search.cuts.gomory import gomory_cuts
from icm_exact.search.cuts.implied_bounds import ImpliedBoundCuts
from icm_exact.search.cuts.separation import Separator
from icm_exact.search.cuts.split_cut import split_cut
from icm_exact.search.state.box import Box
from icm_exact.search.state.incumbent import Incumbent
from icm_exact.search.state.inequalities import Constraint, Floats

MAX_ROUNDS = 30
CUTS_PER_ROUND = 100
STALL, STALLS = 0.008, 3
"""A round stalls if it adds less than this share to the gain so far; so many stalls end it."""
GAP_STALL, ROUNDS_AGAIN = 0.03, 6
"""After a restart, it must also close this share of the gap, and there may be fewer rounds."""
INTEGRALITY_TOLERANCE = 1e-9
"""No cut removes a point whose integer variables are all this near to integral."""
MAX_TERMS = 60
"""Terms in a cut, plus one for every ten variables."""
MAX_COSINE = 0.3
"""The largest cosine between two cuts of one round."""
ROUND_WORK, TOTAL_WORK = 3, 30
"""About how many times the exact derivations may read the matrix."""
MIN_CHEAP_ROUNDS = 3
MAX_COEFFICIENT, MIN_DEPTH = 1e9, 1e-5
WORK_PER_ROUND, WORK_PER_STEP = 8000, 1.5


class _Family(Protocol):
    """Cuts from the model's structure, each with its derivation."""

    work: int

    def separate(self, x: Floats, seed: int, /) -> Iterator[Constraint]: ...


class Cutter:
    """Adds cuts to a relaxation, and to its domain, which no tree may be using."""

    def __init__(self, lp: FloatLP, best: Incumbent, deadline: Deadline) -> None:
        self.lp, self.domain, self.best, self.deadline = lp, lp.domain, best, deadline
        self.first = len(self.domain.forms)
        self.integral = [self._is_integral(terms) for terms in self.domain.forms]
        self._size = len(lp.matrix.entry) + 1000
        self._work = 0
        self._box = Box(self.domain)
        lp.deadline.work += 3 * len(lp.matrix.entry)
        self._cheap: list[_Family] = [CliqueCuts(lp.matrix, self._box)]
        if best.cost:  # else it is a point that is wanted, and these would only be in its way
            self._cheap += FlowCuts(lp.matrix, self._box), ImpliedBoundCuts(lp.matrix, self._box)
        self._with_rounding: list[_Family] = [CoverCuts(lp.matrix, self._box)]

    def run(self, rounds: int = MAX_ROUNDS, *, again: bool = False) -> float:
        """Returns the last rounds' mean gain. `again` is for a model cut before a restart.

        Flow and clique cuts are short and cheap, so rounding waits until they no longer help.
        """
        values: list[float] = []
        stalls, rounding = 0, False
        while (guess := self.lp.solve()) is not None and guess.x is not None:
            values.append(guess.value)
            gain = guess.value - values[0]
            gap = self.best.bar - guess.value if again and self.best.point else 0.0
            helped = gain > 1e-9 * (1 + abs(guess.value))
            stalled = len(values) > 1 and guess.value - values[-2] <= STALL * gain + GAP_STALL * gap
            if rounding and (stalled or not helped):
                stalls += 1 if helped else 2
            cuts = []
            if stalls < STALLS and len(values) <= rounds and self._is_open(guess.x, guess.value):
                cuts = self._structural(self._cheap, guess.x, len(values))
                rounding = not cuts or (stalled and len(values) > MIN_CHEAP_ROUNDS)
                if rounding:
                    cuts += self._structural(self._with_rounding, guess.x, len(values))
                    cuts += self._rounded(guess.x, len(values))
            n = self.domain.n
            idle = np.abs(guess.multipliers) < 1e-9
            if cuts or helped:  # a tight cut with no multiplier now often has some later
                idle &= self.lp.matrix.times(guess.x) - self.domain.low[n:] > 1e-7
            else:
                idle[:] = True
            self._replace((idle[self.first - n :].nonzero()[0] + self.first).tolist(), cuts)
            if not cuts:
                break
        return (values[-1] - values[-STALLS - 1]) / STALLS if len(values) > STALLS else 0.0

    def _is_open(self, x: Floats, value: float) -> bool:
        integers = x[np.array(self.domain.integer, dtype=bool)]
        distance = np.abs(integers - np.rint(integers)).max(initial=0.0)
        return not self.best.ties(value) and bool(distance >= INTEGRALITY_TOLERANCE)

    def _structural(self, families: list[_Family], x: Floats, number: int) -> list[Constraint]:
        """A family that finds nothing after the first round is taken off the list."""
        cuts: dict[object, Constraint] = {}
        values = x.tolist()
        for family in families[:]:
            before, known = family.work, len(cuts)
            for cut in paced(family.separate(x, number), self.deadline):
                terms = [(j, double(a)) for j, a in cut.terms]
                sizes = [abs(a) for _, a in terms]
                if sizes and 1 / MAX_COEFFICIENT < min(sizes) <= max(sizes) < MAX_COEFFICIENT:
                    violation = double(cut.value) - sum([a * values[j] for j, a in terms])
                    if violation > MIN_DEPTH * math.hypot(*sizes):
                        cuts[frozenset(terms)] = cut
            self.lp.deadline.work += WORK_PER_STEP * (family.work - before)
            if len(cuts) == known and number > 1:
                families.remove(family)
        return list(cuts.values())

    def _replace(self, indices: list[int], cuts: list[Constraint]) -> None:
        for index in reversed(indices):
            del self.integral[index]
        self.integral += [self._is_integral(cut.terms) for cut in cuts]
        if indices or cuts:
            self.lp.replace_rows(indices, cuts)

    def _is_integral(self, terms: Terms) -> bool:
        return all(self.domain.integer[j] and a.denominator == 1 for j, a in terms)

    def _rounded(self, x: Floats, number: int) -> list[Constraint]:
        """The deepest cuts that are not too alike, with short ones first."""
        domain = self.domain
        budget = min(self._work + ROUND_WORK * self._size, TOTAL_WORK * self._size)
        if self._work >= budget:
            return []
        self.deadline.check()
        self.lp.deadline.work += WORK_PER_ROUND + 2 * self._size
        separator = Separator(self.lp.matrix, x, self.integral, MAX_TERMS + domain.n / 10)
        with np.errstate(all="ignore"):
            found = [
                *Aggregator(separator, self.first).cuts(number),
                *gomory_cuts(separator, self.lp, self.first),
            ]
        found.sort(key=lambda estimate: -estimate.depth / len(estimate.columns) ** 0.25)
        box, nearer = self._box, separator.upper.tolist()
        cuts: list[Constraint] = []
        normals = np.zeros((domain.n, min(CUTS_PER_ROUND, len(found))))
        for _, columns, normal, recipe, k in found:
            if len(cuts) == CUTS_PER_ROUND or self._work >= budget:
                break
            if (normal @ normals[columns]).max() > MAX_COSINE:
                continue
            self.deadline.check()
            multipliers, flipped = recipe(k)
            self._work += sum([len(domain.forms[index]) for index in multipliers])
            upper = nearer.copy() if flipped else nearer
            for index in flipped:
                upper[index] = not upper[index]
            if (cut := split_cut(domain, box, multipliers, self.integral, upper)) is not None:
                normals[columns, len(cuts)] = normal
                cuts.append(cut)
        return cuts
