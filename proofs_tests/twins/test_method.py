"""Steps 1 to 9 on models small enough to work out on paper; one suite for both twins."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest

import icm_exact
import icm_float
from icm_core import InputError, Problem, Row, Variable, read
from icm_core.checker import check_result
from icm_core.examples import example
from icm_float.cone import paper_edges
from proofs_tests.support import oracle
from proofs_tests.support.files import EXAMPLES
from proofs_tests.support.models import cut_row, generic
from proofs_tests.support.profiles import LONG

twins = pytest.mark.parametrize("solve", [icm_exact.solve, icm_float.solve], ids=["exact", "float"])


def box(x_max, y_max, rows=(), objective=(3, 2, 1), lower=0):
    variables = [Variable("x", lower, x_max, True), Variable("y", lower, y_max, True)]
    return Problem([*variables, Variable("z", -9, 0)], rows, objective, "max")


def kinds(result):
    return [event.kind for event in result.events]


@twins
def test_a_first_cut_worked_out_on_paper(solve):
    # r = |(0.3, 0.4)| = 0.5. Down z nothing but Step 7's row stops the edge, 1.7 below.
    result = solve(box("2.3", "1.4"), max_cuts=1)
    first, second = result.iterations
    assert list(map(float, first.vertex)) == pytest.approx([2.3, 1.4, 0])
    assert first.basis == ("up:x", "up:y", "up:z")
    assert first.radius == pytest.approx(0.5)
    assert [step.limit for step in first.steps] == ["cylinder", "cylinder", "objective"]
    a, rhs = cut_row(box(0, 0), first.cut)
    assert [float(v / rhs) for v in a] == pytest.approx([2 / 6.4, 2 / 6.4, 1 / 1.7 / 6.4])
    assert list(map(float, second.vertex)) == pytest.approx([2.3, 0.9, 0])
    assert second.by_theorem_2
    assert (result.status, result.stop, result.objective) == ("feasible", "cut-limit", 8)
    assert (float(result.relaxation), float(result.bound)) == pytest.approx((9.7, 8.7))


@twins
def test_without_row_steps_edges_reach_the_cylinder(solve):
    steps = solve(box("2.3", "1.4"), max_cuts=1, row_steps=False).iterations[0].steps
    assert [step.limit for step in steps] == ["cylinder", "cylinder", "none"]


@twins
def test_a_whole_vertex_is_optimal(solve):
    result = solve(box(2, 1))
    assert (result.status, result.stop, result.objective) == ("optimal", "whole-vertex", 8)


@twins
def test_a_cut_can_close_the_gap(solve):
    result = solve(box("2.25", 1, objective=(1, 9, 9)))
    assert (result.status, result.stop, len(result.cuts)) == ("optimal", "gap-closed", 1)


@twins
def test_caps(solve):
    problem = example(3, 10)
    assert (solve(problem).stop, len(solve(problem).cuts)) == ("repeat-limit", 7 + 1)
    assert len(solve(problem, max_cuts=9).cuts) == 9
    assert len(solve(problem, max_cuts=9, max_repeats=2).cuts) == 3
    assert len(solve(problem, max_repeats=99).cuts) == 10
    assert float(solve(problem, max_cuts=0).objective) == pytest.approx(11.75)


@twins
@pytest.mark.parametrize(
    ("problem", "kind"),
    [
        (box("2.3", "1.4", objective=(0, 0, 0)), "zero-objective"),
        (box(None, 1), "no-highest-vertex"),
        (box("2.3", "1.4", objective=(3, 2, 0)), "zero-edge"),
        (box("0.25", 0, lower=-5), "plane-through-origin"),
        (
            box(
                "2.3",
                "1.4",
                [Row("r", {0: 1, 1: -1}, "0.9", None), Row("s", {0: -2, 1: 1}, "-3.2")],
            ),
            "next-vertex-infeasible",
        ),
    ],
)
def test_breakdowns_are_events_and_end_a_strict_run(solve, problem, kind):
    assert kind in kinds(solve(problem, max_cuts=1))
    strict = solve(problem, max_cuts=1, strict=True)
    assert (strict.stop, kinds(strict)) == ("breakdown", [kind])


@twins
def test_the_remark_after_theorem_2_sends_a_degenerate_vertex_to_the_lp(solve):
    variables = [Variable("x1", 0, 5, True), Variable("x2", 0, 4, True), Variable("x3", -3, 4)]
    rows = [
        Row("r1", enumerate([-7, -4, 5]), upper=-16),
        Row("r2", enumerate([-5, 4, 2]), upper=-6),
    ]
    problem = Problem(variables, rows, [-5, -4, -7], "max")
    result = solve(problem, max_cuts=2, strict=True)
    first, second, third = result.iterations
    # The highest step ends on r2, so r1, r2, x3 ≥ −3 and the cut all meet at the second vertex.
    assert first.steps[1].limit == "le:r2"
    assert list(map(float, second.vertex)) == pytest.approx([1 / 12, 5 / 48, -3])
    assert (second.by_theorem_2, third.by_theorem_2) == (True, False)
    assert (result.stop, kinds(result)[0]) == ("cut-limit", "cone-not-unique")


@twins
def test_a_tie_is_no_breakdown_since_the_paper_discusses_it(solve):
    result = solve(box("2.5", "1.4"), max_cuts=1, strict=True)
    assert (result.stop, set(kinds(result))) == ("cut-limit", {"half-tie"})


@twins
def test_a_tie_rounds_down_first(solve):
    # Of the roundings of (2.5, 1.5), only the nearest, (2, 1), is feasible either way.
    assert solve(box("2.5", "1.5"), max_cuts=0).x == {"x": 2, "y": 1, "z": 0}


@twins
def test_models_with_no_highest_vertex(solve):
    assert solve(box(None, 1)).status == "unbounded"
    free = [Variable("x", None, None, True), Variable("y", None, None, True)]
    line = solve(Problem(free, [Row("r", {0: 2, 1: 2}, upper=1)], [1, 1], "max"))
    assert (line.status, line.stop, line.bound, line.objective) == ("feasible", "no-vertex", 0.5, 0)
    strip = solve(Problem(free, [Row("r", {0: 3, 1: -3}, 1, 2)], [1, 1], "max"))
    assert (strip.status, strip.stop) == ("unknown", "unbounded-relaxation")


@twins
def test_a_free_variable_that_costs_nothing_is_moved_to_a_vertex(solve):
    variables = [Variable("x", 0, "2.3", True), Variable("z", None, None)]
    result = solve(Problem(variables, [Row("r", {0: 1, 1: 1}, -7, 9)], [1, 0], "max"), max_cuts=1)
    assert len(result.iterations[0].basis) == 2
    assert len(result.cuts) == 1


@twins
def test_degenerate_models(solve):
    assert solve(Problem([], [], [], constant=3)).objective == 3
    assert solve(Problem([], [Row("r", {}, 1)], [])).status == "infeasible"
    assert solve(box(-1, 1)).status == "infeasible"
    assert solve(Problem([Variable("z", 2, 2)], [], [5])).objective == 10
    assert "outside the paper's class" in solve(Problem([Variable("z")], [], [1])).notes[0]
    assert solve(box(2, 1)).notes == ()


@twins
def test_a_time_limit_and_ctrl_c_return_what_was_found(solve):
    late = solve(example(3, 10), time_limit=0)
    assert (late.status, late.stop, late.bound) == ("unknown", "time-limit", None)

    def interrupt(iteration):
        if iteration.number == 3:
            raise KeyboardInterrupt

    result = solve(example(3, 10), progress=interrupt)
    assert (result.status, result.stop, len(result.cuts)) == ("feasible", "interrupted", 2)
    assert result.bound == solve(example(3, 10), max_cuts=2).bound
    if result.twin == "exact":
        assert check_result(result.to_json(), example(3, 10)).accepted


@twins
@pytest.mark.parametrize(
    "options", [{"max_cuts": -1}, {"max_cuts": 1.5}, {"max_repeats": "2"}, {"time_limit": math.nan}]
)
def test_bad_options_are_named(solve, options):
    with pytest.raises(InputError, match=r"max_|time limit"):
        solve(box(2, 1), **options)


@twins
def test_a_cone_too_large_for_memory_is_refused(solve):
    with pytest.raises(InputError, match="would not fit in memory"):
        solve(example(1, 10_001))


@twins
def test_edges_are_in_json_only_on_request(solve):
    result = solve(box("2.3", "1.4"), max_cuts=1)
    assert "edges" not in result.to_json()["iterations"][0]
    edges = result.to_json(edges=True)["iterations"][0]["edges"]
    assert [list(edge) for edge in edges] == [["x"], ["y"], ["z"]]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.[lm]p*")), ids=lambda path: path.name)
def test_each_example_states_its_optimum(path):
    stated = path.read_text(encoding="utf-8").partition("Optimum: ")[2].split()[0]
    truth = ("infeasible", None) if stated == "infeasible" else ("optimal", Fraction(stated))
    assert oracle.optimum(read(path), box=25) == truth


def test_equalities_eliminate_real_variables_and_are_thick_otherwise():
    rows = [Row("e", {0: 1, 2: 1}, "0.3", "0.3"), Row("w", {0: 1, 1: -1}, 1, 1)]
    problem = box("2.3", 9, rows)
    double = icm_float.solve(problem, max_cuts=1, epsilon0=1e-3).iterations[0]
    assert double.basis == ("ge:w", "up:x", "eq:e")
    assert double.vertex == pytest.approx((2.3, 1.301, -2))
    assert "z" not in double.cut.coefficients
    exact = icm_exact.solve(problem, max_cuts=1).iterations[0]
    assert exact.vertex == (Fraction(23, 10), Fraction(13, 10), -2)
    assert [step.limit for step in exact.steps] == ["equality", "equality", "objective"]


def test_epsilon0_thickens_whole_points_and_eps_widens_ties():
    assert icm_float.solve(box("2.0001", 1), epsilon0=1e-3).stop == "whole-vertex"
    assert "half-tie" not in kinds(icm_float.solve(box("2.499", 1), max_cuts=0))
    assert "half-tie" in kinds(icm_float.solve(box("2.499", 1), max_cuts=0, eps=0.01))
    step = icm_float.solve(box("2.3", 1), row_steps=False, epsilon0=1e-6).iterations[0].steps[2]
    assert (step.t, step.limit) == (1e6, "none")


@pytest.mark.parametrize("seed", range(8))
def test_a_tiny_objective_gives_the_same_float_bound(seed):
    plain = generic(seed)
    tiny = Problem(plain.variables, plain.rows, [c / 10**14 for c in plain.objective], "max")
    expected = float(icm_exact.solve(plain, max_cuts=1).bound)
    assert icm_float.solve(tiny, max_cuts=1).bound * 1e14 == pytest.approx(expected, rel=1e-9)


def test_float_edges_are_formula_2_3_solved_directly():
    normals = np.random.default_rng(0).normal(size=(6, 6))
    c = -normals.sum(axis=0)
    for k, edge in enumerate(paper_edges(normals, c)):
        others = np.delete(normals, k, axis=0)
        p = np.linalg.solve(others @ others.T, others @ c)
        assert edge == pytest.approx(p @ others - c, abs=1e-9)


@pytest.mark.parametrize("size", ["1e400", "1e300", "1e160", "1e-200", "1e-400"])
def test_the_float_twin_survives_numbers_at_the_end_of_its_range(size):
    for problem in (
        box("2.3", "1.4", objective=(size, 1, size)),
        box(size, "1.4"),
        box("2.3", "1.4", [Row("r", {0: size, 1: 1, 2: size}, upper=size)]),
        box("2.3", "1.4", [Row("r", {0: size, 1: 1, 2: 1}, 1, 1)]),
    ):
        document = icm_float.solve(problem).to_json(edges=True)
        assert json.loads(json.dumps(document, allow_nan=False))["twin"] == "float"


def test_a_point_that_only_highs_finds_feasible_is_not_the_incumbent():
    rows = [Row("r", {0: 1, 2: 1}, lower="2.0000000001")]
    result = icm_float.solve(box(2, 1, rows))
    assert "point-off-row" in kinds(result)
    assert result.x is None


def bits(cut):
    numbers = [cut.rhs, *cut.coefficients.values()]
    return max(max(v.numerator.bit_length(), v.denominator.bit_length()) for v in numbers)


@pytest.mark.parametrize("name", ["generic", "example 3"] if LONG else ["generic"])
def test_200_cuts_stay_short_and_keep_moving_the_bound(name):
    problem = generic(3) if name == "generic" else example(3, 5)
    result = icm_exact.solve(problem, max_cuts=200)
    assert len(result.cuts) == 200
    assert max(map(bits, result.cuts)) <= 256
    assert "cut-weakened" in kinds(result)
    bounds = [result.iterations[k].bound for k in (40, 120, 200)]
    assert bounds[0] - bounds[1] > 1e-7 and bounds[1] - bounds[2] > 1e-7
    assert check_result(result.to_json(), problem).accepted


def test_weakening_can_be_turned_off_and_hardly_changes_the_bound():
    whole, short = (icm_exact.solve(generic(3), max_cuts=8, max_bits=b) for b in (None, 256))
    assert bits(whole.cuts[-1]) > 256 and "cut-weakened" not in kinds(whole)
    assert float(short.bound) == pytest.approx(float(whole.bound), rel=1e-6)
