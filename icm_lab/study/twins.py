"""What a record says of a run of either twin, and the audit of the float twin's cuts."""

from collections import Counter
from typing import Any

from gmpy2 import mpq

import icm_float
from icm_core import Result, Status, Stop
from icm_core.deadline import Deadline
from icm_core.result import json_number
from icm_lab.auditing import Audit, Auditor, Verdict
from icm_lab.given_cuts import GivenCut, given_cut
from icm_lab.study.budget import Budget
from icm_lab.study.settings import Settings
from icm_lab.study.truth import Truth

TOLERANCE = mpq(1, 10**9)
"""A float value counts as the optimum within this × max(1, |optimum|)."""


def described(result: Result[Any], truth: Truth | None = None) -> dict[str, Any]:
    events = Counter(event.kind.value for event in result.events if event.kind.is_breakdown)
    found = None
    if truth is not None and (optimum := truth.optimum) is not None:
        margin = 0 if result.twin == "exact" else _margin(optimum)
        found = result.objective is not None and abs(mpq(result.objective) - optimum) <= margin
    return {
        "status": result.status.value,
        "stop": result.stop.value,
        "objective": json_number(result.objective),
        "bound": json_number(result.bound),
        "cuts": len(result.cuts),
        "events": dict(sorted(events.items())),
        "found_optimum": found,
        "gap_closed": None if truth is None else truth.gap_closed(result.bound),
    }


def _margin(optimum: mpq) -> mpq:
    return TOLERANCE * max(mpq(1), abs(optimum))


def wrong_claim(result: Result[float], truth: Truth) -> bool | None:
    """Whether the float twin's status or bound is false; `None` while the truth is open."""
    if truth.status is Status.INFEASIBLE:
        return result.status not in (Status.INFEASIBLE, Status.UNKNOWN)
    if truth.status is Status.UNBOUNDED:
        return result.status is Status.INFEASIBLE or result.bound is not None
    if (optimum := truth.optimum) is None:
        return None
    if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return True
    sign, margin = truth.problem.sense.sign, _margin(optimum)
    too_good = result.objective is not None and sign * (mpq(result.objective) - optimum) > margin
    too_tight = result.bound is not None and sign * (optimum - mpq(result.bound)) > margin
    return too_good or too_tight


class FloatRuns:
    """The float twin on one model, at any ε₀. A cut that comes again is audited once."""

    def __init__(self, truth: Truth, settings: Settings, budget: Budget) -> None:
        self.truth, self.settings, self.budget = truth, settings, budget
        self.auditor = Auditor(truth.problem, node_limit=settings.node_limit)
        if truth.point is not None:
            self.auditor.offer(dict(zip(truth.problem.names, truth.point, strict=True)))
        self._audits: dict[GivenCut, Audit] = {}
        self._losses: dict[GivenCut, bool | None] = {}

    def run(self, epsilon0: float, deadline: Deadline) -> dict[str, Any]:
        problem = self.truth.problem
        with self.budget.part(1 / 2, deadline) as part:
            result = icm_float.solve(
                problem, max_cuts=self.settings.max_cuts, epsilon0=epsilon0, time_limit=part.limit
            )
        self.budget.hit |= result.stop is Stop.TIME_LIMIT
        cuts = [given_cut(problem, cut) for cut in result.cuts]
        for done, cut in enumerate(cuts):
            if cut not in self._audits:
                with self.budget.part(1 / (len(cuts) + 1 - done), deadline) as part:
                    self._audits[cut] = self.auditor.audit(cut, part)
        return {
            "epsilon0": epsilon0,
            **described(result, self.truth),
            "wrong_claim": wrong_claim(result, self.truth),
            "audit": [_sized(self._audits[cut], epsilon0) for cut in cuts],
            "optimal_point_lost": self._lost(cuts, deadline),
        }

    def _lost(self, cuts: list[GivenCut], deadline: Deadline) -> bool | None:
        if (optimum := self.truth.optimum) is None:
            return None
        suspects = [cut for cut in cuts if self._audits[cut].verdict is not Verdict.VALID]
        for cut in suspects:
            if cut not in self._losses:
                self._losses[cut] = self.auditor.removes_point_as_good_as(cut, optimum, deadline)
            if self._losses[cut]:
                return True
        return None if any(self._losses[cut] is None for cut in suspects) else False


def _sized(report: Audit, epsilon0: float) -> dict[str, Any]:
    return {
        "verdict": report.verdict.value,
        "distance": report.distance,
        "beyond_epsilon0": report.any_beyond(epsilon0),
    }
