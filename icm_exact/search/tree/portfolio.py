"""The two searches that run beside the tree, each with a share of the work that the tree has done.

HiGHS's MIP solver looks for points, so that none is missed for long that it would find. The
conflict-driven search gets more, the less that the LP's bound responds to splits. Work is in the
units of `Clock.work`.
"""

import math

from icm_core.problem import Terms
from icm_exact.search.conflicts import learning
from icm_exact.search.heuristics.float_solver import FloatSolver
from icm_exact.search.proof.derivations import Proof
from icm_exact.search.state.clock import Clock
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.incumbent import Incumbent

WORK_PER_TURN = 20_000
"""Of the tree between two turns of the others."""
WORK_FOR_AN_EQUAL_SHARE = 4e6
"""HiGHS's share grows from nothing to equal the rest's."""
MAX_SOLVER_SHARE = 2.0
"""With no cutoff yet, or while no split moves the bound, since then only a point can help."""
MAX_CONFLICT_SHARE = 4.0
GOOD_NOGOOD_LEVELS = 8
"""Nogoods that span more decision levels than this are far from a proof."""
SPARSE_COST_SHARE = 0.15
"""If no more of the variables have a cost, the LP says little, and conflicts go before cuts."""
OPENING_TURNS = 4
WORK_TO_READ_AN_ENTRY = 12


class Portfolio:
    """Its `solver` must be closed."""

    def __init__(self, domain: Domain, best: Incumbent, clock: Clock, *, first_only: bool) -> None:
        self.best, self.clock, self.first_only = best, clock, first_only
        self.solver = FloatSolver(domain, best, clock)
        self.conflicts: learning.ConflictSearch | None = None
        self._root: tuple[Domain, Terms, Proof | None] | None = None
        self._opening = WORK_PER_TURN + WORK_TO_READ_AN_ENTRY * sum(map(len, domain.forms))
        """About what it takes either search to start."""
        self._is_sparse = False
        self._counted = clock.work
        self._total = self._solver_credit = self._conflict_credit = 0.0

    @property
    def exhausted(self) -> bool:
        """Whether the conflict-driven search has shown that no wanted point is left."""
        return self.conflicts is not None and self.conflicts.exhausted

    def seek_any_point(self) -> None:
        """With no objective any point ends the search, so HiGHS has the first turn."""
        if self.best.point is None:
            self._solver_credit = max(self._solver_credit, OPENING_TURNS * self._opening)
            self.solver.run(self._solver_credit)

    def learn_in(self, domain: Domain, cost: Terms, proof: Proof | None) -> None:
        """Name the domain for the conflict-driven search. It must hold every wanted point."""
        if self._root is not None or (view := learning.view(domain)) is None:
            return
        self._root = view, cost, proof
        self._is_sparse = len(cost) <= 1 + SPARSE_COST_SHARE * domain.n
        for _ in range(OPENING_TURNS if self._is_sparse else 0):
            self._learn(self._opening * self._promise())

    def skip_to_now(self) -> None:
        """The root's work earns the others nothing, since a few nodes often end the search."""
        self._counted = self.clock.work

    @property
    def is_due(self) -> bool:
        return self.clock.work >= self._counted + WORK_PER_TURN

    def take_turns(self, flat: float, open_gap: float) -> None:
        """`flat` is the share of the splits so far that left the LP's value as it was.

        The more of its gap the tree has closed, the nearer its end, and the less the others get.
        """
        best, work = self.best, self.clock.work - self._counted
        self._counted, self._total = self.clock.work, self._total + work
        work *= open_gap**2
        share = MAX_CONFLICT_SHARE * ((1 + flat) / 2 if self._is_sparse else flat) ** 2
        turns = math.ceil(work * share / WORK_PER_TURN)
        learnt = sum([self._learn(work * share / turns * self._promise()) for _ in range(turns)])
        share = min(self._total / WORK_FOR_AN_EQUAL_SHARE, 1.0)
        share = max(share, MAX_SOLVER_SHARE * (1 if best.cutoff == math.inf else flat**4))
        self._solver_credit += (work + learnt) * share
        is_done = self.exhausted or (self.first_only and best.point is not None)
        if self._solver_credit >= self._opening and not is_done:
            self.solver.run(self._solver_credit)

    def _promise(self) -> float:
        levels = 0.0 if self.conflicts is None else self.conflicts.levels
        return (GOOD_NOGOOD_LEVELS / max(levels, GOOD_NOGOOD_LEVELS)) ** 2

    def _learn(self, work: float) -> float:
        """Give the conflict-driven search this much more. Returns what it used."""
        if self._root is None or (self.conflicts is not None and self.conflicts.is_stuck):
            return 0.0
        self._conflict_credit += work
        if self.conflicts is None:
            if self._conflict_credit < self._opening:
                return 0.0
            domain, cost, proof = self._root
            self.conflicts = learning.ConflictSearch(domain, cost, self.best, proof, self.clock)
        before = self.conflicts.work
        self.conflicts.run(self._conflict_credit, first_only=self.first_only)
        return self.conflicts.work - before
