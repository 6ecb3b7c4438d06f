"""Visiting nodes with the exact LP alone: select, bound, then close or split."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from icm_core.errors import SoundnessError
from icm_core.problem import Terms
from icm_exact.linear.vectors import dot
from icm_exact.search.bounds import exact_lp
from icm_exact.search.bounds.exact_lp import Side
from icm_exact.search.bounds.propagation import Propagator
from icm_exact.search.branching.lattice import Lattice
from icm_exact.search.branching.pseudocosts import PseudoCosts, Split
from icm_exact.search.heuristics.schedule import Heuristics
from icm_exact.search.state.clock import Clock
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.incumbent import Incumbent, approximate
from icm_exact.search.state.inequalities import Dual
from icm_exact.search.tree.node_queue import Node, Origin, Tree

NODES_BETWEEN_JUMPS, OPEN_NODES_PER_DELAY = 10, 8
"""Nodes between jumps to the open node with the lowest bound, plus one for so many open nodes.

Each jump leaves a dive's worth of nodes open, so their number grows as the root of the tree's size.
"""
WORK_PER_EXACT_FORM = 30


@dataclass(frozen=True)
class Task:
    """What a search is over, and the indices that it may split on."""

    domain: Domain
    cost: Terms
    best: Incumbent
    propagator: Propagator
    deadline: Clock
    indices: list[int]
    lattice: Lattice | None
    first_only: bool
    heuristics: Heuristics
    sums: Sequence[int] = ()
    """Those of the indices that add up variables of equal cost."""


class Search:
    """Visits a tree's nodes one at a time."""

    def __init__(self, task: Task, tree: Tree, tight: list[Side] | None) -> None:
        self.task, self.tree = task, tree
        self.domain, self.best, self.deadline = task.domain, task.best, task.deadline
        self.costs = PseudoCosts(len(task.domain.forms), task.sums)
        self.visits = 0
        self.wants_restart = False
        self._tight = tight
        self._dive, self._next_jump = 0, 0
        self._root_value = -math.inf

    def step(self) -> None:
        """Close or split one node. `OutOfTime` leaves it open and the tree sound."""
        node = self._select()
        self.tree.enter(node)
        self.visits += 1
        split = None
        if not self.is_closed(node):
            self.propagate(node)
        if not self.is_closed(node):
            split = self.examine(node)
        if self.has_enough or self.wants_restart:
            return
        self._dive = 0 if split is None else self._dive + 1
        if split is not None:
            self._branch(node, *split)
        elif self.is_closed(node):
            self.tree.close()
        else:
            raise SoundnessError("a node was neither closed nor split")

    @property
    def has_enough(self) -> bool:
        return self.task.first_only and self.best.point is not None

    @property
    def open_gap(self) -> float:
        """The share of the gap between the root's bound and the incumbent that is still open."""
        gap = self.best.bar - self._root_value
        if not 0 < gap < math.inf:
            return 1.0
        left = self.best.bar - approximate(self.tree.lowest().dual.value)
        return min(max(left / gap, 0.0), 1.0)

    def is_closed(self, node: Node) -> bool:
        return self.domain.conflict is not None or self.best.closes(node.dual.value)

    def _select(self) -> Node:
        """Depth first keeps the LP warm and few nodes open; a jump now and then lifts the bound."""
        newest = self.tree.newest()
        diving = 0 < self._dive <= len(self.task.indices)  # a longer one is creeping along a range
        if diving or self.visits < self._next_jump or self.best.closes(newest.dual.value):
            return newest
        self._dive = 0
        self._next_jump = (
            self.visits
            + len(self.tree) // OPEN_NODES_PER_DELAY
            + (NODES_BETWEEN_JUMPS if self.best.point else 0)
        )
        return self.tree.lowest()

    def propagate(self, node: Node) -> None:
        if node.changes and (index := node.changes[0][0]) < self.domain.n:
            self.task.propagator.spread(self.task.propagator.rows_of[index], self.deadline)

    def examine(self, node: Node) -> tuple[Split, float] | None:
        """A split with the relaxation's value, or `None` once the node can be closed."""
        return self.examine_exactly(node, self._tight)

    def examine_exactly(self, node: Node, tight: list[Side] | None) -> tuple[Split, float] | None:
        domain = self.domain
        solved = exact_lp.solve(domain, self.task.cost, self.deadline, tight)
        self.deadline.work += WORK_PER_EXACT_FORM * len(domain.forms)
        self._tight = list(solved.tight) or self._tight
        self.improve(node, solved.dual)
        if solved.point is None or self.is_closed(node):
            return None
        value = approximate(solved.dual.value)
        self.learn(node, value)
        values = {index: dot(domain.forms[index], solved.point) for index in self.task.indices}
        indices = [index for index, x in values.items() if x.denominator != 1]
        if not indices:
            lattice = self.task.lattice
            point = lattice.settle(solved.point, domain, self.deadline) if lattice else solved.point
            self.take(point)
            return None
        # Only the fractions go through doubles: the values themselves may be too large.
        fractions = np.array([float(values[index] % 1) for index in indices]).clip(1e-9, 1 - 1e-9)
        split = self.costs.choose(np.array(indices), fractions, None)
        return split._replace(below=int(values[split.form] // 1)), value

    def take(self, point: tuple[mpq, ...]) -> None:
        if not self.best.offer(self.domain.lift(point)):
            raise SoundnessError("an integral point of a node's relaxation is not a better point")

    @staticmethod
    def improve(node: Node, dual: Dual) -> None:
        if dual.value > node.dual.value:
            node.dual = dual

    def learn(self, node: Node, value: float) -> None:
        if node.origin is not None:
            index, constraint = node.changes[0]
            self.costs.record(
                index, not constraint.upper, node.origin.distance, value - node.origin.value
            )
            node.origin = None

    def _branch(self, node: Node, split: Split, value: float) -> None:
        if node.parent is None:
            self._root_value = value
        children = []
        for up, probe in ((False, split.down), (True, split.up)):
            constraint = self.domain.assume(split.form, not up, split.below + up)
            dual = probe.dual if probe.dual.value > node.dual.value else node.dual
            distance = 1 - split.fraction if up else split.fraction
            origin = None if probe.solved else Origin(distance, value)
            children.append(Node(node, node.depth + 1, dual, ((split.form, constraint),), origin))
        # The child added last is visited first.
        if split.down.closes or (not split.up.closes and split.down.gain < split.up.gain):
            children.reverse()
        self.tree.split(children)
