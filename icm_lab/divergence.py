"""The first point where the twins' runs part, and why."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from gmpy2 import mpq

from icm_core import Problem, Result, Stop
from icm_core.inequalities import inequalities, thickened
from icm_core.result import EventKind, Iteration
from icm_lab.replay import Errors, difference, reciprocal_lengths

AGREEMENT = 1e-6
"""Relative differences up to this are not a parting; the replay shows them all the same."""


class Cause(StrEnum):
    TIE = "tie"
    THICK_EQUALITY = "thick-equality"
    TOLERANCE = "tolerance"
    WEAKENING = "weakening"
    NUMERICAL = "numerical"
    LIMIT = "limit"


_EXPLANATIONS = {
    Cause.TIE: "both choices are equally good, so this is no numerical fault",
    Cause.THICK_EQUALITY: "the float twin holds an equality as the slab (1.4), as the paper does",
    Cause.TOLERANCE: "a test against ε₀ or eps, or HiGHS's own tolerance, went the other way",
    Cause.WEAKENING: "the exact twin left the paper's geometry to keep its numbers short",
    Cause.NUMERICAL: "rounding error in the float twin",
    Cause.LIMIT: "a run was cut short",
}


@dataclass(frozen=True)
class Divergence:
    iteration: int
    kind: str
    """What differs first: `vertex`, `basis`, `incumbent`, `steps` or `stop`."""
    cause: Cause
    """A diagnosis from the replay and the events, not a proof."""

    @property
    def detail(self) -> str:
        return _EXPLANATIONS[self.cause]


def close(exact: mpq | None, double: float | None, scale: mpq | int = 1) -> bool:
    if exact is None or double is None:
        return exact is None and double is None
    return abs(mpq(double) - exact) <= mpq(AGREEMENT) * max(mpq(scale), abs(exact))


def first_divergence(
    problem: Problem, exact: Result[mpq], double: Result[float], errors: Sequence[Errors]
) -> Divergence | None:
    equalities = [row for row in inequalities(problem) if row.equality]
    held = {row.label for row in equalities}
    sides = {side.label for row in equalities for side in thickened(row, mpq(0))}

    def cause(number: int, kind: str, tie: bool) -> Cause:
        runs, reached = (exact, double), double.iterations[:number]
        if any(
            r.stop in (Stop.TIME_LIMIT, Stop.INTERRUPTED) and len(r.iterations) <= number
            for r in runs
        ):
            return Cause.LIMIT
        if any(sides.intersection(it.basis) for it in reached):
            return Cause.THICK_EQUALITY
        # A cut's error shows in this iteration's steps, but only in the next one's vertex.
        last = number if kind in ("steps", "stop") else number - 1
        if any(
            (e.largest if e.iteration <= last else e.vertex or 0.0) > AGREEMENT
            for e in errors
            if e.iteration <= number
        ) or (kind == "stop" and double.stop is Stop.NUMERICAL_FAILURE):
            return Cause.NUMERICAL
        if (
            any(e.kind is EventKind.ROW_SKIPPED and e.iteration == number for e in exact.events)
            and kind == "steps"
        ):
            return Cause.WEAKENING
        if kind == "stop" and exact.stop is Stop.STALLED:
            return Cause.WEAKENING
        return Cause.TIE if tie else Cause.TOLERANCE

    for ours, theirs in zip(exact.iterations, double.iterations, strict=False):
        if found := _compare(ours, theirs, held):
            kind, tie = found
            return Divergence(ours.number, kind, cause(ours.number, kind, tie))
    if len(exact.iterations) == len(double.iterations) and exact.status is double.status:
        return None
    number = max(1, min(len(exact.iterations), len(double.iterations)))
    return Divergence(number, "stop", cause(number, "stop", False))


def _compare(
    exact: Iteration[mpq], double: Iteration[float], equalities: set[str]
) -> tuple[str, bool] | None:
    """What differs first in one iteration, and whether a tie would explain it."""
    scale = max([mpq(1), *map(abs, exact.vertex)])
    if not all(close(x, y, scale) for x, y in zip(exact.vertex, double.vertex, strict=True)):
        return "vertex", close(exact.bound, double.bound)
    # A basis matters only for the cut that is made from it.
    both_cut = exact.cut is not None and double.cut is not None
    if both_cut and set(exact.basis) - equalities != set(double.basis) - equalities:
        return "basis", True
    if not close(exact.incumbent, double.incumbent):
        return "incumbent", False
    if both_cut:
        ours = dict(zip(exact.basis, reciprocal_lengths(exact.steps, exact.edges), strict=True))
        theirs = reciprocal_lengths(double.steps, double.edges)
        aligned = [ours.get(label, 0.0) for label in double.basis]
        if difference(theirs, aligned, exact.radius) > AGREEMENT:
            return "steps", False
    return None
