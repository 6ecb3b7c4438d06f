"""Both twins on one model: where they part, the float twin's errors, and an audit of its cuts."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

from gmpy2 import mpq

import icm_exact
import icm_float
from icm_core import Problem, Result, Status, Stop
from icm_core.deadline import Deadline, OutOfTime
from icm_core.result import json_number
from icm_float.tolerances import Tolerances
from icm_lab.auditing import Audit, Auditor, Verdict
from icm_lab.divergence import Divergence, first_divergence
from icm_lab.replay import Errors, replay

AUDIT_SECONDS = 10.0


@dataclass(frozen=True)
class Comparison:
    epsilon0: float
    exact: Result[mpq]
    divergence: Divergence | None
    errors: tuple[Errors, ...]
    """One for each float iteration that has a vertex and was reached in time."""
    audit: tuple[Audit, ...]
    """One for each float cut."""
    optimum: mpq | None
    """The proven optimum, where it was needed and reached."""
    optimal_point_lost: bool | None
    """Whether a float cut removes some optimal point; `None` when a limit left that open."""
    float: Result[float]

    @property
    def beyond_epsilon0(self) -> bool:
        """Whether a float cut removes a feasible point farther than ε₀ from its plane."""
        return any(report.beyond(self.epsilon0) for report in self.audit)

    def to_json(self, *, edges: bool = False) -> dict[str, Any]:
        parting = self.divergence
        return {
            "format": "icm-diff/1",
            "exact": self.exact.to_json(edges=edges),
            "float": self.float.to_json(edges=edges),
            "epsilon0": self.epsilon0,
            "divergence": parting and asdict(parting) | {"detail": parting.detail},
            "errors": list(map(asdict, self.errors)),
            "audit": [
                report.to_json() | {"beyond_epsilon0": report.any_beyond(self.epsilon0)}
                for report in self.audit
            ],
            "optimum": json_number(self.optimum),
            "optimal_point_lost": self.optimal_point_lost,
        }


def diff(
    problem: Problem,
    *,
    max_cuts: int | None = None,
    max_repeats: int | None = None,
    time_limit: float | None = None,
    audit_time: float | None = AUDIT_SECONDS,
    epsilon0: float = Tolerances.epsilon0,
    eps: float = Tolerances.eps,
    max_bits: int | None = 256,
    progress: Callable[[str], None] | None = None,
) -> Comparison:
    """Run both twins, redo each float iteration exactly, and audit each float cut.

    `time_limit` is for the whole call. `audit_time` is the most that the audit may take of it; a
    cut not settled by then is `undecided`. Ctrl-C returns what has been found.

    >>> from icm_core.examples import example
    >>> comparison = diff(example(3, 10), max_cuts=1)
    >>> comparison.errors[0].largest < 1e-9, comparison.beyond_epsilon0
    (True, False)
    """
    Tolerances(epsilon0, eps), Deadline(audit_time)  # bad options fail before the long part
    deadline, say = Deadline(time_limit), progress or (lambda _: None)

    def share(part: float) -> float | None:
        return None if (left := deadline.limit) is None else part * left

    double = icm_float.solve(
        problem,
        max_cuts=max_cuts,
        max_repeats=max_repeats,
        time_limit=share(1 / 4),
        epsilon0=epsilon0,
        eps=eps,
        progress=lambda it: say(f"float twin, iteration {it.number}"),
    )
    if double.stop is Stop.INTERRUPTED:
        deadline.expire()
    exact = icm_exact.solve(
        problem,
        max_cuts=max_cuts,
        max_repeats=max_repeats,
        time_limit=share(1 / 2),
        max_bits=max_bits,
        progress=lambda it: say(f"exact twin, iteration {it.number}"),
    )
    if exact.stop is Stop.INTERRUPTED:
        deadline.expire()

    errors: list[Errors] = []
    try:
        for found in replay(problem, double, epsilon0, Deadline(share(1 / 2))):
            errors.append(found)
            say(f"redone exactly: float iteration {found.iteration}")
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        deadline.expire()

    if audit_time is not None:
        deadline = Deadline(min(audit_time, deadline.remaining))
    auditor = Auditor(problem)
    auditor.offer(exact.x)
    audits = auditor.audit_all(double.cuts, deadline, lambda k: say(f"auditing float cut {k}"))
    optimum, lost = exact.objective if exact.status is Status.OPTIMAL else None, None
    with suppress(KeyboardInterrupt):
        say("looking for a lost optimal point")
        optimum, lost = _lost_optimum(auditor, exact, double, audits, deadline)
    divergence = first_divergence(problem, exact, double, errors)
    return Comparison(
        epsilon0, exact, divergence, tuple(errors), tuple(audits), optimum, lost, double
    )


def _lost_optimum(
    auditor: Auditor,
    exact: Result[mpq],
    double: Result[float],
    audits: list[Audit],
    deadline: Deadline,
) -> tuple[mpq | None, bool | None]:
    pairs = zip(double.cuts, audits, strict=True)
    suspects = [cut for cut, report in pairs if report.verdict is not Verdict.VALID]
    truth = exact
    if suspects and exact.status is not Status.OPTIMAL:
        truth = icm_exact.prove(auditor.problem, start=exact, time_limit=deadline.limit)
    if truth.status is not Status.OPTIMAL or truth.objective is None:
        settled = not suspects or truth.status in (Status.INFEASIBLE, Status.UNBOUNDED)
        return None, False if settled else None
    auditor.offer(truth.x)
    answers = set()
    for cut in suspects:
        if answer := auditor.removes_point_as_good_as(cut, truth.objective, deadline):
            return truth.objective, True
        answers.add(answer)
    return truth.objective, None if None in answers else False
