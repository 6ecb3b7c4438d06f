"""`audit` against brute force, and what `diff` makes of the float twin."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import icm_exact
from icm_core import InputError, Problem, Row, Stop, Variable, read
from icm_core.cuts import Cut
from icm_core.deadline import Deadline
from icm_core.examples import example
from icm_float import cut as float_cut
from icm_float import cylinder
from icm_lab import audit, diff
from icm_lab.auditing import auditor as auditing
from icm_lab.auditing.auditor import Auditor
from proofs_tests.support import oracle
from proofs_tests.support.files import CORPUS, EXAMPLES, corpus_index, needs_corpus
from proofs_tests.support.models import cut_row, generic, halves, models, small
from proofs_tests.support.profiles import LONG


def assert_true_verdict(problem, a, rhs, report):
    lowest = oracle.minimum(problem, a)
    assert report.verdict == ("invalid" if lowest < rhs else "valid")
    if lowest < rhs:
        point = [report.witness[name] for name in problem.names]
        assert oracle.is_feasible(problem, point)
        assert report.violation == rhs - oracle.dot(a, point) > 0
        assert report.worst == (lowest > -math.inf) == (report.violation == rhs - lowest)
        held = [dict(r.terms) for r in problem.rows if r.lower == r.upper]
        held += [{j: 1} for j, v in enumerate(problem.variables) if v.lower == v.upper is not None]
        if not held and any(a):
            assert report.distance == pytest.approx(float(report.violation) / math.hypot(*a))


@settings(max_examples=2 * settings.default.max_examples)
@given(models(), st.data())
def test_any_inequality_gets_the_true_verdict(problem, data):
    a = data.draw(st.tuples(*[small] * len(problem.variables)))
    lowest = oracle.minimum(problem, a)
    offset = data.draw(st.sampled_from([0, Fraction(1, 10**30), Fraction(-1, 10**30)]) | halves)
    rhs = offset + (lowest if math.isfinite(lowest) else 0)
    assert_true_verdict(problem, a, rhs, audit(problem, (a, rhs)))


@given(models())
def test_diff_audits_float_cuts_at_their_binary_value(problem):
    comparison = diff(problem, max_cuts=2, audit_time=None)
    rows = [cut_row(problem, cut) for cut in comparison.float.cuts]
    for (a, rhs), report in zip(rows, comparison.audit, strict=True):
        assert_true_verdict(problem, a, rhs, report)
    status, value = oracle.optimum(problem)
    lost = False
    if status == "optimal":
        level = value - oracle.fraction(problem.constant)
        face = Row("level", enumerate(problem.objective), level, level)
        optimal = Problem(problem.variables, [*problem.rows, face], problem.objective)
        lost = any(oracle.minimum(optimal, a) < rhs for a, rhs in rows)
    assert comparison.optimal_point_lost is lost


def test_exact_cuts_need_no_search():
    problem = generic(3)
    reports = Auditor(problem).audit_all(icm_exact.solve(problem, max_cuts=8).cuts, Deadline())
    assert [report.proof for report in reports] == ["cylinder"] * 8


def test_a_basis_is_only_a_hint():
    problem = example(1, 3)
    (cut,) = icm_exact.solve(problem, max_cuts=1).cuts
    too_deep = replace(cut, rhs=cut.rhs / 2)
    for basis in (cut.basis, ("up:x1",) * 3, ("cut:1", "up:x1", "up:x2"), ("up:x1",), ("?",)):
        assert audit(problem, replace(too_deep, basis=basis)).verdict == "invalid"


def test_an_invalid_cut_lends_no_proof_to_the_next():
    problem = Problem([Variable("x", 0, 3, True)], [], [1], "max")
    cuts = [Cut({"x": -2}, -3), Cut({"x": -1}, -1, ("cut:1",))]
    reports = Auditor(problem)
    reports.audit(cuts[0], Deadline())
    reports._points.clear()
    assert reports.audit(cuts[1], Deadline()).verdict == "invalid"


def test_a_float_means_that_very_double_and_text_its_decimal():
    problem = Problem([Variable("x", "0.1", 1)], [], [1])
    assert audit(problem, "x >= 0.1").verdict == "valid"
    assert audit(problem, ([1], 0.1)).violation == Fraction(0.1) - Fraction(1, 10)
    single = audit(problem, (np.ones(1, np.int64), np.float32(0.1)))
    assert single.violation == Fraction(float(np.float32(0.1))) - Fraction(1, 10)


def test_a_multiple_of_an_equality_hides_no_distance():
    variables = [Variable(name, 0, 3, True) for name in "xyz"]
    twice = [Row("e", {0: 1, 1: -1}, 0, 0), Row("again", {0: 2, 1: -2}, 0, 0)]
    problem = Problem(variables, twice, [0, 0, 0])
    # (3, 3, z) must move to (2, 2, z).
    assert audit(problem, "x <= 2").squared_distance == 2
    assert audit(problem, "1000000001 x - 1000000000 y <= 2").squared_distance == 2
    everything = audit(problem, "x - y >= 1e-30")
    assert everything.distance is None and everything.beyond(1)


def test_ctrl_c_keeps_a_witness(monkeypatch):
    true = auditing.prove
    stopped = lambda *a, **k: replace(true(*a, **k), stop=Stop.INTERRUPTED)  # noqa: E731
    monkeypatch.setattr(auditing, "prove", stopped)
    reports = Auditor(example(1, 3)).audit_all(["x1 <= 0", "x2 <= 0"], Deadline())
    assert [report.verdict for report in reports] == ["invalid", "undecided"]


def test_weakening_and_limits_are_not_blamed_on_the_float_twin():
    workshop = read(EXAMPLES / "workshop.lp")
    assert diff(workshop, max_bits=16, audit_time=0).divergence.cause == "weakening"
    assert diff(workshop, time_limit=0).divergence.cause == "limit"


def test_undecided_means_a_limit():
    problem = example(3, 10)
    cut = ([-1] * 10, "-47/4")
    assert audit(problem, cut, time_limit=0).verdict == "undecided"
    assert audit(problem, cut).proof == "tree-search"


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        (([1, 2], 0), "2 coefficients for 3"),
        (({"w": 1}, 0), "'w'"),
        (([1, math.nan, 0], 0), "not a finite number"),
        (7, "a pair"),
        ((7, 7), "a sequence"),
    ],
)
def test_malformed_cuts_are_named(cut, message):
    with pytest.raises(InputError, match=message):
        audit(example(1, 3), cut)


def corner():
    variables = [Variable("x", 0, "2.25", True), Variable("y", 0, 1, True), Variable("z", 0, 1)]
    return Problem(variables, [], [1, 9, 9], "max")


def test_diff_measures_a_planted_error_and_reports_the_lost_optimum(monkeypatch):
    true = cylinder.steps

    def stretched(*arguments):
        t, limits = true(*arguments)
        return t * 1.01, limits

    monkeypatch.setattr(cylinder, "steps", stretched)
    comparison = diff(corner(), max_cuts=1)
    errors = comparison.errors[0]
    assert errors.edges < 1e-12
    assert (errors.steps, errors.cut) == pytest.approx((1 - 1 / 1.01,) * 2)
    parting = comparison.divergence
    assert (parting.iteration, parting.kind, parting.cause) == (1, "steps", "numerical")
    assert comparison.beyond_epsilon0
    assert (comparison.optimum, comparison.optimal_point_lost) == (20, True)


def test_a_tie_broken_the_other_way_is_no_numerical_fault(monkeypatch):
    variables = [Variable("x", 0, "2.3", True), Variable("y", 0, "2.3", True), Variable("z", 0, 1)]
    problem = Problem(variables, [], [1, 1, 9], "max")
    monkeypatch.setattr(float_cut, "highest_point", lambda points, _: (1, points[1].copy()))
    comparison = diff(problem, max_cuts=1)
    parting = comparison.divergence
    assert (parting.iteration, parting.kind, parting.cause) == (2, "vertex", "tie")
    assert max(errors.largest for errors in comparison.errors) < 1e-12


def test_a_thick_equality_is_named_as_the_cause():
    problem = corner()
    problem = Problem(problem.variables, [Row("e", {0: 1, 1: -2}, "0", "0")], [1, 1, 1], "max")
    loose = [*problem.variables[:1], Variable("y", 0, 9, True), problem.variables[2]]
    parting = diff(Problem(loose, problem.rows, [1, 1, 1], "max"), max_cuts=2).divergence
    assert parting.cause == "thick-equality"


def test_ctrl_c_in_diff_returns_what_was_found():
    def interrupt(line):
        if line == "exact twin, iteration 2":
            raise KeyboardInterrupt

    comparison = diff(example(3, 10), max_cuts=3, progress=interrupt)
    assert (comparison.exact.stop, len(comparison.float.cuts)) == ("interrupted", 3)
    assert {report.verdict for report in comparison.audit} == {"undecided"}
    assert comparison.optimal_point_lost is None


SLOW = {f"milp/{name}.mps.gz" for name in ("gen", "khb05250", "modglob", "vpm2")}
PUBLIC = [entry for entry in corpus_index("milp") if LONG or entry["file"] not in SLOW]


@needs_corpus
@pytest.mark.parametrize("entry", PUBLIC, ids=lambda entry: entry["file"])
@pytest.mark.filterwarnings("ignore::icm_core.ModelWarning")
def test_diff_runs_on_public_models_with_true_bounds(entry):
    problem = read(CORPUS / entry["file"])
    comparison = diff(problem, max_cuts=2 if len(problem.variables) < 400 else 1, audit_time=0)
    listed = pytest.approx(float(entry["lp_relaxation"]), rel=1e-9, abs=1e-9)
    assert float(comparison.exact.relaxation) == listed
    assert comparison.float.relaxation == listed
    if entry["optimum"]:  # all minimise; some optima are published to 9 digits only
        assert comparison.exact.bound <= float(entry["optimum"]) + 1e-9


def test_a_typed_cut_is_read_past_a_comment_and_never_split_at_a_names_colon():
    model = Problem([Variable(name, 0, 5, True) for name in ("x", "y", "a:y")], [], [1] * 3)
    assert audit(model, "x \\ at most 5\n + y <= 5").violation == 5
    with pytest.raises(InputError, match="may be a variable, or a label"):
        audit(model, "a:y <= 5")
