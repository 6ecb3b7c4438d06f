"""Properties of a whole run: what it keeps, what it finds, and whether the twins run alike."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from gmpy2 import mpq

import icm_exact
import icm_float
from icm_core import Problem, Result, Row, Status, Stop, Variable
from icm_core.deadline import NEVER
from icm_core.formats.names import Namer
from icm_core.inequalities import inequalities
from icm_core.result import EventKind, json_number, json_numbers
from icm_core.run import finished
from icm_exact.cylinder import root_above
from icm_exact.vectors import ZERO, dot
from icm_float.tolerances import Tolerances
from icm_lab.auditing import Auditor
from icm_lab.divergence import Cause, first_divergence
from icm_lab.given_cuts import GivenCut, given_cut
from icm_lab.hunting.cuts import NO_CUT, cut_json
from icm_lab.hunting.geometry import is_flat
from icm_lab.hunting.outcomes import (
    AT_NODE_LIMIT,
    Caveat,
    Conditions,
    Finding,
    Outcome,
    State,
    magnitude,
    named,
    not_applicable,
    root,
)
from icm_lab.replay import replay

PAPER_BITS = 4096
"""Long enough that the few cuts of a small model are never weakened."""


def _prove(problem: Problem, conditions: Conditions) -> Result[mpq]:
    return finished(icm_exact.prove(problem, node_limit=conditions.node_limit))


def _without_optimum(truth: Result[mpq]) -> Outcome:
    if truth.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return not_applicable(f"the model is {truth.status}")
    return AT_NODE_LIMIT


def _point(problem: Problem, result: Result[mpq]) -> tuple[mpq, ...]:
    return tuple((result.x or {})[name] for name in problem.names)


def _norm_above(cut: GivenCut) -> mpq:
    return root_above(sum((a * a for _, a in cut.terms), ZERO)) if cut.terms else mpq(1)


def _nearest_optimum(problem: Problem, optimum: mpq, cuts: Sequence[GivenCut]) -> Problem:
    """Minimise d over the optimal points that no cut removes by more than the distance d.

    Norms are rounded up, so d is never overstated.
    """
    n, sign = len(problem.variables), problem.sense.sign
    namer = Namer([*problem.names, *(row.name for row in problem.rows)])
    terms = [(j, sign * c) for j, c in enumerate(problem.objective)]
    rows = [*problem.rows, Row(namer.fresh("level"), terms, sign * (optimum - problem.constant))]
    rows += [Row(namer.fresh("cut"), [*c.terms, (n, _norm_above(c))], c.rhs) for c in cuts]
    return Problem([*problem.variables, Variable(namer.fresh("d"))], rows, [*[0] * n, 1])


def float_keeps_optimum(problem: Problem, conditions: Conditions) -> Outcome:
    """Fails when *every* optimal point is removed, by more than the smallest violation."""
    double = finished(icm_float.solve(problem, max_cuts=conditions.max_cuts))
    if not (cuts := [given_cut(problem, cut) for cut in double.cuts]):
        return NO_CUT
    truth = _prove(problem, conditions)
    if truth.status is not Status.OPTIMAL or truth.objective is None:
        return _without_optimum(truth)
    errors = replay(problem, double, Tolerances.epsilon0)
    scores = {"error": magnitude(max((e.cut or 0.0 for e in errors), default=0.0))}
    point = _point(problem, truth)
    if all(dot(cut.terms, point) >= cut.rhs for cut in cuts):
        return replace(_kept(problem, truth.objective, cuts, conditions), scores=scores)
    nearest = _prove(_nearest_optimum(problem, truth.objective, cuts), conditions)
    if nearest.objective is not None and not conditions.exceeded_by(nearest.objective**2):
        scores["violation"] = magnitude(root(nearest.objective**2))
        remark = _ALL_BARELY if nearest.bound else _SOME_REMOVED
        return Outcome(State.HOLDS, remark=remark, scores=scores)
    if nearest.status is not Status.OPTIMAL or nearest.objective is None:
        return AT_NODE_LIMIT
    point, distance = _point(problem, nearest), root(nearest.objective**2)
    gaps = [(cut.rhs - dot(cut.terms, point)) / _norm_above(cut) for cut in cuts]
    k = gaps.index(max(gaps))
    witness = {
        "optimum": str(truth.objective),
        "point": named(problem, point),
        "cut_number": k + 1,
        "cut": cut_json(problem, cuts[k]),
        "violation": str(cuts[k].rhs - dot(cuts[k].terms, point)),
        "cuts": [cut_json(problem, cut) for cut in cuts],
        "float_status": double.status.value,
        "float_objective": json_number(double.objective),
        "float_bound": json_number(double.bound),
    }
    summary = f"The float cuts remove every optimal point, each by {distance:.3g} or more."
    finding = Finding("lost-optimum", summary, witness, distance, (point,))
    return Outcome(State.FAILS, finding, scores=scores | {"violation": magnitude(distance)})


_SOME_REMOVED = "an optimal point is removed, but not every one"
_ALL_BARELY = "every optimal point is removed, but one within the smallest violation"


def _kept(
    problem: Problem, optimum: mpq, cuts: Sequence[GivenCut], conditions: Conditions
) -> Outcome:
    """One optimal point stays, so the property holds. Say whether another went."""
    auditor = Auditor(problem, node_limit=conditions.node_limit)
    removed = any(auditor.removes_point_as_good_as(cut, optimum, NEVER) for cut in cuts)
    return Outcome(State.HOLDS, remark=_SOME_REMOVED if removed else "")


def twins_agree(problem: Problem, conditions: Conditions) -> Outcome:
    double = finished(icm_float.solve(problem, max_cuts=conditions.max_cuts))
    exact = finished(icm_exact.solve(problem, max_cuts=conditions.max_cuts))
    errors = list(replay(problem, double, Tolerances.epsilon0))
    scores = {"error": magnitude(max((e.largest for e in errors), default=0.0))}
    if (parting := first_divergence(problem, exact, double, errors)) is None:
        return Outcome(State.HOLDS, scores=scores)
    cause = parting.cause
    # At exactly one half either rounding is the nearest, whichever way the test (2.6) goes.
    if (cause, parting.kind) == (Cause.TOLERANCE, "incumbent") and any(
        e.kind is EventKind.HALF_TIE and e.iteration == parting.iteration for e in exact.events
    ):
        cause = Cause.TIE
    if cause not in (Cause.NUMERICAL, Cause.TOLERANCE):
        return Outcome(State.HOLDS, remark=f"the twins part by design: {cause}", scores=scores)
    witness = {"divergence": asdict(parting), "exact": exact.to_json(), "float": double.to_json()}
    summary = f"The twins part at iteration {parting.iteration}, in the {parting.kind}: "
    points = tuple(it.vertex for it in exact.iterations[:1])
    finding = Finding(f"parting-{cause}", f"{summary}{parting.detail}.", witness, None, points)
    return Outcome(State.FAILS, finding, scores=scores)


def _longest_run(problem: Problem) -> Result[mpq]:
    """Step 9 with the largest caps that Step 1 allows, going on until both are passed."""
    cuts, integers = len(problem.variables) + 1, sum(problem.integer)
    while True:
        result = finished(icm_exact.solve(problem, max_cuts=cuts, max_bits=PAPER_BITS))
        if result.stop is not Stop.CUT_LIMIT or result.objective is None:
            return result
        repeats = sum(it.incumbent == result.objective for it in result.iterations) - 1
        if repeats > integers:
            return result
        cuts += integers + 1 - repeats


def _met_a_tie(problem: Problem, result: Result[mpq]) -> bool:
    """Whether a vertex was not the only highest one, or had a choice of cones or of roundings.

    With two integer variables the four roundings are all there are, so a half is no choice.
    """
    if sum(problem.integer) > 2 and any(e.kind is EventKind.HALF_TIE for e in result.events):
        return True
    n, rows = len(problem.variables), [(row.terms, row.rhs) for row in inequalities(problem)]
    for it in result.iterations:
        tight = sum(dot(terms, it.vertex) == rhs for terms, rhs in rows)
        if len(it.multipliers or ()) < n or (it.cut is not None and tight > n):
            return True
        if it.cut is not None:
            cut = given_cut(problem, it.cut)
            rows.append((cut.terms, cut.rhs))
    return False


def method_optimal(problem: Problem, conditions: Conditions) -> Outcome:
    if conditions.max_cuts is None:
        result = _longest_run(problem)
    else:
        cuts = conditions.max_cuts
        result = finished(icm_exact.solve(problem, max_cuts=cuts, max_bits=PAPER_BITS))
    if result.objective is None:
        return not_applicable("the method returns no point, which the paper allows")
    truth = _prove(problem, conditions)
    if truth.status is not Status.OPTIMAL or truth.objective is None or result.bound is None:
        return _without_optimum(truth)
    norm = sum((c * c for c in problem.objective), ZERO) or mpq(1)
    loss = (truth.objective - result.objective) ** 2 / norm
    scores = {"gap": root((result.bound - result.objective) ** 2 / norm), "loss": root(loss)}
    if not conditions.exceeded_by(loss):
        return Outcome(State.HOLDS, scores=scores)
    weakened = any(not event.kind.is_breakdown for event in result.events)
    applies = {
        Caveat.WEAKENED: weakened,
        Caveat.TIES: _met_a_tie(problem, result),
        Caveat.FLAT: is_flat(problem),
    }
    witness = {
        "returned": str(result.objective),
        "returned_point": json_numbers(result.x),
        "optimum": str(truth.objective),
        "point": json_numbers(truth.x),
        "cuts_made": len(result.cuts),
    }
    made = f"After {len(result.cuts)} cuts the method"
    finding = Finding(
        "not-optimal",
        f"{made} returns {result.objective}, and the optimum is {truth.objective}.",
        witness,
        root(loss),
        (_point(problem, truth), _point(problem, result)),
        frozenset(caveat for caveat, true in applies.items() if true),
    )
    return Outcome(State.FAILS, finding, scores=scores)
