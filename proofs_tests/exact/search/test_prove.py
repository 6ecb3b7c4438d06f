"""The tree search against brute force and known answers. Every certificate is checked."""

import csv
import math
import random
import signal
import warnings
from fractions import Fraction

import pytest
from gmpy2 import mpq

import icm_float
from icm_core import InputError, Problem, Row, Variable, read
from icm_core.examples import example
from icm_exact import prove
from icm_exact.search import branch_and_bound, find_below
from icm_exact.search.bounds import exact_lp
from icm_exact.search.cuts import rounds
from icm_exact.search.heuristics import schedule
from icm_exact.search.proof import vipr
from icm_exact.search.tree import portfolio
from proofs_tests.support import oracle
from proofs_tests.support.files import CORPUS, needs_corpus
from proofs_tests.support.profiles import LONG
from proofs_tests.support.search import (
    brute_force,
    certified,
    fixed_charge_model,
    outcome,
    random_model,
)

REGRESSIONS = CORPUS.parent / "regressions"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.vipr"


@pytest.fixture(params=["exact", "guided", "uncut", "conflicts"])
def engine(request, monkeypatch):
    """Small models would otherwise never meet the guided search, and cuts leave it few nodes."""
    if request.param == "exact":
        monkeypatch.setattr(branch_and_bound, "EXACT_NODES", 14)
    else:
        monkeypatch.setattr(branch_and_bound, "MAX_FORMS_OF_A_TINY_MODEL", 0)
    if request.param == "conflicts":
        monkeypatch.setattr(portfolio, "SPARSE_COST_SHARE", 1)
        monkeypatch.setattr(branch_and_bound, "NODES_BEFORE_PRESOLVE", 0)
    if request.param == "uncut":
        monkeypatch.setattr(rounds, "MAX_ROUNDS", 0)
        monkeypatch.setattr(schedule, "WORK_BEFORE_THE_FIRST_TRY", 600)
        monkeypatch.setattr(branch_and_bound, "MAX_CONE_VARIABLES", 1)
        monkeypatch.setattr(branch_and_bound, "NODES_BEFORE_LATTICE", 2)


def free_integers(rows, objective, sense="min"):
    variables = [Variable(f"x{j}", None, None, True) for j in range(len(objective))]
    rows = [Row(f"r{i}", dict(enumerate(a)), *sides) for i, (a, *sides) in enumerate(rows)]
    return Problem(variables, rows, objective, sense)


