"""The objective as the search sees it, the best point so far, and which bounds close a node."""

import math
from collections.abc import Sequence
from functools import cached_property

from gmpy2 import mpq

from icm_core.inequalities import cost_of, inequalities
from icm_core.problem import Problem, Terms
from icm_exact.linear.feasibility import activity_step, is_feasible
from icm_exact.linear.fixed_integers import FixedIntegers
from icm_exact.linear.vectors import dot
from icm_exact.search.state.inequalities import ONE, ZERO, Value

Point = tuple[mpq, ...]
TIE_TOLERANCE = 1e-9


class Incumbent:
    """The best point for min cost · x. The model's objective is scale · cost · x + its constant."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        largest = max(map(abs, problem.objective), default=ZERO) or ONE
        bits = largest.numerator.bit_length() - largest.denominator.bit_length()
        # A power of two brings the costs to where a float LP's absolute tolerances make sense.
        self.scale = -problem.sense.sign * mpq(2) ** (bits - min(max(bits, 0), 20))
        self.cost: Terms = tuple(
            [(j, c / self.scale) for j, c in enumerate(problem.objective) if c]
        )
        self.step = activity_step(self.cost, problem.integer) if self.cost else ONE
        """Every feasible point's cost is `offset` plus a multiple of this, where there is one."""
        self.offset = ZERO
        self.point: Point | None = None
        self.cutoff: Value = math.inf
        """Only points that cost strictly less are wanted."""
        self.bar = math.inf
        """Roughly the bound above which a node closes. It guides and never decides."""
        self.next_cost: Value = math.inf
        """With a step, the most that a wanted point can cost."""
        self.completed: list[mpq] | None = None
        """The last integer values whose best continuous ones were solved for."""

    @cached_property
    def completions(self) -> FixedIntegers:
        """The LP that finds the best continuous values to go with integer ones."""
        problem = self.problem
        return FixedIntegers(inequalities(problem), cost_of(problem), problem.integer)

    def require_below(self, cutoff: mpq) -> None:
        self.cutoff = cutoff
        if self.step is not None:
            self.next_cost = self._round_up(cutoff, self.step) - self.step
        self.bar = approximate(cutoff if self.step is None else self.next_cost)

    def coarsen(self, step: mpq, offset: mpq) -> None:
        """Use a larger step, which presolve has shown."""
        self.step, self.offset = step, offset
        if self.cutoff != math.inf:
            self.require_below(mpq(self.cutoff))

    def _round_up(self, cost: mpq, step: mpq) -> mpq:
        return math.ceil((cost - self.offset) / step) * step + self.offset

    def closes(self, bound: Value) -> bool:
        """Whether cost · x ≥ bound leaves no wanted point."""
        return bound >= self.cutoff or bound > self.next_cost

    def ties(self, value: float) -> bool:
        """Whether a cost in doubles might be no better than the best, if it were known exactly."""
        margin = TIE_TOLERANCE * (1 + min(abs(value), 1e300))
        if self.step is not None and self.step > 4 * margin:
            return value >= self.bar + margin
        return value >= self.bar - margin

    def offer(self, point: Sequence[mpq]) -> bool:
        """Keep the point if it is feasible and wanted."""
        cost = dot(self.cost, point)
        if cost >= self.cutoff or not is_feasible(self.problem, point):
            return False
        self.point = tuple(point)
        self.require_below(cost)
        return True

    def least(self, open_bound: Value) -> Value:
        """The bound on the whole model, given the least bound of the nodes still open."""
        if self.closes(open_bound):
            return self.cutoff
        if self.step is None or open_bound == -math.inf:
            return open_bound
        return self._round_up(mpq(open_bound), self.step)

    def outside(self, cost: Value) -> mpq | None:
        """A cost in the model's own sense and scale; `None` for an infinity."""
        if cost in (math.inf, -math.inf):
            return None
        return mpq(cost) * self.scale + self.problem.constant


def approximate(value: Value) -> float:
    """A nearby double, never an overflow."""
    return float(min(max(value, -1e300), 1e300))
