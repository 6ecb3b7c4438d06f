"""The model and its ever smaller copies, from presolve and from restarts."""

from dataclasses import dataclass

from gmpy2 import mpq

from icm_core.deadline import Deadline
from icm_core.problem import Terms
from icm_exact.linear.feasibility import activity_step
from icm_exact.search.bounds.propagation import Propagator, round_sides
from icm_exact.search.presolve.coefficients import tighten_coefficients
from icm_exact.search.presolve.shrinking import shrink
from icm_exact.search.proof.derivations import Proof
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.inequalities import NO_BOUND, Dual

MAX_PASSES = 4
FIXED_SHARE_FOR_A_PASS = 0.05
"""The share of the variables that must have been fixed for another copy to be made."""


@dataclass(eq=False)
class Stage:
    """A domain that holds every wanted point, and the best bound known for all of it."""

    domain: Domain
    cost: Terms
    proof: Proof | None = None
    root: Dual = NO_BOUND

    def cost_lattice(self) -> tuple[mpq, mpq] | None:
        """For a copy: a step and an offset, if each cost is the offset plus a multiple of it."""
        last = self.domain.n - 1
        terms = tuple([term for term in self.cost if term[0] != last])
        offset = self.domain.lower[last]
        step = activity_step(terms, self.domain.integer) if terms else None
        return None if step is None or offset is None else (step, offset.value)


def presolve(stage: Stage, deadline: Deadline, *, propagated: bool) -> list[Stage]:
    """Copies, each of the one before. `propagated` says that the rows have been used already."""
    stages = []
    for _ in range(MAX_PASSES):
        outer = stage.domain
        domain, cost = shrink(outer, stage.cost, deadline)
        stage = Stage(domain, cost, stage.proof and stage.proof.within(domain, cost))
        stages.append(stage)
        propagator, rows = Propagator(domain), list(range(domain.n, len(domain.forms)))
        round_sides(domain, rows)
        if propagated and domain.substitutions == outer.substitutions:
            changed = {index for index, _, _ in domain.trail}
            rows = sorted(
                {i for k in changed for i in (propagator.rows_of[k] if k < domain.n else [k])}
            )
        propagator.spread(rows, deadline, continuous=True)
        propagated = True
        if domain.conflict is None:
            rows = tighten_coefficients(domain, deadline)
            round_sides(domain, rows)
            propagator.spread(rows, deadline, continuous=True)
        gone = (domain.low == domain.high)[: domain.n - 1].sum()
        gone += (domain.substitutions - outer.substitutions) // 2
        if domain.conflict is not None or gone <= FIXED_SHARE_FOR_A_PASS * domain.n:
            break
    return stages
