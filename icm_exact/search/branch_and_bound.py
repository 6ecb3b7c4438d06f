"""From the first relaxation to the last node: which searches run, and what they have shown."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from icm_core.arguments import require_count
from icm_core.deadline import OutOfTime
from icm_core.problem import Problem, Terms
from icm_core.result import Stop
from icm_exact.linear.vectors import dot
from icm_exact.search.bounds import exact_lp
from icm_exact.search.bounds.propagation import Propagator, find_crossed_sides, round_sides
from icm_exact.search.bounds.safe_bounds import fits_doubles
from icm_exact.search.branching.lattice import RecessionCone, analyse, integral_direction, recession
from icm_exact.search.heuristics.rounding import offer_safest
from icm_exact.search.heuristics.schedule import Heuristics
from icm_exact.search.proof.derivations import Proof
from icm_exact.search.state.clock import Clock
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.incumbent import Incumbent, Point
from icm_exact.search.state.inequalities import ZERO, Dual, Value
from icm_exact.search.tree import root
from icm_exact.search.tree.exact_nodes import Search, Task
from icm_exact.search.tree.float_nodes import FloatSearch
from icm_exact.search.tree.node_queue import Tree
from icm_exact.search.tree.portfolio import Portfolio
from icm_exact.search.tree.stages import Stage, presolve

Progress = Callable[[int, mpq | None, mpq | None], object]

MAX_FORMS_OF_A_TINY_MODEL, EXACT_NODES = 24, 5
"""A model this small first gets this many exact nodes, which cost less than starting HiGHS."""
NODES_BEFORE_PRESOLVE = 100
"""Then it gets this many in doubles, which cost less than presolve and cuts."""
MAX_CONE_VARIABLES, NODES_BEFORE_LATTICE = 100, 2000
"""The lattice of a cone this wide is dear, so this many nodes are first tried without it."""
MAX_RANGE_OF_A_PUZZLE = 1000
"""Of an integer variable. On wider ones HiGHS can be slow to give way, so it does not go first."""
MAX_RESTARTS = 12
"""The most that one search makes."""
PROGRESS_SECONDS = 0.25
CLOSING_SECONDS = 1e-6
"""Kept back, for each open node and each term of the model, to end the certificate in time."""


class _OutOfNodes(Exception):
    pass


class BranchAndBound:
    """After `solve`, `best` holds the best point and `bound` what is proved about the rest."""

    def __init__(
        self,
        best: Incumbent,
        clock: Clock,
        *,
        node_limit: int | None,
        progress: Progress | None = None,
        first_only: bool = False,
    ) -> None:
        require_count("node_limit", node_limit)
        self.best, self.clock, self.domain = best, clock, Domain(best.problem)
        self._top = Stage(self.domain, best.cost)
        self._stages = [self._top]
        """The model as given, then each smaller copy. The tree is in the last."""
        self._stepped = self._top
        """Where the cost's step was found."""
        self.nodes = 0
        self.relaxation: mpq | None = None
        self.ray: Point | None = None
        """An improving ray of the relaxation."""
        self._node_limit = math.inf if node_limit is None else node_limit
        self._progress, self._first_only = progress, first_only
        self._next_report = 0.0
        if progress is not None:
            clock.on_check = self._report
        self._tight: list[exact_lp.Side] | None = None
        self._tree: Tree | None = None
        self._portfolio = Portfolio(self.domain, best, clock, first_only=first_only)

    @property
    def proof(self) -> Proof | None:
        return self._top.proof

    @proof.setter
    def proof(self, proof: Proof) -> None:
        self._top.proof = proof

    @property
    def bound(self) -> Value:
        """No point that is still wanted costs less."""
        roots = max(stage.root.value for stage in self._stages)
        if self._tree is None:
            return self.best.least(roots)
        if self.ray is not None and len(self._tree):
            return -math.inf
        return self.best.least(max(roots, self._tree.bound()))

    def solve(self) -> Stop:
        try:
            self._solve()
        except OutOfTime:
            return Stop.INTERRUPTED if self.clock.interrupted else Stop.TIME_LIMIT
        except _OutOfNodes:
            return Stop.NODE_LIMIT
        finally:
            self._portfolio.solver.close()
        return Stop.PROVED

    def end_proof(self, proof: Proof, bound: Value) -> None:
        """Write what is still needed for the certificate to prove the bound."""
        if bound == -math.inf:
            return
        stages, tree = self._stages, self._tree
        strongest = max(stages, key=lambda stage: stage.root.value)
        if tree is None or tree.bound() < strongest.root.value:
            self._uproot()
            del stages[stages.index(strongest) + 1 :]
            tree = Tree(strongest.domain, strongest.proof, strongest.root)
        tree.abandon()
        if (claim := tree.claim) is not None:
            for stage in reversed(stages):
                claim = (stage.proof or proof).discharge(claim, 0)
            (self._stepped.proof or proof).conclude(claim, bound)

    def _solve(self) -> None:
        domain, best = self.domain, self.best
        find_crossed_sides(domain)
        if domain.conflict is not None:
            self._top.root = Dual(math.inf, {})
        elif not best.cost and self._finds_any_point():
            self._top.root, self.relaxation = Dual(ZERO, {}), best.outside(ZERO)
        else:
            relaxed = exact_lp.solve(domain, best.cost, self.clock)
            self._top.root, self._tight = relaxed.dual, list(relaxed.tight)
            self.ray = relaxed.ray and integral_direction(relaxed.ray, domain.integer)
            self.relaxation = best.outside(relaxed.dual.value)
            if relaxed.point is not None:
                best.offer(relaxed.point)
                if (
                    best.cutoff == math.inf
                    and len(domain.forms) > MAX_FORMS_OF_A_TINY_MODEL
                    and self._node_limit
                ):
                    offer_safest(best, relaxed.point, self.clock)
        if best.closes(self._top.root.value) or (self._first_only and best.point is not None):
            self.nodes = int(min(1, self._node_limit))
        elif self.ray is not None:
            self._settle_unbounded(self.ray)
        else:
            self._optimise()

    def _finds_any_point(self) -> bool:
        """With no objective a point settles the relaxation too, and is often the easier to find."""
        domain = self.domain
        ranges = domain.integer_ranges()[np.flatnonzero(domain.integer)]
        suits = len(ranges) and ranges.max() <= MAX_RANGE_OF_A_PUZZLE
        if suits and len(domain.forms) > MAX_FORMS_OF_A_TINY_MODEL and self._node_limit:
            self._portfolio.seek_any_point()
        return self.best.point is not None

    def _optimise(self) -> None:
        task = self._task(self.best, self._first_only)
        if self.best.cutoff == math.inf and (cone := self._recession(())) is not None:
            # With no point yet nothing bounds the cost, so every direction counts.
            self._search_across(cone, replace(task, first_only=True))
            if self.best.point is None:
                return
            self._uproot()
        self._search_across(self._recession(self.best.cost), task)

    def _settle_unbounded(self, ray: Point) -> None:
        """With an improving ray, one feasible point is all that is missing (Meyer, 1974)."""
        best, problem = self.best, self.best.problem
        if best.point is not None:
            return
        blind = Incumbent(Problem(problem.variables, problem.rows, [ZERO] * len(ray)))
        task = self._task(blind, first_only=True)
        self._portfolio = Portfolio(self.domain, blind, self.clock, first_only=True)
        self._search_across(self._recession(()), task)
        if blind.point is not None and not best.offer(blind.point):
            excess = dot(best.cost, blind.point) - mpq(best.cutoff)
            steps = math.floor(excess / -dot(best.cost, ray)) + 1
            best.offer([x + steps * d for x, d in zip(blind.point, ray, strict=True)])

    def _task(self, best: Incumbent, first_only: bool) -> Task:
        """Tighten the domain for good, and plan to split on the integer variables."""
        domain = self.domain
        propagator = Propagator(domain)
        round_sides(domain, range(len(domain.forms)))
        propagator.spread(range(domain.n, len(domain.forms)), self.clock, continuous=True)
        indices = [j for j, integral in enumerate(domain.integer) if integral]
        return Task(
            domain,
            best.cost,
            best,
            propagator,
            self.clock,
            indices,
            None,
            first_only,
            Heuristics(best),
        )

    def _recession(self, level: Terms) -> RecessionCone | None:
        return None if self.domain.conflict else recession(self.domain, level, self.clock)

    def _search_across(self, cone: RecessionCone | None, task: Task) -> None:
        """Search to the end, splitting only on forms that the cone leaves bounded."""
        if cone is not None:
            if len(cone.columns) > MAX_CONE_VARIABLES and self._search(task, NODES_BEFORE_LATTICE):
                return
            lattice = None
            with suppress(OutOfTime):  # plain splits may still end in the time that is left
                lattice = analyse(cone, self.domain.integer, self.clock)
            if lattice is not None:
                indices = [j for j in task.indices if j not in lattice.drifting]
                indices += map(self.domain.add_row, lattice.bounded)
                task = replace(task, indices=indices, lattice=lattice)
        self._search(task, math.inf)

    def _search(self, task: Task, budget: float) -> bool:
        """Whether the search ended within about this many nodes."""
        domain = self.domain
        quick = (
            len(domain.forms) <= MAX_FORMS_OF_A_TINY_MODEL
            or domain.conflict
            or not self._node_limit
        )
        if quick and self._visit(Search(task, self._plant(), self._tight), EXACT_NODES):
            return True
        if not fits_doubles(domain, task.cost):
            return self._visit(Search(root.with_forms(task), self._plant(), self._tight), budget)
        is_last = self.ray is None and task.first_only == self._first_only and budget == math.inf
        if task.lattice is None and is_last:
            if quick or task.first_only:
                lp = root.relax(task, cuts=False)
                if self._visit(FloatSearch(task, self._plant(), lp), NODES_BEFORE_PRESOLVE):
                    return True
            if not self.best.cost:
                self._portfolio.seek_any_point()
            if self.best.closes(self._top.root.value):
                return self._visit(Search(task, self._plant(), None), math.inf)
            return self._search_presolved(task)
        task = root.with_forms(task)
        lp = root.relax(task, cuts=not task.first_only)
        return self._visit(FloatSearch(task, self._plant(), lp), budget)

    def _search_presolved(self, task: Task) -> bool:
        """Search a smaller copy of the model, and a smaller one still after each restart."""
        last: FloatSearch | None = None
        for left in reversed(range(MAX_RESTARTS + 1)):
            self._stages += presolve(self._stages[-1], self.clock, propagated=last is None)
            stage = self._stages[-1]
            domain = stage.domain
            if last is None:  # later copies rest on assumptions that the last rounding cannot have
                self._coarsen(stage)
            indices = [j for j, integral in enumerate(domain.integer) if integral]
            task = replace(task, domain=domain, cost=stage.cost, propagator=Propagator(domain))
            task = replace(task, indices=indices, sums=())
            if domain.conflict is not None or not fits_doubles(domain, stage.cost):
                return self._visit(Search(task, self._plant(), None), math.inf)
            self._portfolio.learn_in(domain, stage.cost, stage.proof)
            if self._portfolio.exhausted or (task.first_only and task.best.point is not None):
                return self._visit(Search(task, self._plant(), None), math.inf)
            task, lp, restart = root.prepare(task, self.nodes, last.restart if last else None)
            if restart is not None:
                stage.root = restart.root.dual
            search = FloatSearch(task, self._plant(), lp, restart if left else None)
            if last is not None:
                search.costs.inherit(last.costs, domain.places_in(last.domain))
            if self._visit(search, math.inf) or restart is None:
                break
            restart.fix()
            task.heuristics.restarted()
            last = search
        return True

    def _coarsen(self, stage: Stage) -> None:
        if (lattice := stage.cost_lattice()) is not None and lattice[0] > (self.best.step or 0):
            self.best.coarsen(*lattice)
            self._stepped = stage

    def _plant(self) -> Tree:
        stage = self._stages[-1]
        dual = stage.root if self.ray is None else Dual(ZERO, {})
        self._tree = Tree(stage.domain, stage.proof, dual)
        return self._tree

    def _uproot(self) -> None:
        if self._tree is not None:
            self._tree.discard()
        self._tree = None

    def _visit(self, search: Search, budget: float) -> bool:
        """Whether the search ended within the budget. If not, its tree is dropped."""
        size = sum(map(len, search.domain.forms))
        closing = 0 if self.proof is None else CLOSING_SECONDS * size
        self._portfolio.skip_to_now()
        while len(search.tree) and not search.has_enough:
            if (conflicts := self._portfolio.conflicts) is not None and conflicts.exhausted:
                search.tree.finish(conflicts.proved)
                break
            self.clock.check()
            self.clock.require(closing * len(search.tree))
            if self.nodes >= self._node_limit:
                raise _OutOfNodes
            if search.visits >= budget or search.wants_restart:
                self._uproot()
                return False
            self.nodes += 1
            search.step()
            if self._portfolio.is_due and len(search.tree) and not search.has_enough:
                self._portfolio.take_turns(search.costs.flat, search.open_gap)
        return True

    def _report(self) -> None:
        if self._progress is None or (now := time.monotonic()) < self._next_report:
            return
        self._next_report = now + PROGRESS_SECONDS
        best = self.best
        try:
            self._progress(self.nodes, best.outside(best.cutoff), best.outside(self.bound))
        except KeyboardInterrupt:
            self.clock.interrupted = True
