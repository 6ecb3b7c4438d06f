"""Conflict-driven search: decide, propagate, and learn the first-UIP nogood of each conflict.

It runs in slices beside the tree. It offers the points that it finds, and may end the proof alone.
"""

import heapq
import math

from icm_core.deadline import Deadline
from icm_core.problem import Terms
from icm_exact.search.conflicts.integer_rows import IntegerRows
from icm_exact.search.conflicts.resolution import Resolution
from icm_exact.search.conflicts.trail import Change, Literal, Nogood, Reason, Trail, negation
from icm_exact.search.heuristics.rounding import offer_nearest
from icm_exact.search.proof.derivations import Proof, ProvedBound
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.incumbent import Incumbent
from icm_exact.search.state.inequalities import Value

WORK_PER_ENTRY = 0.15
MAX_NOGOODS = 2000
"""At this many, the worse half is forgotten."""
CONFLICTS_PER_RESTART = 100
ACTIVITY_GROWTH = 1.05
MAX_INTEGER_RANGE = 64
"""A wider integer variable is treated as continuous: nogoods on its bounds would say little."""
MIN_NARROW_SHARE = 0.25
"""Of the variables. With fewer, propagation seldom settles the others."""
MAX_SAVED_BOUNDS = 10**7
"""Each decision saves every bound and slack, and each integer variable may be decided."""


def view(domain: Domain) -> Domain | None:
    """A snapshot for the search to work on, or `None` if it does not suit the domain."""
    widths = domain.integer_ranges()
    narrow = widths <= MAX_INTEGER_RANGE
    size, binaries = narrow.sum() * len(domain.forms), (widths[narrow] <= 1).sum()
    if not 0 < size <= MAX_SAVED_BOUNDS or 2 * binaries < sum(domain.integer):
        return None
    if narrow.sum() < MIN_NARROW_SHARE * domain.n:
        return None
    relaxed = domain.snapshot()
    relaxed.integer = narrow.tolist()
    return relaxed


