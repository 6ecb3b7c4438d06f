"""Models large enough for presolve, cuts, restarts and deep trees: certificates, and HiGHS.

Each test also shows that the techniques it is about were reached. For those that derive something,
that means that their part of the certificate was written, and so checked.
"""

import math
import random
import threading
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from gmpy2 import mpq
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks import structures
from icm_core import Problem, Row, Variable, read
from icm_exact import prove
from icm_exact.search import branch_and_bound
from icm_exact.search.bounds import dual_repair, exact_lp, reduced_costs
from icm_exact.search.branching import thin_forms
from icm_exact.search.conflicts import learning
from icm_exact.search.conflicts.resolution import Resolution
from icm_exact.search.conflicts.trail import Trail
from icm_exact.search.cuts import aggregation, flows, rounds
from icm_exact.search.heuristics import float_solver, schedule
from icm_exact.search.presolve import shrinking
from icm_exact.search.proof import derivations
from icm_exact.search.proof.derivations import Proof
from icm_exact.search.state.box import Box
from icm_exact.search.state.clock import Clock
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.incumbent import Incumbent
from icm_exact.search.tree import portfolio, root
from icm_exact.search.tree.node_queue import Tree
from icm_exact.search.tree.root import Restart
from proofs_tests.coq.verified import ACCEPTED, PROGRAM, verify
from proofs_tests.support.files import ROOT
from proofs_tests.support.model_files import OLDER_HIGHS
from proofs_tests.support.search import (
    certified,
    commodities_model,
    disguised,
    fitting_model,
    lots_model,
    network_model,
    outcome,
    packing_model,
    slab_model,
    timetable_model,
)

EXAMPLES = 3


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.vipr"


def maker(cases):
    """The module that made a derivation by cases."""
    return getattr(cases, "func", cases).__module__.rpartition(".")[2]


@pytest.fixture
def reached(monkeypatch):
    counts = Counter()

    def watch(owner, name, label):
        real = getattr(owner, name)

        def watched(*arguments, **options):
            result = real(*arguments, **options)
            labels = label(result, *arguments)
            counts.update(labels if isinstance(labels, set) else [labels])
            return result

        monkeypatch.setattr(owner, name, watched)

    watch(Box, "_explain", lambda _, *given: maker(given[-1]))
    watch(
        shrinking,
        "_total",
        lambda _, outer, equal: {
            "substitution" if index >= outer.n else "fixed variables" for index in equal
        },
    )
    watch(Proof, "conclude", lambda _, proof, *__: proof.outer is not None and "step by presolve")
    watch(Resolution, "resolve", lambda *_: "resolution")
    watch(Resolution, "strengthen", lambda new, _, old, *__: new != old and "stronger literal")
    watch(Resolution, "_row_of", lambda *_: "continuous bound")
    watch(Resolution, "_add_around", lambda *_: "cycle")
    watch(Resolution, "discharge", lambda *_: "closed by conflicts")
    watch(Trail, "watch_only", lambda *_: "forgetting")
    watch(flows, "_mixed", lambda _, *given: len(given[-1]) > 2 and "path")
    watch(
        flows,
        "_gates",
        lambda _, arcs: any(len(s.side.terms) > 2 for s, _ in arcs) and "shared switch",
    )
    watch(float_solver, "offer_nearest", lambda taken, *_: taken and "HiGHS's point")
    watch(
        reduced_costs._Distances, "_sum", lambda constraint, *_: f"distances by {constraint.rule}"
    )
    watch(reduced_costs._Distances, "explain", lambda *_: "fixing")
    watch(Proof, "bound", lambda *given: len(given) > 3 and f"far side of {len(given[3][0].terms)}")
    watch(
        Proof,
        "bound",
        lambda _, __, dual, far=None: (
            far and isinstance(dual.multipliers, dict) and "capped bottleneck"
        ),
    )
    watch(Proof, "in_full", lambda new, _, old: new != old and "short cost")
    watch(Restart, "fix", lambda *_: "restart")
    watch(aggregation, "best_roundings", lambda found, *_: (found and "aggregation") or None)
    watch(rounds, "gomory_cuts", lambda *_: "gomory")
    watch(schedule, "dive", lambda x, *_: x is not None and "dive")
    watch(schedule, "propose_point", lambda found, *_: found[0] is not None and "sub-MIP")
    watch(thin_forms, "thin_forms", lambda forms, *_: bool(forms) and "thin forms")
    watch(dual_repair, "_triangulate", lambda parts, *_: len(parts[0]) > 60 and "sparse repair")
    watch(exact_lp, "solve", lambda *_: "exact LP")
    watch(Tree, "enter", lambda _, __, node: node.depth >= 8 and "deep")
    return counts


def by_highs(problem):
    def sides(owners):
        return (
            [-math.inf if x.lower is None else float(x.lower) for x in owners],
            [math.inf if x.upper is None else float(x.upper) for x in owners],
        )

    n, sign = len(problem.variables), -problem.sense.sign
    rows = [dict(row.terms) for row in problem.rows]
    result = milp(
        [sign * float(c) for c in problem.objective],
        integrality=problem.integer,
        bounds=Bounds(*sides(problem.variables)),
        constraints=LinearConstraint(
            [[float(row.get(j, 0)) for j in range(n)] for row in rows], *sides(problem.rows)
        ),
        options={"mip_rel_gap": 0},
    )
    return sign * result.fun + float(problem.constant)


