"""On well-conditioned models of 4 to 30 variables, the float twin follows the exact one."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import icm_exact
import icm_float
from proofs_tests.support.models import generic

CUTS = {"stable": 4, "safe": 2, "paper": 2}
"""The printed formulas' errors and the safe cuts' margins grow from cut to cut."""

TOLERANCE = 1e-6


def near(exact, doubles):
    return np.allclose(np.array(exact, float), doubles, rtol=TOLERANCE, atol=TOLERANCE)


def unit(problem, cut):
    """The cut's numbers, with 1 as its largest coefficient."""
    a = [cut.coefficients.get(name, 0) for name in problem.names]
    return [number / max(map(abs, a)) for number in (*a, cut.rhs)]


def cuts_that_agree(problem, exact, double):
    """Raises where the runs differ, up to the first place where they may.

    They may take different bases on a tie, which keeps the bound. And once the exact twin has
    weakened a cut, it passes over rows in t_b, and rounds coordinates that are all but integral.
    """
    first = {event.kind: event.iteration for event in reversed(exact.events)}
    for count, (ours, theirs) in enumerate(zip(exact.iterations, double.iterations, strict=False)):
        assert near(ours.bound, theirs.bound)
        if set(ours.basis) != set(theirs.basis):
            return count
        assert near(ours.vertex, theirs.vertex)
        if (ours.incumbent is None) != (theirs.incumbent is None) or not near(
            ours.incumbent or 0, theirs.incumbent or 0
        ):
            assert ours.number > first.get("cut-weakened", math.inf)
            return count
        if theirs.cut is None or ours.number == first.get("row-skipped"):
            return count
        assert near(unit(problem, ours.cut), unit(problem, theirs.cut))
    raise AssertionError("a run ends with a cut")


@pytest.mark.parametrize("sizes", [(4, 5), (6, 15), (16, 30)], ids=str)
@pytest.mark.parametrize("row_steps", [True, False])
def test_the_twins_agree(sizes, row_steps):
    seen = Counter()

    @settings(max_examples=max(6, settings.default.max_examples // 16))
    @given(st.integers(0, 2**32), st.integers(*sizes))
    def holds(seed, n):
        problem = generic(seed, n, integers=3 * n // 5)
        exact = icm_exact.solve(problem, max_cuts=4, row_steps=row_steps)
        for numerics, cuts in CUTS.items():
            double = icm_float.solve(problem, numerics=numerics, max_cuts=cuts, row_steps=row_steps)
            seen.update(runs=1, cuts=cuts_that_agree(problem, exact, double))

    holds()
    assert seen["cuts"] >= seen["runs"]
