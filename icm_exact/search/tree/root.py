"""What is done before a tree in doubles, and when to give the tree up for a fresh one."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from icm_exact.search.bounds import reduced_costs
from icm_exact.search.bounds.float_lp import FloatLP
from icm_exact.search.bounds.safe_bounds import Matrix, Safe
from icm_exact.search.branching import thin_forms
from icm_exact.search.branching.integer_forms import equal_cost_totals, equation_coordinates
from icm_exact.search.cuts.rounds import MAX_ROUNDS, ROUNDS_AGAIN, Cutter
from icm_exact.search.presolve import bottleneck
from icm_exact.search.state.clock import Clock
from icm_exact.search.state.domain import HUGE, Domain
from icm_exact.search.state.incumbent import Incumbent
from icm_exact.search.tree.exact_nodes import Task
from icm_exact.search.tree.node_queue import Tree

NODES_BEFORE_THIN_FORMS = 50
"""Nodes after which a model of wide integer variables is split on thin forms."""
GAP_RATIO_TO_RESHAPE = 8
"""Those are found afresh each time that the gap has shrunk so many times."""
FIXED_SHARE, FIXED_SHARE_PER_NODE = 0.2, 1 / 3000
"""The root must fix this share of the integer variables, and more for each node to be lost."""
MAX_PACE, PACE_FOR_EQUAL_WORK = 0.2, 0.08
"""If a round of cuts closed this share of the gap, the tree gets as much work as the cuts had.
It gets more for a lower share, and less for a higher one, up to `MAX_PACE`.
"""
MIN_NODES, MIN_OPEN_SHARE = 25, 0.5
"""Of a tree that is given up for more cuts."""


@dataclass
class _Cutting:
    """The rounds of cuts ran between two readings of the work, and the last each gained `pace`."""

    clock: Clock
    start: float
    end: float
    pace: float

    def is_cheaper(self, gap: float) -> bool:
        """Than the tree. The rounds stopped before the gap was known, which may have been early."""
        share = min(self.pace / gap, MAX_PACE) if gap > 0 else 0.0
        return share * (self.clock.work - self.end) > PACE_FOR_EQUAL_WORK * (self.end - self.start)


@dataclass
class Restart:
    """Watches the incumbent against the root's bound. Made before the tree changes the domain."""

    domain: Domain
    best: Incumbent
    root: Safe
    plain: Safe | None
    """The bound from no rows at all, whose reduced costs are the costs. It may fix more."""
    bottlenecks: list[bottleneck.Bottleneck]
    capped: float
    """The gap for which those have been capped."""
    cutting: _Cutting
    patience: float = math.inf
    """Nodes after which to start again in any case."""
    gap: float = 0.0
    """The same for a gap below this."""
    wants_cuts: bool = field(default=False, init=False)
    _bar: float = field(default=math.inf, init=False)

    def __post_init__(self) -> None:
        domain = self.domain
        free = (domain.high > domain.low)[: domain.n]
        self._integers = np.flatnonzero(free & np.array(domain.integer))

    def is_due(self, visits: int, tree: Tree) -> bool:
        gap = self.best.bar - float(self.root.dual.value)
        if visits >= MIN_NODES and self.cutting.is_cheaper(gap):
            if tree.open_share() > MIN_OPEN_SHARE:
                self.wants_cuts = True
                return True
            self.cutting.pace = 0.0
        if self.best.bar >= self._bar:
            return visits >= self.patience
        self._bar = self.best.bar
        if self.bottlenecks and gap < self.capped * max(0.9 - FIXED_SHARE_PER_NODE * visits, 0.5):
            return gap > 0
        enough = min(FIXED_SHARE + FIXED_SHARE_PER_NODE * visits, 0.9) * len(self._integers)
        return gap > 0 and (gap < self.gap or self._fixable(self._strongest()) > enough)

    def _fixable(self, safe: Safe) -> int:
        gap = self.best.bar - float(safe.dual.value)
        return int((np.abs(safe.reduced[self._integers]) > gap).sum())

    def _strongest(self) -> Safe:
        return max(self.root, self.plain or self.root, key=self._fixable)

    def fix(self) -> None:
        """Tighten the root's domain for good, once the tree has left it."""
        safe = self._strongest()
        reduced_costs.fix(self.domain, self.best, safe, self._integers)
        reduced_costs.narrow(self.domain, self.best, safe, self._integers)
        bottleneck.cap(self.domain, self.best, self.bottlenecks)


def with_forms(task: Task) -> Task:
    """Add the integer forms that may be better to split on than variables."""
    domain, indices = task.domain, set(task.indices)
    forms = equation_coordinates(domain, indices, task.deadline)
    sums = list(map(domain.add_row, equal_cost_totals(task.cost, indices)))
    # Clearing an equation's denominators can give a form that no float LP could hold.
    forms = [form for form in forms if all(abs(a) < HUGE for _, a in form)]
    return replace(task, indices=[*sums, *map(domain.add_row, forms), *task.indices], sums=sums)


def relax(task: Task, *, cuts: bool = True) -> FloatLP:
    """The task's relaxation, in doubles."""
    lp = FloatLP(Matrix(task.domain, task.cost), task.deadline)
    if cuts:
        Cutter(lp, task.best, task.deadline).run()
    return lp


def prepare(task: Task, nodes: int, last: Restart | None) -> tuple[Task, FloatLP, Restart | None]:
    """The root of a presolved model, after this many nodes of earlier trees."""
    domain, best = task.domain, task.best
    bottlenecks = bottleneck.bottlenecks(domain, task.cost)
    task = with_forms(task)
    clock, again = task.deadline, last is not None
    start, lp = clock.work, relax(task, cuts=False)
    rounds = ROUNDS_AGAIN if last is not None and not last.wants_cuts else MAX_ROUNDS
    pace = Cutter(lp, best, clock).run(rounds, again=again)
    guess = lp.solve()
    if guess is None or guess.x is None or (root := lp.matrix.bound(guess.multipliers)) is None:
        return task, lp, None
    plain = lp.matrix.bound(np.zeros(lp.matrix.m))
    capped = best.bar - float(root.dual.value) if again else math.inf
    restart = Restart(
        domain, best, root, plain, bottlenecks, capped, _Cutting(clock, start, clock.work, pace)
    )
    if thin_forms.suits(domain):
        restart.cutting.pace = 0.0  # its restarts are kept for the forms
        gap = max(best.bar - guess.value, 0.0)
        if nodes < NODES_BEFORE_THIN_FORMS:
            restart.patience = NODES_BEFORE_THIN_FORMS
        elif forms := thin_forms.thin_forms(lp.matrix, guess.x, gap, task.deadline):
            indices = [form[0][0] if len(form) == 1 else domain.add_row(form) for form in forms]
            task, restart.gap = replace(task, indices=indices), gap / GAP_RATIO_TO_RESHAPE
            lp = relax(task)  # cuts from splits on these forms are far deeper
            if (guess := lp.solve()) and guess.x is not None:
                restart.root = lp.matrix.bound(guess.multipliers) or root
    return task, lp, restart
