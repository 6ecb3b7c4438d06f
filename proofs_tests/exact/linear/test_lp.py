"""The exact LP against Fourier-Motzkin elimination, and its evidence checked from scratch."""

import math
import random
from fractions import Fraction
from unittest import mock

import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import icm_exact
from icm_core import read
from icm_core.deadline import NEVER
from icm_core.inequalities import Inequality, inequalities
from icm_exact.linear import lp, proposal, simplex
from icm_exact.linear.factor import Factor, NotABasis
from proofs_tests.support import oracle
from proofs_tests.support.files import CORPUS, corpus_index, needs_corpus
from proofs_tests.support.models import linear_programs


def normal(row, n):
    return [oracle.fraction(dict(row.terms).get(j, 0)) for j in range(n)]


def weighted(rows, weights, n):
    assert all(weight >= 0 or rows[i].equality for i, weight in weights.items())
    total, rhs = [0] * n, 0
    for i, weight in weights.items():
        for j, a in rows[i].terms:
            total[j] += weight * a
        rhs += weight * rows[i].rhs
    return total, rhs


def assert_evidence(rows, cost, outcome):
    n = len(cost)
    if isinstance(outcome, lp.Infeasible):
        total, rhs = weighted(rows, outcome.farkas, n)
        assert not any(total) and rhs > 0
        return
    for row in rows:
        slack = sum(a * outcome.point[j] for j, a in row.terms) - row.rhs
        assert slack == 0 if row.equality else slack >= 0
    if isinstance(outcome, lp.Unbounded):
        assert oracle.dot(cost, outcome.ray) > 0
        for row in rows:
            move = oracle.dot(normal(row, n), outcome.ray)
            assert move == 0 if row.equality else move >= 0
    else:
        total, rhs = weighted(rows, outcome.multipliers, n)
        assert total == [-c for c in cost]
        assert -rhs == outcome.value == oracle.dot(cost, outcome.point)


@settings(max_examples=4 * settings.default.max_examples)
@given(
    linear_programs(), st.none() | st.lists(st.integers(-2, 9)), st.booleans(), st.integers(0, 3)
)
def test_any_start_gives_the_true_answer_with_evidence(program, start, seat, patience):
    rows, cost = program
    n = len(cost)
    system = [(normal(row, n), oracle.fraction(row.rhs)) for row in rows]
    system += [
        ([-v for v in a], -b) for (a, b), row in zip(system, rows, strict=True) if row.equality
    ]
    truth = -oracle.lp_minimum(system, [-c for c in cost])
    with mock.patch.object(simplex, "PIVOTS_BEFORE_PERTURBING", patience):
        outcome = lp.maximise(rows, cost, start=start, seat_equalities=seat)
    assert_evidence(rows, cost, outcome)
    if truth in (math.inf, -math.inf):
        assert isinstance(outcome, lp.Unbounded if truth > 0 else lp.Infeasible)
    else:
        assert outcome.value == truth
        assert len(outcome.basis) == sympy.Matrix([a for a, _ in system]).rank()


def rows_of(*lines):
    return [
        Inequality(f"r{i}", tuple((j, mpq(v)) for j, v in enumerate(a) if mpq(v)), mpq(b))
        for i, (*a, b) in enumerate(lines)
    ]


def test_beales_cycling_example_ends():
    bounds = [[int(i == j) for j in range(4)] + [0] for i in range(4)]
    rows = rows_of(
        *bounds, ["-1/4", 60, "1/25", -9, 0], ["-1/2", 90, "1/50", -3, 0], [0, 0, -1, 0, -1]
    )
    cost = [mpq(3, 4), mpq(-150), mpq(1, 50), mpq(-6)]
    assert lp.maximise(rows, cost, start=range(4)).value == Fraction(1, 20)


def test_a_warm_start_after_a_cut_takes_one_pivot():
    rows = rows_of([-1, 0, -2], [0, -1, -2], [1, 0, 0], [0, 1, 0])
    first = lp.maximise(rows, [mpq(2), mpq(1)])
    second = lp.maximise([*rows, *rows_of([-1, -1, -3])], [mpq(2), mpq(1)], start=first.basis)
    assert (second.point, second.pivots) == ((2, 1), 1)


