"""The main property: no cut removes a feasible mixed-integer point.

Each way of making cuts meets an exact oracle that shares no code with it, on models of 3 to 30
variables. Passing is evidence; docs/explanation/proofs.md has the proofs.
"""

from collections import Counter
from itertools import compress

import pytest
from gmpy2 import mpq
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import icm_exact
import icm_float
from icm_core.errors import SoundnessError
from icm_exact import cut
from icm_exact.incumbent import Incumbent
from icm_exact.linear import lp
from icm_exact.linear.vectors import Scaled
from icm_exact.linear.warm.algebra import TableauEdges
from icm_exact.linear.warm.enclosure import Enclosure
from icm_exact.linear.warm.tableau import Tableau
from icm_exact.memory import visited
from proofs_tests.support import oracle
from proofs_tests.support.models import cut_row, models, planted
from proofs_tests.support.slices import Slices

SIZES = {"exact pivots": (3, 5), "HiGHS's basis": (6, 15), "warm": (16, 30)}
"""The exact twin finds its vertices in another way at each."""

EXACT = {
    "default": {"max_cuts": 4},
    "weakened": {"max_cuts": 4, "max_bits": 48},
    "never weakened": {"max_cuts": 2, "max_bits": None},
    "no t_b": {"max_cuts": 4, "row_steps": False},
    "no incumbent": {"max_cuts": 4},
    "diamond": {"max_cuts": 3, "cut_family": "diamond", "max_bits": 64},
    "reduced": {"max_cuts": 3, "cut_family": "reduced", "max_bits": 64},
}
"""t_b stops at Step 7's row, which shields every point below the incumbent from a cut that is too
deep. So one variant goes without Step 6."""