def knapsack(n=22, sense="max"):
    rng = random.Random(1)
    weights = [[rng.randint(20, 99) for _ in range(n)] for _ in range(4)]
    rows = [Row(f"r{i}", dict(enumerate(w)), upper=sum(w) // 2) for i, w in enumerate(weights)]
    sign = 1 if sense == "max" else -1
    gains = [
        sign * mpq(sum(column) + rng.randint(0, 9), 3) for column in zip(*weights, strict=True)
    ]
    return Problem([Variable(f"x{j}", 0, 1, True) for j in range(n)], rows, gains, sense, 7)


def test_random_models_match_brute_force(engine, path):
    seen = set()
    for seed in range(150):
        problem = random_model(seed)
        result = certified(problem, path)
        assert outcome(result) == brute_force(problem), seed
        if len(problem.variables) <= 3:  # elimination explodes beyond that
            relaxation = None if result.relaxation is None else oracle.fraction(result.relaxation)
            assert relaxation == oracle.relaxation(problem)[1], seed
        assert result.stop == "proved"
        seen.add(result.status)
    assert seen == {"optimal", "infeasible", "unbounded"}


def test_fixed_charge_models_match_brute_force(engine, path):
    for seed in range(20):
        problem = fixed_charge_model(seed)
        assert outcome(certified(problem, path)) == brute_force(problem), seed


def test_unbounded_integers_always_end_with_a_proof(engine, path):
    """Brute force cannot judge these, so the certificates do."""
    results = [
        certified(random_model(seed, box=False), path, node_limit=2000) for seed in range(150)
    ]
    assert {result.status for result in results} == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize(
    ("rows", "objective", "expected"),
    [
        ([([2, -2], 1, 1)], [0, 0], ("infeasible", None)),
        ([([2, -2], 1, 1)], [1, 1], ("infeasible", None)),
        ([([1, 1, 0], 1, 1), ([1, -1, 2], 0, 0)], [0, 0, 0], ("infeasible", None)),
        ([([1, 1, 0], 1, 1), ([1, -1, 2], 0, 0)], [0, 0, 1], ("infeasible", None)),
        ([([1, 1, 0], 1, 1), ([1, -1, 2], 0, 0), ([0, 0, 1], 0)], [0, 0, 1], ("infeasible", None)),
        ([([3, -3], 1, 2)], [1, 0], ("infeasible", None)),
        ([([1001, -1000], 7, 7)], [1, 0], ("unbounded", None)),
        ([([1001, -1000], 7, 7), ([1, 0], 8)], [1, 0], ("optimal", 1007)),
        ([([10**9 + 7, -(10**9)], 14, 14), ([1, 0], 3)], [1, 0], ("optimal", 10**9 + 2)),
        ([([6, 10, 15], 1, 1)], [0, 0, 0], ("optimal", 0)),
        ([([3, -2, -1], 1), ([1, 2, -3], 1), ([1, 0, -1], None, 1)], [0, 1, -1], ("optimal", 0)),
    ],
)
def test_free_integers(engine, path, rows, objective, expected):
    assert outcome(certified(free_integers(rows, objective), path, node_limit=5000)) == expected


@pytest.mark.parametrize(
    ("variables", "rows", "objective", "expected"),
    [
        ([], [], [], ("optimal", 5)),
        ([], [Row("r", {}, lower=1)], [], ("infeasible", None)),
        ([Variable("x", 2, 1)], [], [1], ("infeasible", None)),
        ([Variable("x")], [Row("r", {0: 1}, 2, 1)], [-1], ("infeasible", None)),
        ([Variable("x", "0.2", "0.8", True)], [], [1], ("infeasible", None)),
        ([Variable("x", None)], [Row("r", {0: 1})], [1], ("unbounded", None)),
        ([Variable("x", "1/2", None, True)], [], [1], ("optimal", 6)),
        ([Variable(n, 1) for n in ("a b", "x0", "", "%", "é", "{")], [], [1] * 6, ("optimal", 11)),
    ],
)
def test_degenerate_models(engine, path, variables, rows, objective, expected):
    assert outcome(certified(Problem(variables, rows, objective, "min", 5), path)) == expected


@pytest.mark.parametrize("power", [12, 25, 55, 400, -12, -55, -400])
@pytest.mark.parametrize("part", ["rows", "objective", "one cost", "offset"])
def test_numbers_that_doubles_cannot_hold(engine, path, power, part):
    factor = mpq(10) ** power
    model = fixed_charge_model(0)
    variables, rows, objective = list(model.variables), list(model.rows), list(model.objective)
    if part == "rows":
        rows[2] = Row("big", {j: a * factor for j, a in rows[2].terms}, rows[2].lower * factor)
    elif part == "objective":
        objective = [c * factor for c in objective]
    elif part == "one cost":
        objective[1] *= factor
    else:
        variables[5] = Variable("f0", -factor, factor)
    problem = Problem(variables, rows, objective)
    assert outcome(certified(problem, path)) == brute_force(problem)


@pytest.mark.parametrize("big", [10**3, 10**6])
def test_lot_sizing_with_a_big_m_needs_few_nodes(path, big):
    rng, n = random.Random(0), 20
    demand, setup = ([rng.randint(*span) for _ in range(n)] for span in ((5, 45), (60, 200)))
    least = [0]  # Wagner and Whitin's recursion over the last period with production
    for t in range(n):
        holding = [sum((k - s) * demand[k] for k in range(s, t + 1)) for s in range(t + 1)]
        least.append(min(least[s] + setup[s] + holding[s] for s in range(t + 1)))
    variables = [Variable(f"on{t}", 0, 1, True) for t in range(n)]
    variables += [Variable(f"{kind}{t}") for kind in ("make", "keep") for t in range(n)]
    rows = [Row(f"m{t}", {n + t: 1, t: -big}, upper=0) for t in range(n)]
    for t, d in enumerate(demand):
        rows.append(Row(f"b{t}", {n + t: 1, 2 * n + t - 1: int(t > 0), 2 * n + t: -1}, d, d))
    problem = Problem(variables, rows, setup + [0] * n + [1] * n)
    assert outcome(certified(problem, path, node_limit=300)) == ("optimal", least[n])


def test_a_free_real_variable_seldom_needs_the_exact_lp(path, monkeypatch):
    """A least-absolute-deviations fit with integral slopes and a free intercept."""
    rng, k, m = random.Random(0), 10, 16
    data = [[Fraction(rng.randint(-999, 999), 100) for _ in range(k + 1)] for _ in range(m)]
    variables = [Variable(f"b{j}", -5, 5, True) for j in range(k)] + [Variable("c", None)]
    variables += [Variable(f"e{i}") for i in range(m)]
    rows = []
    for i, (y, *xs) in enumerate(data):
        fit = dict(enumerate([*xs, 1]))
        rows += [
            Row(f"p{i}", fit | {k + 1 + i: 1}, y),
            Row(f"q{i}", fit | {k + 1 + i: -1}, None, y),
        ]

    calls, solve = [], exact_lp.solve
    monkeypatch.setattr(exact_lp, "solve", lambda *a, **o: calls.append(1) or solve(*a, **o))
    result = certified(Problem(variables, rows, [0] * (k + 1) + [1] * m), path)
    assert result.status == "optimal"
    assert len(calls) < result.nodes / 10


@pytest.mark.parametrize("size", range(5) if LONG else (0, 1, 4))
def test_the_table_cases(path, size):
    n, m = (50, 75, 100, 300, 500)[size], 10 * (size + 1)
    assert certified(example(1, n), path).bound == mpq(6 * n, 5)
    assert outcome(certified(example(2, m), path)) == ("optimal", Fraction(13 * m, 16))
    third = example(3, m, (7, 13, 19, 27, 33)[size])
    assert outcome(certified(third, path)) == ("optimal", Fraction(47 * m, 40))


@needs_corpus
@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("flugpl.mps.gz", "1201500"),
        ("egout.mps.gz", "568.1007"),
        ("rgn.mps.gz", "82.19999924"),
        ("p0033.mps.gz", "3089"),
    ],
)
def test_published_optima(path, file, optimum):
    assert outcome(certified(read(CORPUS / "milp" / file), path)) == ("optimal", Fraction(optimum))