class ConflictSearch:
    """`domain` is a `view`. It must hold every wanted point, with its integer bounds rounded."""

    def __init__(
        self, domain: Domain, cost: Terms, best: Incumbent, proof: Proof | None, deadline: Deadline
    ) -> None:
        self.domain, self.best, self.deadline = domain, best, deadline
        self.trail = Trail(IntegerRows(domain, cost, deadline))
        self.conflicts = 0
        self.levels = 0.0
        """How many decision levels a recent nogood spans, on average."""
        self.exhausted = False
        """Whether it has shown that no wanted point is left."""
        self.proved: ProvedBound | None = None
        """The certificate's line for that."""
        self._resolution = None if proof is None else Resolution(self.trail, proof)
        self._nogoods: list[Nogood] = []
        self._order = [j for j in range(domain.n) if domain.integer[j]]
        self._activity, self._bump = [0.0] * domain.n, 1.0
        self._next = 0
        """No variable before this place in the order is free."""
        costs = dict(cost)
        self._phase = [-math.inf if costs.get(j, 0) > 0 else math.inf for j in range(domain.n)]
        self._disjunctive = [
            max(self.trail.room(2 * j), self.trail.room(2 * j + 1)) < math.inf
            for j in range(domain.n)
        ]
        self._cutoff: Value = math.inf
        self._stuck: Value | None = None

    @property
    def work(self) -> float:
        return self.trail.work * WORK_PER_ENTRY

    @property
    def is_stuck(self) -> bool:
        """Propagation cannot tell that its integer values are no use. A new cutoff may help."""
        return self._stuck == self.best.cutoff

    def run(self, work: float, *, first_only: bool) -> None:
        """Go on until its work reaches this."""
        trail, best = self.trail, self.best
        while self.work < work and not (self.exhausted or self.is_stuck):
            if first_only and best.point is not None:
                return
            self.deadline.check()
            failed = self._lower_cutoff() if best.cutoff < self._cutoff else trail.propagate()
            if failed is not None:
                self._learn(failed)
            elif trail.creeps and best.cutoff == math.inf:
                self._stuck = best.cutoff
            elif (literal := self._choose()) is not None:
                trail.decide(literal)
            else:
                point = self.domain.lift(trail.rows.point(trail.bounds))
                trail.work += 20 * len(self.domain.forms)
                if not (best.offer(point) or offer_nearest(best, point, self.deadline)):
                    self._stuck = best.cutoff

    def _lower_cutoff(self) -> Reason | None:
        trail, best = self.trail, self.best
        self._backtrack(0)
        if best.point is not None:
            self._phase = self.domain.project(best.point).tolist()
        self._cutoff = best.cutoff
        trail.require(trail.rows.cutoff(best))
        if (failed := trail.propagate()) is None:
            trail.measure()
        return failed

    def _choose(self) -> Literal | None:
        """Move the most active free variable towards the value that it last had.

        One that switches difference rows, as in scheduling, goes where it leaves them most slack.
        """
        bounds, order = self.trail.bounds, self._order
        for place in range(self._next, len(order)):
            j = order[place]
            if (low := bounds[2 * j]) < (high := -bounds[2 * j + 1]):
                self._next, value = place, int(min(max(self._phase[j], low), high))
                if self._disjunctive[j]:
                    value = high if self.trail.room(2 * j) > self.trail.room(2 * j + 1) else low
                return (2 * j, value) if value > low else (2 * j + 1, -value)
        return None

    def _backtrack(self, level: int) -> None:
        integer, phase = self.trail.rows.integer, self._phase
        for change in self.trail.backtrack(level):
            if integer[change.v]:
                phase[change.v >> 1] = -change.value if change.v & 1 else change.value
        self._next = 0

    def _learn(self, failed: Reason) -> None:
        trail = self.trail
        self.conflicts += 1
        causes = trail.explain(failed)
        kept, resolved = self._analyse(trail.antecedents(causes))
        strongest = {change.v: change.value for change in reversed(kept)}
        proved = None
        if (resolution := self._resolution) is not None:
            proved = resolution.refute(failed, causes)
            for change in resolved:
                proved = resolution.resolve(proved, change)
            for change in kept:
                proved = resolution.strengthen(
                    proved, (change.v, change.value), strongest[change.v]
                )
            if not kept:
                self.proved = resolution.discharge(proved)
        if not kept:
            self.exhausted = True
            return
        kept = [change for change in kept if change.value == strongest[change.v]]
        literals = [(change.v, change.value) for change in kept]
        nogood = Nogood(literals, len({change.level for change in kept}), proved)
        self.levels += (nogood.levels - self.levels) / min(self.conflicts, CONFLICTS_PER_RESTART)
        self._backtrack(kept[1].level if len(kept) > 1 else 0)
        if len(kept) > 1:
            self._nogoods.append(nogood)
            trail.watch(nogood)
        if trail.level and not self.conflicts % CONFLICTS_PER_RESTART:
            self._restart()
        else:
            trail.tighten(*negation(literals[0]), nogood)

    def _analyse(self, seen: set[Change]) -> tuple[list[Change], list[Change]]:
        """The changes of the nogood and those resolved on the way to it, each latest first."""
        trail, changes, resolved = self.trail, self.trail.changes, []
        heap = sorted([-change.position for change in seen])
        while len(heap) > 1 and changes[-heap[0]].level == changes[-min(heap[1:3])].level:
            resolved.append(changes[-heapq.heappop(heap)])
            for change in trail.antecedents_of(resolved[-1]) - seen:
                seen.add(change)
                heapq.heappush(heap, -change.position)
        left = [changes[-place] for place in sorted(heap)]
        kept = left[:1]
        for change in left[1:]:
            implied = change.reason is not None and trail.antecedents_of(change) <= seen
            (resolved if implied else kept).append(change)
        self._reward(seen)
        return kept, resolved

    def _reward(self, changes: set[Change]) -> None:
        activity = self._activity
        for change in changes:
            activity[change.v >> 1] += self._bump
        self._bump *= ACTIVITY_GROWTH
        if self._bump > 1e100:
            activity[:], self._bump = [a / self._bump for a in activity], 1.0
        self._order.sort(key=activity.__getitem__, reverse=True)
        self.trail.work += 100 + 10 * len(changes) + len(self._order)

    def _restart(self) -> None:
        self._backtrack(0)
        if len(self._nogoods) >= MAX_NOGOODS:
            newest_first = self._nogoods[::-1]
            self._nogoods = sorted(newest_first, key=lambda nogood: nogood.levels)
            del self._nogoods[MAX_NOGOODS // 2 :]
            self.trail.watch_only(self._nogoods)
