"""Cover cuts and capped bottlenecks, against enumeration."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from icm_core import Problem, Row, Variable
from icm_exact.search import branch_and_bound
from icm_exact.search.bounds.safe_bounds import Matrix
from icm_exact.search.cuts.covers import CoverCuts
from icm_exact.search.presolve import bottleneck
from icm_exact.search.state.box import Box
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.inequalities import Rule
from icm_exact.search.tree import portfolio
from proofs_tests.support.search import certified, disguised, outcome


def cuts_at(problem, x):
    domain = Domain(problem)
    return list(CoverCuts(Matrix(domain, ()), Box(domain)).separate(np.array(x, dtype=float), 0))


def splits_in(constraint):
    """Spell out a whole derivation, which raises where a step proves too little."""
    premises = constraint.explain()[0] if constraint.explain else constraint.premises
    return (constraint.rule is Rule.CASES) + sum(map(splits_in, premises))


def test_a_cover_is_lifted_as_far_as_it_goes():
    """Three 5s pass 12. Beside the 8 no 5 fits, so it counts for both that could."""
    variables = [Variable(f"x{j}", 0, 1, True) for j in range(4)]
    problem = Problem(variables, [Row("r", dict(enumerate([5, 5, 5, 8])), upper=12)], [0] * 4)
    (cut,) = cuts_at(problem, [0.8, 0.8, 0.8, 0])
    assert (dict(cut.terms), cut.value) == ({0: -1, 1: -1, 2: -1, 3: -2}, -2)


def test_cover_cuts_remove_the_point_and_no_integer_one():
    n, cuts, splits = 12, 0, 0
    corners = np.array(list(itertools.product((0, 1), repeat=n)))
    for seed in range(300):
        rng = random.Random(seed)
        sizes = [rng.randint(3, rng.choice([20, 90])) * rng.choice([1, 1, -1]) for _ in range(n)]
        lows = [rng.choice([0, 0, -3]) for _ in sizes]
        x = np.array([low + rng.choice([0, 1, rng.random(), rng.random()]) for low in lows])
        total = round(3 * float(x @ sizes))
        variables = [Variable(f"x{j}", low, low + 1, True) for j, low in enumerate(lows)]
        terms, upper = dict(enumerate([*[Fraction(a, 2) for a in sizes], 1])), seed % 2
        side = Fraction(total, 6) + 2 - upper
        row = Row("r", terms, *((None, side) if upper else (side, None)))
        problem = Problem([*variables, Variable("s", 1, 2)], [row], [0] * (n + 1))
        excess = 3 * (corners + lows) @ sizes - total
        feasible = (corners + lows)[excess <= 0 if upper else excess >= 0]
        for cut in cuts_at(problem, [*x, 2 - upper]):
            cuts, splits = cuts + 1, splits + splits_in(cut)
            normal = [int(dict(cut.terms).get(j, 0)) for j in range(n)]
            assert x @ normal < cut.value <= int((feasible @ normal).min()), seed
    assert cuts >= 100 and splits >= 20


def test_cuts_from_long_covers_hold():
    """The covers lie on both sides of the longest that is lifted."""
    cuts = 0
    for seed in range(40):
        rng = random.Random(seed)
        sizes = [rng.randint(10, 13) for _ in range(40 + 2 * seed)]
        x = [rng.choice([0.5] * 9 + [0, seed % 2]) for _ in sizes]
        x[: len(x) // 3] = [0.97] * (len(x) // 3)
        capacity = int(np.dot(x, sizes) // rng.choice([1, 2]))
        variables = [Variable(f"x{j}", 0, 1, True) for j in range(len(sizes))]
        row = Row("r", dict(enumerate(sizes)), upper=capacity)
        for cut in cuts_at(Problem(variables, [row], [0] * len(x)), x):
            most = np.zeros(capacity + 1)
            for j, a in cut.terms:
                most[sizes[j] :] = np.maximum(most[sizes[j] :], most[: -sizes[j]] - int(a))
            assert most[-1] <= -cut.value, seed
            cuts += 1
    assert cuts >= 10


def test_odd_cycles_under_a_long_knapsack_row(tmp_path):
    """Each of twenty 5-cycles holds two items, and any forty fit."""
    variables = [Variable(f"x{j}", 0, 1, True) for j in range(100)]
    rows = [Row(f"e{j}", {j: 1, j - j % 5 + (j + 1) % 5: 1}, upper=1) for j in range(100)]
    rows.append(Row("k", {j: 10 + j % 2 for j in range(100)}, upper=540))
    problem = Problem(variables, rows, [1] * 100, "max")
    assert outcome(certified(problem, tmp_path / "proof.vipr")) == ("optimal", 40)


@pytest.mark.parametrize("integer", [False, True])
def test_the_least_largest_load(tmp_path, monkeypatch, integer):
    """With every shortcut off, so that the tree restarts and caps the loads."""
    monkeypatch.setattr(branch_and_bound, "MAX_FORMS_OF_A_TINY_MODEL", 0)
    monkeypatch.setattr(portfolio.Portfolio, "learn_in", lambda *_: None)
    capped, cap = [], bottleneck.cap
    monkeypatch.setattr(bottleneck, "cap", lambda *given: capped.extend(given[-1]) or cap(*given))
    jobs, machines = 6, 3
    for seed in range(6):
        rng = random.Random(seed)
        times = [
            [Fraction(rng.randint(4, 40), k + 1) for _ in range(jobs)] for k in range(machines)
        ]
        variables = [Variable(f"x{j}", 0, 1, True) for j in range(jobs * machines)]
        end = len(variables)
        rows = [Row(f"j{j}", dict.fromkeys(range(j, end, jobs), 1), 1, 1) for j in range(jobs)]
        for k, own in enumerate(times):
            terms = dict(enumerate(own, k * jobs)) | {end: -1}
            rows.append(Row(f"m{k}", terms, upper=-Fraction(k, 7)))
        variables.append(Variable("end", integer=integer))
        sense, price = rng.choice([("min", Fraction(5, 3)), ("max", -2)])
        least = min(
            max(
                Fraction(k, 7) + sum(t for t, on in zip(own, choice, strict=True) if on == k)
                for k, own in enumerate(times)
            )
            for choice in itertools.product(range(machines), repeat=jobs)
        )
        least = -(-least // 1) if integer else least
        problem = disguised(Problem(variables, rows, [0] * end + [price], sense), seed)
        assert outcome(certified(problem, tmp_path / "proof.vipr")) == ("optimal", price * least)
    assert len(capped) >= 3 * machines