def agreed(problem, path):
    """The result, which HiGHS shares and `icm check` accepts."""
    result = certified(problem, path)
    assert result.status == "optimal"
    assert float(result.objective) == pytest.approx(by_highs(problem), rel=1e-6)
    return result


def small(build, *sizes):
    return lambda seed: build(random.Random(seed), *sizes)


STRUCTURES = {
    "lot sizing": (small(structures.lot_sizing, 2, 6), {"flows", "path", "substitution"}),
    "networks": (small(structures.network, 9), {"flows"}),
    "commodities": (commodities_model, {"flows", "shared switch"}),
    "job shops": (small(structures.job_shop, 4, 3), {"continuous bound", "closed by conflicts"}),
    "facilities": (small(structures.facilities, 7, 14), {"implied_bounds"}),
    "colouring": (small(structures.colouring, 11, 4), {"resolution", "closed by conflicts"}),
    "stable sets": (small(structures.stable_set, 24), {"cliques"}),
    "assignments": (small(structures.assignment, 5, 15), {"covers"}),
    "machines": (small(structures.parallel_machines, 12, 3), {"capped bottleneck"}),
    "lots": (lots_model, {"substitution", "step by presolve"}),
    "timetables": (timetable_model, {"stronger literal", "forgetting"}),
}


@pytest.mark.parametrize("name", STRUCTURES)
def test_structures_keep_their_optimum_under_a_change_of_variables(
    path, reached, monkeypatch, name
):
    """HiGHS solves the plain model, and the search one with other signs, scales and origins."""
    monkeypatch.setattr(learning, "CONFLICTS_PER_RESTART", 4)
    monkeypatch.setattr(learning, "MAX_NOGOODS", 8)
    build, wanted = STRUCTURES[name]
    for seed in range(EXAMPLES):
        problem = build(seed)
        result = certified(disguised(problem, seed), path)
        assert result.status == "optimal"
        assert float(result.objective) == pytest.approx(by_highs(problem), rel=1e-6), seed
    assert wanted <= set(reached)


@pytest.mark.skipif(not PROGRAM.is_file(), reason="`make proofs` builds the verified checker")
def test_the_verified_checker_accepts_them_too(path):
    problems = [disguised(build(seed), seed) for build, _ in STRUCTURES.values() for seed in (0, 1)]
    for problem in (network_model(0), packing_model(3), slab_model(0), *problems):
        prove(problem, certificate=path)
        assert verify(path).returncode == ACCEPTED


def test_a_tree_is_given_up_for_more_cuts(path, monkeypatch):
    monkeypatch.setattr(root, "MAX_ROUNDS", 4)
    monkeypatch.setattr(root, "MIN_NODES", 2)
    reasons, fix = [], Restart.fix
    monkeypatch.setattr(Restart, "fix", lambda self: reasons.append(self.wants_cuts) or fix(self))
    agreed(disguised(structures.lot_sizing(random.Random(0), 4, 10), 0), path)
    assert any(reasons)


def test_highs_is_charged_for_each_node_of_its_tree():
    """Its callbacks come once for many nodes in some versions, and must not be the measure."""
    problem = structures.knapsacks(random.Random(0))
    solver = float_solver.FloatSolver(Domain(problem), Incumbent(problem), Clock(None))
    nodes, take_turns = [0], solver._take_turns
    solver._take_turns = lambda event: (
        nodes.append(event.data_out.mip_node_count) or take_turns(event)
    )
    try:
        solver.run(math.inf)
    finally:
        solver.close()
    assert max(nodes) > 10
    at_the_root = (nodes.count(0) - 1) * float_solver.WORK_PER_ROOT_CALLBACK
    assert solver.work >= at_the_root + max(nodes) * float_solver.WORK_PER_NODE


def test_cycles_of_order_variables_are_learnt(path, reached, monkeypatch):
    monkeypatch.setattr(portfolio, "SPARSE_COST_SHARE", 1)
    for seed in range(EXAMPLES):
        tour = structures.tour(random.Random(seed), 6)
        wide = [replace(x, upper=x.upper if x.integer else 99) for x in tour.variables]
        agreed(disguised(Problem(wide, tour.rows, tour.objective), seed), path)
    assert {"cycle", "closed by conflicts"} <= set(reached)


def test_equal_lots_need_one_node_once_substituted(path):
    """Ten lots of 99 fit in 1057, and the ten best prices add up to 9949.97."""
    result = certified(read(ROOT / "benchmarks" / "models" / "equal-lots-20.lp"), path)
    assert (outcome(result), result.nodes) == (("optimal", Fraction("985047.03")), 1)