@pytest.mark.skipif(not REGRESSIONS.is_dir(), reason="../shared/regressions is absent")
def test_regressions(engine, path):
    with (REGRESSIONS / "index.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    assert cases
    for case in cases:
        with warnings.catch_warnings(action="ignore"):
            problem = read(REGRESSIONS / case["file"])
        expected = case["status"], Fraction(case["optimum"]) if case["optimum"] else None
        assert outcome(certified(problem, path)) == expected, case["file"]


def test_every_node_limit_gives_true_bounds(engine, path):
    stopped = 0
    for seed in range(12):
        problem = fixed_charge_model(seed)
        status, optimum = brute_force(problem)
        for limit in range(5):
            result = certified(problem, path, node_limit=limit)
            assert result.nodes <= limit
            if result.stop == "node-limit" and status == "optimal":
                stopped += 1
                assert oracle.fraction(result.bound) <= optimum
    assert stopped >= 8


@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_deep_tree_stopped_early_is_certified(path, sense):
    result = certified(knapsack(sense=sense), path, node_limit=60)
    assert (result.status, result.stop, result.nodes) == ("feasible", "node-limit", 60)
    assert abs(result.objective - 7) < abs(result.bound - 7) < abs(result.relaxation - 7)


def test_each_derivation_names_its_true_last_use(path, monkeypatch):
    monkeypatch.setattr(vipr, "LINES_PER_BATCH", 16)
    certified(knapsack(), path, node_limit=100)
    lines = path.read_text().partition("DER ")[2].splitlines()[1:]
    stated, true = {}, {}
    for line in lines:
        index = int(line.split()[0][1:])
        rule, *reason = line[line.index("{") + 1 : line.index("}")].split()
        assert rule in ("asm", "lin", "rnd", "uns")
        stated[index], true[index] = int(line.split()[-1]), index
        true.update(dict.fromkeys(map(int, reason if rule == "uns" else reason[1::2]), index))
    assert stated.pop(index) == -1
    assert len(stated) > 100
    assert stated == {index: true[index] for index in stated}


def test_with_no_objective_a_float_bound_just_below_zero_is_rounded_up(path, monkeypatch):
    """The point comes while nodes are open, whose bounds from doubles are a little below 0."""
    monkeypatch.setattr(portfolio, "OPENING_TURNS", 0)
    for seed in range(3):
        rng = random.Random(seed)
        sizes = {j: rng.randint(1, 99) for j in range(30)}
        total = sum(sizes[j] for j in range(0, 30, 3))
        variables = [Variable(f"x{j}", 0, 1, True) for j in sizes]
        problem = Problem(variables, [Row("sum", sizes, total, total)], [0] * 30)
        assert outcome(certified(problem, path)) == ("optimal", 0)


def test_the_tree_is_the_same_each_time(path):
    first = prove(knapsack(), node_limit=200)
    assert first == certified(knapsack(), path, node_limit=200)


def test_no_time_proves_nothing(path):
    result = certified(knapsack(), path, time_limit=0)
    assert (result.status, result.stop, result.bound) == ("unknown", "time-limit", None)


@pytest.mark.parametrize("by_signal", [True, False])
def test_ctrl_c_returns_what_is_proved(path, monkeypatch, by_signal):
    monkeypatch.setattr(branch_and_bound, "PROGRESS_SECONDS", 0)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    bounds = []

    def progress(nodes, best, bound):
        bounds.append(math.inf if bound is None else bound)
        if nodes == 20:
            signal.raise_signal(signal.SIGINT) if by_signal else signal.default_int_handler(2, None)

    result = certified(knapsack(), path, progress=progress)
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert (result.stop, result.nodes, result.bound) == ("interrupted", 20, bounds[-1])
    assert bounds == sorted(bounds, reverse=True)


def test_a_ctrl_c_after_the_last_node_is_not_lost(monkeypatch):
    solve = branch_and_bound.BranchAndBound.solve

    def solve_and_interrupt(self):
        stop = solve(self)
        signal.raise_signal(signal.SIGINT)
        return stop

    monkeypatch.setattr(branch_and_bound.BranchAndBound, "solve", solve_and_interrupt)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    results = prove(example(2, 4)), find_below(example(2, 4), 0)
    signal.signal(signal.SIGINT, previous)
    assert [result.status for result in results] == ["optimal", "infeasible"]
    assert [result.stop for result in results] == ["interrupted"] * 2


def test_a_failed_run_leaves_the_old_file(path):
    path.write_text("old")
    with pytest.raises(ZeroDivisionError):
        prove(knapsack(), certificate=path, progress=lambda *_: 1 / 0)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_a_start_is_checked_before_use(path):
    problem = knapsack()
    empty = dict.fromkeys(problem.names, 0)
    assert certified(problem, path, start=empty, node_limit=0).objective == 7
    result = certified(problem, path, start=dict.fromkeys(empty, 1), node_limit=0)
    assert result.x is None
    assert "not feasible" in result.notes[0]
    small = example(3, 10)
    assert prove(small, start=icm_float.solve(small), node_limit=0).objective == mpq(47, 4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": {"nobody": 1}}, "nobody"),
        ({"start": {"x0": 1}}, "no value for 'x1'"),
        ({"start": [0, 1]}, "mapping"),
        ({"node_limit": -1}, "node_limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"certificate": "no/such/folder/proof.vipr"}, "cannot write"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        prove(knapsack(), **options)


def test_find_below_sees_the_smallest_violation(engine):
    hair = mpq(1, 10**40)
    for seed in range(60):
        model = random_model(seed)
        rng = random.Random(seed)
        cost = [mpq(rng.uniform(-1, 1)) * 2 ** rng.choice([0, 0, 256]) for _ in model.variables]
        problem = Problem(model.variables, model.rows, cost, "min", 3)
        status, least = brute_force(problem)
        cutoff = -(10**90) if least is None else mpq(least) + hair
        result = find_below(problem, cutoff)
        if status == "infeasible":
            assert result.status == "infeasible"
            continue
        point = [result.x[name] for name in problem.names]
        assert oracle.is_feasible(problem, point)
        assert problem.value(point) < cutoff
        if status == "optimal":
            assert find_below(problem, least).status == "infeasible"


def test_find_below_at_a_limit_knows_nothing():
    assert find_below(knapsack(sense="min"), -100, node_limit=0).status == "unknown"
    with pytest.raises(InputError, match="minimise"):
        find_below(knapsack(), 0)