def test_numbers_beyond_doubles_only_cost_time():
    huge, n = mpq(10) ** 400, 7
    rows = [Inequality(f"b{j}", ((j, mpq(1)),), mpq(0)) for j in range(n)]
    rows.append(Inequality("sum", tuple((j, -huge - j) for j in range(n)), -(huge**2)))
    outcome = lp.maximise(rows, [1 / huge] * n)
    assert outcome.value == 1
    assert outcome.point[0] == huge


@pytest.mark.parametrize(("n", "density"), [(4, 1), (14, 1), (14, 0.7), (30, 0.12)])
@pytest.mark.parametrize("seed", range(3))
def test_factor_solves_and_inverts(n, density, seed):
    pick = random.Random(seed)
    matrix = [
        [
            mpq(pick.randint(1, 9), pick.choice([1, -2, 3]))
            if i == j or (i % 5 and pick.random() < density)
            else mpq(0)
            for j in range(n)
        ]
        for i in range(n)
    ]
    pick.shuffle(matrix)
    rows = [tuple((j, a) for j, a in enumerate(line) if a) for line in matrix]
    factor, b = Factor(rows, n), [mpq(pick.randint(-5, 5), 7) for _ in range(n)]
    assert [oracle.dot(line, factor.solve(b)) for line in matrix] == b
    assert [
        oracle.dot(column, factor.solve_transposed(b)) for column in zip(*matrix, strict=True)
    ] == b
    for k, column in enumerate(factor.inverse()):
        assert [oracle.dot(line, column) for line in matrix] == [int(i == k) for i in range(n)]
    longest, *_, shortest = sorted(range(n), key=lambda i: -len(rows[i]))
    rows[shortest] = rows[longest]
    with pytest.raises(NotABasis) as fault:
        Factor(rows, n)
    assert (len(fault.value.independent), len(fault.value.uncovered)) == (n - 1, 1)


@needs_corpus
@pytest.mark.parametrize("entry", corpus_index("lp"), ids=lambda entry: entry["file"])
def test_public_lps_give_their_published_answers(entry):
    problem = read(CORPUS / entry["file"])
    result = icm_exact.solve(problem)
    assert result.status == entry["status"]
    if entry["optimum"]:
        # Published to about 30 digits.
        assert abs(oracle.fraction(result.objective) / Fraction(entry["optimum"]) - 1) < 1e-25

    rows, cost = inequalities(problem), [-c for c in problem.objective]
    unaided = lp.maximise(rows, cost, highs=False)
    assert_evidence(rows, cost, unaided)
    assert isinstance(unaided, lp.Optimal) == (entry["status"] == "optimal")


def test_violations_within_the_usual_tolerance_cost_no_exact_pivots():
    """Each x is at most 1, and its row allows a hundred-millionth less."""
    n, one, most = 20, mpq(1), 1 - mpq(1, 10**8)
    rows = [Inequality("", ((j, -one),), -one) for j in range(n)]
    rows += [Inequality("", ((j, one),), mpq(0)) for j in range(n + 1)]
    rows += [Inequality("", ((j, -one), (n, -one)), -most) for j in range(n)]
    found = lp.maximise(rows, [one] * n + [mpq(0)])
    assert (found.value, found.pivots) == (n * most, 0)


@pytest.mark.parametrize(("last", "value"), [(40, 11), (28, None)])
def test_a_presolved_guess_needs_no_exact_pivots(monkeypatch, last, value):
    """A chain of 30 variables from 0 up, each at least 1 above the one before."""
    monkeypatch.setattr(proposal, "_ROWS_WORTH_PRESOLVING", 1)
    n, one = 30, mpq(1)
    rows = [Inequality("", ((j, -one), (j + 1, one)), one) for j in range(n - 1)]
    rows += [Inequality("", ((0, one),), mpq(0)), Inequality("", ((n - 1, -one),), mpq(-last))]
    found = lp.maximise(rows, [one] + [mpq(0)] * (n - 1))
    if value is None:
        assert proposal.propose(rows, [one] * n, NEVER).conflict
        assert len(found.farkas) == len(rows)
    else:
        assert (found.value, found.pivots) == (value, 0)
    assert proposal.highs_instance().getOptionValue("presolve")[1] == "off"
