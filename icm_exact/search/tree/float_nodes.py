"""Visiting nodes with HiGHS's LP. A guess that cannot be proved falls to the exact LP."""

import math
from functools import partial

import numpy as np

from icm_exact.search.bounds import reduced_costs
from icm_exact.search.bounds.dual_repair import cancelled, snapped
from icm_exact.search.bounds.float_lp import FloatLP, Guess
from icm_exact.search.bounds.safe_bounds import Safe, Screen
from icm_exact.search.branching.pseudocosts import Probe, Split
from icm_exact.search.heuristics.rounding import offer_nearest
from icm_exact.search.state.inequalities import NO_BOUND, Floats
from icm_exact.search.tree.exact_nodes import Search, Task
from icm_exact.search.tree.node_queue import Node, Tree
from icm_exact.search.tree.root import Restart

PROPAGATION_ROUNDS = 3
NARROWING_DEPTH = 6
"""A narrowed range costs a leaf in the certificate, which only a large subtree repays."""
INTEGRALITY_TOLERANCE, BIG_M_TOLERANCE = 1e-6, 5e-9
AUDIT_DEPTH = 8
"""Where float bounds keep failing, every so many levels are solved exactly."""


class FloatSearch(Search):
    def __init__(self, task: Task, tree: Tree, lp: FloatLP, restart: Restart | None = None) -> None:
        super().__init__(task, tree, None)
        self.matrix, self.lp, self.restart = lp.matrix, lp, restart
        self._box = task.domain.low.copy(), task.domain.high.copy()
        self.screen = Screen(self.matrix)
        self.indices = np.array(task.indices, dtype=np.intp)
        self._splits_rows = max(task.indices, default=0) >= task.domain.n
        self.integers = np.flatnonzero(task.domain.integer)

    def propagate(self, node: Node) -> None:
        """Doubles pick out the rows that look as if they would tighten something."""
        domain = self.domain
        for _ in range(PROPAGATION_ROUNDS):
            start = len(domain.trail)
            for index, upper in self.screen.suspects():
                side = domain.upper[index] if upper else domain.lower[index]
                if side is not None:
                    self.task.propagator.use(side)
                if domain.conflict is not None:
                    return
            if len(domain.trail) == start:
                return

    def examine(self, node: Node) -> tuple[Split, float] | None:
        guess = self.lp.solve(cutoff=self._cutoff())
        if guess is not None and guess.x is None and guess.value < math.inf:
            self.learn(node, guess.value)
            self._bound(node, guess)
            if self.is_closed(node):
                return None
            guess = self.lp.solve()
        if guess is None:
            return self.examine_exactly(node, None)
        if guess.x is None:
            self._refute(node, guess.multipliers)
            return None if self.is_closed(node) else self.examine_exactly(node, self.lp.tight())
        self.learn(node, guess.value)
        safe = self._bound(node, guess)
        if self.is_closed(node):
            return None
        values = self._values(guess.x)
        distances = np.abs(values - np.rint(values))
        if not (fractional := distances > INTEGRALITY_TOLERANCE).any():
            # A big M can keep a variable nearly integral, and a split there is still cheap.
            if not (fractional := distances > BIG_M_TOLERANCE * (1 + np.abs(values))).any():
                return self._settle_integral(node, guess.x, guess.value)
            self._offer(guess.x, guess.value)
        if self._needs_proof(node, guess):
            return self._settle(node)
        if self._restarts():
            return None
        if self.task.heuristics.is_due(self.lp):
            self.task.heuristics.run(self.lp, self.costs, self._box, guess)
            if self._is_done(node) or self._restarts():
                return None
            self.lp.solve()  # the probes start from the node's basis
        if safe is not None:
            self._fix(node, safe)
        probe = partial(self._probe, guess.value)
        split = self.costs.choose(self.indices[fractional], values[fractional], probe)
        if not self.domain.splits(split.form, split.below):
            return self.examine_exactly(node, None)
        return split, guess.value

    def _is_done(self, node: Node) -> bool:
        return self.is_closed(node) or self.has_enough

    def _restarts(self) -> bool:
        self.wants_restart = self.restart is not None and self.restart.is_due(
            self.visits, self.tree
        )
        return self.wants_restart

    def _refute(self, node: Node, ray: Floats) -> None:
        self.improve(node, self.matrix.refute(ray) or NO_BOUND)
        if not self.is_closed(node):
            self.improve(node, snapped(self.matrix, None, ray))
        if not self.is_closed(node):
            self.improve(node, cancelled(self.matrix, None, ray, self.deadline))

    def _bound(self, node: Node, guess: Guess) -> Safe | None:
        if (safe := self.matrix.bound(guess.multipliers)) is not None:
            self.improve(node, safe.dual)
        if not self.is_closed(node) and self._needs_proof(node, guess):
            self.improve(
                node, cancelled(self.matrix, self.task.cost, guess.multipliers, self.deadline)
            )
        return safe

    def _settle(self, node: Node) -> tuple[Split, float] | None:
        """Decide a node that doubles cannot: by short fractions, or else by the exact LP."""
        if not self._is_done(node) and (multipliers := self.lp.plain_multipliers()) is not None:
            self.improve(node, snapped(self.matrix, self.task.cost, multipliers))
        return None if self._is_done(node) else self.examine_exactly(node, self.lp.tight())

    def _settle_integral(self, node: Node, x: Floats, value: float) -> tuple[Split, float] | None:
        """Decide a node whose point seems integral."""
        if self.best.step is not None or self.best.ties(value):
            self._offer(x, value)
            return self._settle(node)
        # The node will tie with its own point, and one exact LP gives both that and the bound.
        if (split := self.examine_exactly(node, self.lp.tight())) is not None:
            self._offer(x, value)
        return split

    def _offer(self, x: Floats, value: float) -> None:
        if self.task.lattice is None and not self.best.ties(value):
            offer_nearest(self.best, self.domain.lift(x.tolist()), self.deadline)

    def _values(self, x: Floats) -> Floats:
        if self._splits_rows:
            x = np.concatenate((x, self.matrix.times(x)))
        return x[self.indices]

    def _cutoff(self) -> float:
        """A value well past which a relaxation need not be solved to its end."""
        return self.best.bar + 1e-6 * (1 + abs(self.best.bar))

    def _needs_proof(self, node: Node, guess: Guess) -> bool:
        unproved = node.dual.value < guess.value - 1e-4 * (1 + abs(guess.value))
        return self.best.ties(guess.value) or (unproved and node.depth % AUDIT_DEPTH == 0)

    def _probe(self, value: float, index: int, below: int, up: bool) -> Probe:
        """Solve one child's relaxation, and come back."""
        domain = self.domain
        self.deadline.check()
        if not domain.splits(index, below):
            return Probe(0.0)
        sides = (below + 1, domain.high[index]) if up else (domain.low[index], below)
        rise = self.lp.rise(index, *sides)
        if rise is None or not self.best.ties(value + rise):
            return Probe(rise or 0.0, solved=True)
        start = len(domain.trail)
        domain.tighten(index, domain.assume(index, not up, below + up))
        guess, dual = self.lp.solve(cutoff=self._cutoff(), probing=True), NO_BOUND
        if guess is not None and guess.value == math.inf:
            dual = self.matrix.refute(guess.multipliers) or NO_BOUND
        elif guess is not None and (safe := self.matrix.bound(guess.multipliers)):
            dual = safe.dual
        domain.undo(start)
        gain = 0.0 if guess is None else guess.value - value
        return Probe(gain, dual, self.best.closes(dual.value), solved=True)

    def _fix(self, node: Node, safe: Safe) -> None:
        reduced_costs.fix(self.domain, self.best, safe, self.integers)
        if node.depth <= NARROWING_DEPTH:
            reduced_costs.narrow(self.domain, self.best, safe, self.integers)
