"""The method, and then the tree search from its incumbent: `icm solve --prove`."""

from collections.abc import Callable
from dataclasses import replace

from gmpy2 import mpq

from icm_core import Problem, Result, Status, Stop
from icm_core.deadline import Deadline
from icm_exact import prove
from icm_lab.terminal import decimal


def finish(
    problem: Problem,
    method: Result[mpq] | None,
    deadline: Deadline,
    node_limit: int | None,
    certificate: str | None,
    report: Callable[[str], None],
) -> Result[mpq]:
    """The search, from the method's result; from nothing when the cone was too large for it."""
    interrupted = method is not None and method.stop is Stop.INTERRUPTED
    search = prove(
        problem,
        start=method,
        time_limit=0 if interrupted else deadline.limit,
        node_limit=node_limit,
        certificate=certificate,
        progress=lambda nodes, best, bound: report(
            f"{nodes:,} nodes, incumbent {decimal(best)}, bound {decimal(bound)}"
        ),
    )
    if method is None:
        return replace(search, notes=(*search.notes, "The cone is too large: no cut was made."))
    if interrupted and search.stop is Stop.TIME_LIMIT:
        search = replace(search, stop=Stop.INTERRUPTED)
    return combined(method, search)


def combined(method: Result[mpq], search: Result[mpq]) -> Result[mpq]:
    """The search's answer with the method's trace, and whichever bound is tighter."""
    result = replace(
        method,
        status=search.status,
        stop=search.stop,
        objective=search.objective,
        x=search.x,
        relaxation=search.relaxation if method.relaxation is None else method.relaxation,
        ray=search.ray if search.ray is not None else method.ray,
        nodes=search.nodes,
        notes=method.notes + search.notes,
    )
    if Status.INFEASIBLE in (method.status, search.status):
        return replace(
            result, status=Status.INFEASIBLE, stop=Stop.PROVED, bound=None, multipliers=None
        )
    if search.bound is not None and (
        method.bound is None or method.sense.sign * (search.bound - method.bound) < 0
    ):
        return replace(result, bound=search.bound, multipliers=None)
    if result.x is not None and result.ray is not None:
        return replace(result, status=Status.UNBOUNDED, stop=Stop.PROVED)
    if result.x is not None and result.objective == result.bound:
        return replace(result, status=Status.OPTIMAL, stop=Stop.PROVED)
    return result