def test_highs_finds_the_point_of_a_puzzle_and_leaves_no_thread(path, reached):
    rng, threads = random.Random(0), threading.active_count()
    variables = [Variable(f"x{j}", 0, 1, True) for j in range(30)]
    sizes = [{j: rng.randint(1, 99) for j in range(30)}]
    rows = [Row(f"r{i}", a, *[sum(a[j] for j in range(0, 30, 3))] * 2) for i, a in enumerate(sizes)]
    assert outcome(certified(Problem(variables, rows, [0] * 30), path)) == ("optimal", 0)
    assert reached["HiGHS's point"] and not reached["exact LP"]
    assert prove(Problem(variables, rows, [0] * 30, constant=7)).relaxation == 7
    assert threading.active_count() == threads


def test_a_search_stopped_while_highs_waits_leaves_no_thread(path, monkeypatch):
    monkeypatch.setattr(portfolio, "WORK_FOR_AN_EQUAL_SHARE", 1)
    counts, threads = set(), threading.active_count()
    monkeypatch.setattr(branch_and_bound, "PROGRESS_SECONDS", 0)
    problem = structures.knapsacks(random.Random(0))
    certified(
        problem, path, node_limit=40, progress=lambda *_: counts.add(threading.active_count())
    )
    assert counts == {threads, threads + 1}
    assert threading.active_count() == threads


def test_fixed_charge_networks(path, reached):
    for seed in range(2):
        agreed(network_model(seed), path)
    assert {"coefficients", "split_cut", "aggregation", "gomory", "dive"} <= set(reached)


def test_knapsacks(path, reached):
    for seed in (1, 3):
        agreed(packing_model(seed), path)
    wanted = {"coefficients", "split_cut", "sub-MIP", "restart", "fixed variables", "deep"}
    assert wanted | {"fixing", "distances by lin", "far side of 1"} <= set(reached)


def test_bounds_on_a_short_cost_add_up_to_the_objective(path, reached, monkeypatch):
    """Also where the tree is cut short, and in either sense."""
    monkeypatch.setattr(derivations, "MAX_SHARE_OF_A_SHORT_COST", 1)
    for problem in (packing_model(1), network_model(0)):
        problem = disguised(problem, 1)
        fixed = Problem(
            [*problem.variables, Variable("fixed", 3, 3)],
            problem.rows,
            [*problem.objective, 7],
            problem.sense,
        )
        reached.clear()
        certified(fixed, path, node_limit=agreed(fixed, path).nodes // 2 + 1)
        assert reached["short cost"] == 2


def test_a_search_stopped_around_a_restart_is_certified(path, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "PROGRESS_SECONDS", 0)
    problem, nodes, restarts, fix = packing_model(1), [], [], Restart.fix
    monkeypatch.setattr(Restart, "fix", lambda self: restarts.append(nodes[-1]) or fix(self))
    optimum = prove(problem, progress=lambda count, *_: nodes.append(count)).objective
    for limit in range(restarts[0] - 1, restarts[0] + 2):
        assert certified(problem, path, node_limit=limit).bound >= optimum


def test_thin_forms_against_enumeration(path, reached, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "MAX_FORMS_OF_A_TINY_MODEL", 0)
    for seed in range(2):
        problem = slab_model(seed)
        sums = {0}
        for size in problem.objective:
            step = int(size * 10**7)
            sums = {s + k * step for s in sums for k in range(min(20, (3 * 10**8 - s) // step) + 1)}
        assert outcome(certified(problem, path)) == ("optimal", Fraction(max(sums), 10**7))
    assert reached["thin forms"] >= 2


@pytest.mark.parametrize("limit", [None, 10**15])
def test_free_variables_and_huge_bounds_seldom_need_the_exact_lp(path, reached, limit):
    result = certified(fitting_model(0, limit=limit), path)
    assert float(result.bound) == pytest.approx(by_highs(fitting_model(0)), rel=1e-6)
    assert reached["sparse repair"] > reached["exact LP"]
    assert reached["exact LP"] <= 4


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("smooth-8", Fraction(14948676426993129, 500000000000000)), ("drum-1000", 22996)],
)
def test_small_models_of_wide_integers(path, name, optimum):
    if name == "drum-1000" and OLDER_HIGHS:
        pytest.skip("the guesses of an older HiGHS lead to a far larger tree")
    problem = read(ROOT / "benchmarks" / "models" / f"{name}.lp")
    assert outcome(certified(problem, path, node_limit=8000)) == ("optimal", optimum)


def test_an_equation_with_very_long_decimals_gives_no_form_to_the_float_lp(path):
    pick = random.Random(1).randint
    variables = [Variable(f"x{j}", 0, 9, integer=True) for j in range(30)]
    terms = {j: pick(5, 99) + mpq(pick(1, 9), 10**330) for j in range(6)}
    side = 3 * sum(terms.values())
    knapsack = Row("k", {j: pick(5, 99) for j in range(30)}, upper=3001)
    problem = Problem(
        variables, [Row("e", terms, side, side), knapsack], [-pick(5, 99) for _ in variables]
    )
    result = certified(problem, path, node_limit=150)
    assert result.nodes > 0 and result.bound >= result.relaxation