some = settings(max_examples=max(14, settings.default.max_examples // 7))


def sized(size, top=3):
    return st.builds(planted, st.integers(0, 2**32), st.integers(*SIZES[size]), st.just(top))


def exact_run(problem, variant):
    with pytest.MonkeyPatch.context() as patch:
        if variant == "no incumbent":
            patch.setattr(Incumbent, "try_roundings", lambda *_: None)
        return icm_exact.solve(problem, **EXACT[variant])


def vector(problem, coefficients):
    return [mpq(coefficients.get(name, 0)) for name in problem.names]


def removes_a_point(slices, problem, cuts):
    return any(
        slices.minimum(z, vector(problem, each.coefficients)) < mpq(each.rhs)
        for each in cuts
        for z in slices.points
    )


def bites(slices, problem, cuts):
    """Whether the example could have failed: a cut, on a feasible model of the paper's class."""
    return bool(cuts and slices.points and len(problem.names) > sum(problem.integer) > 1)


def reached(problem, result):
    yield from (event.kind.value for event in result.events)
    for iteration in result.iterations[: len(result.cuts)]:
        yield "warm" if isinstance(iteration.edges, TableauEdges) else "cold"
        yield from (step.limit.partition(":")[0] for step in iteration.steps)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("variant", EXACT)
def test_no_exact_cut_removes_a_point(variant, size, monkeypatch):
    seen, propose = Counter(), lp.propose
    monkeypatch.setattr(lp, "propose", lambda *a: seen.update(["HiGHS"]) or propose(*a))

    @some
    @given(sized(size))
    def holds(problem):
        slices, result = Slices(problem), exact_run(problem, variant)
        assert not removes_a_point(slices, problem, result.cuts)
        seen.update(reached(problem, result))
        seen.update(examples=1, biting=bites(slices, problem, result.cuts))

    holds()
    assert seen["biting"] >= 0.6 * seen["examples"]
    assert bool(seen["HiGHS"]) == (size != "exact pivots")
    assert seen["warm" if size == "warm" else "cold"]
    is_paper = "cut_family" not in EXACT[variant]
    assert seen["cylinder" if is_paper else "body"]
    assert bool(seen["le"]) == (is_paper and variant != "no t_b")
    assert seen["cut-weakened"] or variant != "weakened"


@pytest.mark.parametrize("size", SIZES)
def test_no_safe_float_cut_removes_a_point(size):
    seen = Counter()

    @some
    @given(sized(size), st.booleans())
    def holds(problem, row_steps):
        result = icm_float.solve(problem, numerics="safe", max_cuts=4, row_steps=row_steps)
        slices = Slices(problem)
        assert not removes_a_point(slices, problem, result.cuts)
        seen.update(examples=1, biting=bites(slices, problem, result.cuts))

    holds()
    assert seen["biting"] >= 0.6 * seen["examples"]


@pytest.mark.parametrize("size", SIZES)
def test_no_cut_with_memory_removes_a_point_that_beats_the_incumbent(size, monkeypatch):
    # At the usual pace it would try all of so small a box before it cut.
    monkeypatch.setattr(visited, "POINTS_PER_ITERATION", 1)
    monkeypatch.setattr(visited, "roundings", lambda *_: [])
    seen = Counter()

    @some
    @given(sized(size, top=5), st.sampled_from(["paper", "paper", "diamond", "reduced"]))
    def holds(problem, family):
        slices = Slices(problem)
        result = icm_exact.solve(problem, memory=True, max_cuts=4, cut_family=family)
        sign = 1 if problem.sense == "max" else -1
        gain = [sign * c for c in problem.objective]
        best = {z: -slices.minimum(z, [-c for c in gain]) for z in slices.points}
        for each in result.memory.cuts:
            incumbent = result.iterations[each.iteration - 1].incumbent
            above = [] if incumbent is None else [(gain, sign * incumbent)]
            a = vector(problem, each.coefficients)
            for z in slices.points:
                if incumbent is None or best[z] > sign * incumbent:
                    assert slices.minimum(z, a, above) >= each.rhs
        # The incumbent is soon optimal. But the first cut must also keep all beyond its radius.
        centre = list(compress(result.iterations[0].vertex, problem.integer))
        for each in (each for each in result.memory.cuts if each.iteration == 1):
            for z in slices.points:
                if sum((u - v) ** 2 for u, v in zip(z, centre, strict=True)) >= each.squared_radius:
                    assert slices.minimum(z, vector(problem, each.coefficients)) >= each.rhs
                    seen["slices kept"] += 1
        if result.status == "optimal":
            assert sign * result.objective == max(best.values())
        seen.update(examples=1, biting=bites(slices, problem, result.memory.cuts))

    holds()
    assert seen["biting"] >= 0.5 * seen["examples"]
    assert seen["slices kept"] >= seen["examples"]


@settings(max_examples=max(50, settings.default.max_examples // 2))
@given(models(), st.sampled_from(list(EXACT)))
def test_nor_on_awkward_models(problem, variant):
    """Free variables, lines, ties, empty and unbounded relaxations. Few of these make a cut."""
    for each in exact_run(problem, variant).cuts:
        a, rhs = cut_row(problem, each)
        assert oracle.minimum(problem, a) >= rhs


@some
@given(sized("exact pivots"))
def test_the_two_oracles_agree(problem):
    slices, cost = Slices(problem), problem.objective
    assert min(slices.minimum(z, cost) for z in slices.points) == oracle.minimum(problem, cost)


def speeds_too_low(monkeypatch):
    true = Enclosure.speed_bounds
    monkeypatch.setattr(Enclosure, "speed_bounds", lambda *a: [(v, e - 2) for v, e in true(*a)])


def edges_too_short(monkeypatch):
    true = Tableau.edge

    def edge(self, i):
        y = true(self, i)
        return Scaled({j: 9 * a for j, a in y.numerators.items()}, 10 * y.denominator, y.size)

    monkeypatch.setattr(Tableau, "edge", edge)


@pytest.mark.parametrize(
    ("plant", "variant"), [(speeds_too_low, "no incumbent"), (edges_too_short, "no t_b")]
)
def test_a_fault_in_the_warm_path_is_caught_with_the_validity_test_off(plant, variant, monkeypatch):
    plant(monkeypatch)
    monkeypatch.setattr(cut, "is_valid", lambda *_: True)

    def fails(problem):
        try:
            cuts = exact_run(problem, variant).cuts
        except SoundnessError:  # a later self-check noticed, but the property itself must
            return False
        return removes_a_point(Slices(problem), problem, cuts)

    witness = find(sized("warm"), fails, settings=settings(some, phases=[Phase.generate]))
    monkeypatch.undo()
    assert not fails(witness)
